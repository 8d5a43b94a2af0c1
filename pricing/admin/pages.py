"""What the admin's own pages share: who may open them, the frame around them, and their addresses."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from django.contrib import admin, messages
from django.contrib.auth.decorators import permission_required
from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.db.models import Model
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.text import slugify

from pricing.exports.writing import CONTENT_TYPES
from pricing.services.errors import Refusal
from pricing.services.sight import visible

M = TypeVar("M", bound=Model)
View = Callable[..., HttpResponseBase]


class Link(NamedTuple):
    """A link's words and its address, which is blank for a user who may not open it."""

    text: str
    url: str = ""


def staff_view(*permissions: str) -> Callable[[View], View]:
    """Send strangers to sign in, and refuse staff who lack any of `permissions`."""
    return lambda view: admin.site.admin_view(permission_required(permissions, raise_exception=True)(view))


def signed_in(request: HttpRequest) -> User:
    """The user of a request that has passed `staff_view` or the admin's own check."""
    assert isinstance(request.user, User)
    return request.user


def visible_or_404(request: HttpRequest, model: type[M], pk: int) -> M:
    """The record with this id, unless it is kept from the user for the costs that it tells."""
    return get_object_or_404(visible(model._default_manager.all(), request.user), pk=pk)


def may_see(user: User, model: type[Model]) -> bool:
    """Whether the admin would show `user` the pages of `model`."""
    app, name = model._meta.app_label, model._meta.model_name
    return any(user.has_perm(f"{app}.{action}_{name}") for action in ("view", "change"))


def render_page(
    request: HttpRequest,
    template: str,
    title: str,
    context: Mapping[str, Any] | None = None,
    *,
    status: int = 200,
) -> TemplateResponse:
    """A page in the admin's frame. `template` extends pricing/page.html."""
    framed = {**admin.site.each_context(request), "title": title, **(context or {})}
    return TemplateResponse(request, template, framed, status=status)


@contextmanager
def showing_refusal(where: HttpRequest | BaseForm) -> Iterator[None]:
    """Catch a refusal, and show it as a form's error or as a message on the request's next page."""
    try:
        yield
    except Refusal as refusal:
        if isinstance(where, BaseForm):
            where.add_error(None, str(refusal))
        else:
            messages.error(where, str(refusal))


def counted_page(
    request: HttpRequest, rows: Any, size: int, *, count: int | None = None, name: str = "page"
) -> Page[Any]:
    """The page of `rows` that the parameter `name` asks for. A `count` that is known saves a query."""
    paginator = Paginator(rows, size)
    if count is not None:
        paginator.count = count
    return paginator.get_page(request.GET.get(name))


def link(route: str, *args: object, **query: object) -> str:
    """The address of a route, with those of the query parameters that have a value."""
    return reverse(
        route, args=args, query={name: str(value) for name, value in query.items() if value not in (None, "")}
    )


def record_link(record: Model) -> str:
    """The address of a record's own page in the admin."""
    return link(f"admin:{record._meta.app_label}_{record._meta.model_name}_change", record.pk)


def parameter(request: HttpRequest, name: str) -> str:
    """A query parameter's text, without NULs, which PostgreSQL refuses to look for."""
    return request.GET.get(name, "").replace("\0", "").strip()


def way_back(request: HttpRequest) -> str:
    """The page on this site that `next` names, in the form or the query string, or blank."""
    address = request.POST.get("next") or parameter(request, "next")
    is_ours = address.startswith("/") and address.isprintable()
    return address if is_ours and url_has_allowed_host_and_scheme(address, None) else ""


def attachment(chunks: Iterable[bytes], name: str, kind: str) -> StreamingHttpResponse:
    """Whatever `name` holds, the file's name has only letters, digits and dashes."""
    disposition = content_disposition_header(as_attachment=True, filename=f"{slugify(name)}.{kind}")
    return StreamingHttpResponse(chunks, CONTENT_TYPES[kind], headers={"Content-Disposition": disposition})
