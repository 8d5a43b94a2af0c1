"""The files that the admin gives out: exports, templates, and an upload's bad rows."""

from collections.abc import Iterator
from itertools import chain

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_safe

from catalog.file_problems import FileProblem
from pricing import models
from pricing.admin.pages import attachment, render_page, staff_view
from pricing.admin.uploads.views import own_upload
from pricing.exports.bad_rows import bad_rows
from pricing.exports.offers import export_part
from pricing.exports.templates import template
from pricing.exports.writing import CONTENT_TYPES, file_chunks
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.options import ImportOptions
from pricing.imports.uploads.jobs import stored_file
from pricing.imports.uploads.kinds import find_kind
from pricing.services.data.codes import find_list
from pricing.services.data.filters import OfferFilter
from pricing.services.errors import NotAllowed, NotFound, Refusal
from pricing.services.sight import check_list, visible


@staff_view("pricing.view_offer")
@require_safe
def export(request: HttpRequest) -> HttpResponseBase:
    """Takes OfferFilter's parameters, `format=csv|xlsx` and `layout=long|wide`."""
    found = OfferFilter(request.GET, visible(models.Offer.objects.all(), request.user))
    try:
        kind, layout = _choice(request, "format", "csv", "xlsx"), _choice(request, "layout", "long", "wide")
        if not found.is_valid():
            raise Refusal(" ".join(f"{name}: {' '.join(errors)}" for name, errors in found.errors.items()))
        code = found.form.cleaned_data["list"]
        check_list(code, request.user)
        whole = find_list(code).offers.all() if code else found.queryset
        grid = export_part(found.qs, whole, wide=layout == "wide")
    except Refusal as refusal:
        return _no_file(request, refusal)
    return attachment(file_chunks(grid, kind), f"{code[:80]} prices {timezone.localdate()}", kind)


@staff_view("pricing.change_offer")
@require_safe
def template_file(request: HttpRequest, layout: str, kind: str) -> HttpResponseBase:
    if layout not in LAYOUTS or kind not in CONTENT_TYPES:
        raise Http404
    return attachment(file_chunks(template(layout), kind), f"template {LAYOUTS[layout]}", kind)


@staff_view()
@require_safe
def upload_errors(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = own_upload(request, pk)
    try:
        kind = _choice(request, "format", "csv", "xlsx")
        chunks = _bad_rows(upload, kind)
        first = next(chunks)  # A file that is missing is refused before the response begins.
    except Refusal as refusal:
        return _no_file(request, refusal)
    return attachment(chain([first], chunks), f"{upload.name.rsplit('.', 1)[0][:80]} errors", kind)


def _bad_rows(upload: models.Upload, kind: str) -> Iterator[bytes]:
    errors = map(FileProblem._make, upload.errors.values_list(*FileProblem._fields).iterator())
    with stored_file(upload) as file:
        options = ImportOptions(**upload.options)
        grid = bad_rows(file=file, options=options, errors=errors, kind=find_kind(upload.kind))
        yield from file_chunks(grid, kind)


def _choice(request: HttpRequest, name: str, *choices: str) -> str:
    chosen = request.GET.get(name) or choices[0]
    if chosen not in choices:
        raise Refusal(f"The {name} must be {' or '.join(choices)}.")
    return chosen


def _no_file(request: HttpRequest, refusal: Refusal) -> HttpResponseBase:
    status = {NotFound: 404, NotAllowed: 403}.get(type(refusal), 400)
    context = {"reason": str(refusal)}
    return render_page(request, "pricing/downloads/no_file.html", "No file was made", context, status=status)
