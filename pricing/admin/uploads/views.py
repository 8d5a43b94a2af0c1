"""The page on which an upload begins, and the one on which it is corrected and confirmed."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from pricing import models
from pricing.admin.changes.preview import preview_context
from pricing.admin.jobs.views import job_panel
from pricing.admin.pages import counted_page, render_page, signed_in, staff_view
from pricing.admin.uploads.corrections import CorrectionsForm
from pricing.admin.uploads.forms import PriceFileForm
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.tables import limits
from pricing.imports.tables.limits import size_fault
from pricing.imports.uploads.actions import (
    cancel_upload,
    confirm_upload,
    find_upload,
    reread_upload,
    start_upload,
)
from pricing.imports.uploads.state import CONFIRMED, UploadStatus, upload_state
from pricing.services.errors import NotFound, Refusal

RECENT = 8
_FORM_BYTES = 64 * 1024
"""What a request holds besides its file."""


@csrf_exempt
def upload_page(request: HttpRequest) -> HttpResponseBase:
    """Take a file, or refuse it unread for its size. `_take` has the CSRF check, which reads it all."""
    length = request.META.get("CONTENT_LENGTH") or ""
    too_large = length.isdecimal() and size_fault(int(length[:30]) - _FORM_BYTES)
    return _refuse(request) if too_large else _take(request)


@staff_view("pricing.change_offer")
def _take(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _start_page(request)
    user = signed_in(request)
    form = PriceFileForm(request.POST, request.FILES, user=user)
    if form.is_valid():
        try:
            upload = start_upload(file=form.content(), options=form.options(), user=user, recall=True)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            return redirect("pricing:upload-detail", upload.pk)
    return _start_page(request, form)


@staff_view("pricing.change_offer")
@csrf_exempt
def _refuse(request: HttpRequest) -> HttpResponse:
    return _start_page(request, refused=True)


def _start_page(
    request: HttpRequest, form: PriceFileForm | None = None, *, refused: bool = False
) -> HttpResponse:
    user = signed_in(request)
    own = models.Upload.objects.filter(user=user)
    context = {
        "form": form or PriceFileForm(initial={"list_code": request.GET.get("list", "")}, user=user),
        "refused": refused,
        "max_bytes": limits.MAX_BYTES,
        "too_large": size_fault(limits.MAX_BYTES + 1),
        "layouts": LAYOUTS,
        "recent": own.select_related("change_set").defer("reading")[:RECENT],
    }
    status = 413 if refused else 200
    return render_page(request, "pricing/uploads/start.html", "Upload prices", context, status=status)


ERRORS_PER_PAGE = 50


@staff_view("pricing.change_offer")
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """How a file was read, what is wrong with it, and what it would change."""
    upload, user = own_upload(request, pk), signed_in(request)
    if request.method != "POST":
        return _detail_page(request, upload, None)
    form = CorrectionsForm(request.POST, upload=upload, user=user)
    if form.is_valid():
        try:
            reread_upload(upload, options=form.options(), user=user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            return redirect("pricing:upload-detail", pk)
    return _detail_page(request, upload, form)


@staff_view("pricing.change_offer")
@require_POST
def upload_confirm(request: HttpRequest, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    try:
        if request.POST.get("change_set") != str(upload.change_set_id or ""):
            raise Refusal("The file has been read again since you saw its preview. Check this one.")
        confirm_upload(upload, user=signed_in(request))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("pricing:upload-detail", pk)


@staff_view("pricing.change_offer")
@require_POST
def upload_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        cancel_upload(own_upload(request, pk), user=signed_in(request))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("pricing:upload-detail", pk)


def own_upload(request: HttpRequest, pk: int) -> models.Upload:
    try:
        return find_upload(pk, user=signed_in(request))
    except NotFound as error:
        raise Http404(error) from None


def _detail_page(request: HttpRequest, upload: models.Upload, form: CorrectionsForm | None) -> HttpResponse:
    state = upload_state(upload, now=timezone.now())
    context: dict[str, Any] = {"upload": upload, "state": state, "confirmed": state.status in CONFIRMED}
    if state.job:
        context |= job_panel(request, state.job)
    elif state.status not in CONFIRMED:
        context["form"] = form or CorrectionsForm(upload=upload, user=signed_in(request))
    if state.status in (*CONFIRMED, UploadStatus.READY, UploadStatus.ERRORS):
        context |= _problems(request, upload)
        if upload.change_set and request.user.has_perms(["pricing.view_offer", "pricing.view_changeset"]):
            context |= preview_context(request, upload.change_set)
            if state.status == UploadStatus.READY:
                context["preview"]["decisions"] = ()  # This page has its own, beside the corrections.
    return render_page(request, "pricing/uploads/detail.html", f"Upload of {upload.name}", context)


def _problems(request: HttpRequest, upload: models.Upload) -> dict[str, Any]:
    page = counted_page(request, upload.errors, ERRORS_PER_PAGE, count=upload.error_count, name="errors")
    errors = list(page)
    return {
        "errors_page": page,
        "errors": errors,
        "remedies": {error.option for error in errors},
        "warnings": list(upload.warnings),
    }
