"""What the admin's own pages share: who may open them, and the frame around them."""

from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import reverse

View = Callable[..., HttpResponseBase]


def staff_view(*permissions: str) -> Callable[[View], View]:
    """Send strangers to sign in, and refuse staff who lack any of `permissions`."""
    return lambda view: admin.site.admin_view(permission_required(permissions, raise_exception=True)(view))


def signed_in(request: HttpRequest) -> User:
    """The user of a request that has passed `staff_view` or the admin's own check."""
    assert isinstance(request.user, User)
    return request.user


def render_page(
    request: HttpRequest,
    template: str,
    title: str,
    context: Mapping[str, Any] | None = None,
    *,
    status: int = 200,
) -> TemplateResponse:
    """`template` extends pricing/page.html."""
    framed = {**admin.site.each_context(request), "title": title, **(context or {})}
    return TemplateResponse(request, template, framed, status=status)


def link(route: str, *args: object, **query: object) -> str:
    """The address of a route, with those of the query parameters that have a value."""
    return reverse(
        route, args=args, query={name: str(value) for name, value in query.items() if value not in (None, "")}
    )
