"""An upload's page: how the file was read, what is wrong with it, and what it would change."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing import models
from pricing.admin.changes.preview import preview_context
from pricing.admin.pages import render_page, signed_in, staff_view
from pricing.admin.uploads.corrections import CorrectionsForm
from pricing.admin.uploads.jobs import job_panel
from pricing.imports.uploads.actions import cancel_upload, confirm_upload, find_upload, reread_upload
from pricing.imports.uploads.state import CONFIRMED, UploadStatus, upload_state
from pricing.services.errors import NotFound, Refusal

ERRORS_PER_PAGE = 50


@staff_view("pricing.change_offer")
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    upload, user = own_upload(request, pk), signed_in(request)
    may_create = user.has_perm("catalog.add_product")
    if request.method != "POST":
        return _show(request, upload, None)
    form = CorrectionsForm(request.POST, upload=upload, may_create_products=may_create)
    if form.is_valid():
        try:
            reread_upload(upload, options=form.options(), user=user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            return redirect("pricing:upload-detail", pk)
    return _show(request, upload, form)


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


def _show(request: HttpRequest, upload: models.Upload, form: CorrectionsForm | None) -> HttpResponse:
    state = upload_state(upload, now=timezone.now())
    context: dict[str, Any] = {"upload": upload, "state": state, "confirmed": state.status in CONFIRMED}
    if state.job:
        context |= job_panel(request, state.job)
    elif state.status not in CONFIRMED:
        may_create = request.user.has_perm("catalog.add_product")
        context["form"] = form or CorrectionsForm(upload=upload, may_create_products=may_create)
    if state.status in (*CONFIRMED, UploadStatus.READY, UploadStatus.ERRORS):
        context |= _problems(request, upload)
        if upload.change_set and request.user.has_perms(["pricing.view_offer", "pricing.view_changeset"]):
            context |= preview_context(request, upload.change_set)
            if state.status == UploadStatus.READY:
                context["preview"]["decisions"] = ()  # This page has its own, beside the corrections.
    return render_page(request, "pricing/uploads/detail.html", f"Upload of {upload.name}", context)


def _problems(request: HttpRequest, upload: models.Upload) -> dict[str, Any]:
    paginator = Paginator(upload.errors, ERRORS_PER_PAGE)
    paginator.count = upload.error_count
    page = paginator.get_page(request.GET.get("errors"))
    errors = list(page)
    return {
        "errors_page": page,
        "errors": errors,
        "remedies": {error.option for error in errors},
        "warnings": list(upload.warnings),
    }
