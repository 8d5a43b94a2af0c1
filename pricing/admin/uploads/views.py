"""The page on which an upload begins, and the one on which it is corrected and confirmed."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from pricing import models
from pricing.admin.changes.preview import preview_context
from pricing.admin.jobs.views import job_panel
from pricing.admin.pages import counted_page, render_page, showing_refusal, signed_in, staff_view
from pricing.admin.uploads.forms import CorrectionsForm, PriceFileForm
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.tables import limits
from pricing.imports.uploads import actions
from pricing.imports.uploads.state import CONFIRMED, UploadStatus, upload_state
from pricing.services.errors import NotFound, Refusal

RECENT = 8
ERRORS_PER_PAGE = 50
_FORM_BYTES = 64 * 1024
"""What a request holds besides its file."""


@csrf_exempt
def upload_page(request: HttpRequest) -> HttpResponseBase:
    """Take a file, or refuse it unread for its size. `_take` has the CSRF check, which reads it all."""
    length = request.META.get("CONTENT_LENGTH") or ""
    too_large = length.isdecimal() and limits.size_fault(int(length[:30]) - _FORM_BYTES)
    return _refuse(request) if too_large else _take(request)


@staff_view("pricing.change_offer")
def _take(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = PriceFileForm(request.POST, request.FILES, user=user) if request.method == "POST" else None
    if form and form.is_valid():
        with showing_refusal(form):
            upload = actions.start_upload(file=form.content(), options=form.options(), user=user, recall=True)
            return redirect("pricing:upload-detail", upload.pk)
    return _start_page(request, form)


@staff_view("pricing.change_offer")
@csrf_exempt
def _refuse(request: HttpRequest) -> HttpResponse:
    return _start_page(request, status=413)


def _start_page(request: HttpRequest, form: PriceFileForm | None = None, status: int = 200) -> HttpResponse:
    user = signed_in(request)
    own = models.Upload.objects.filter(user=user)
    context = {
        "form": form or PriceFileForm(initial={"list_code": request.GET.get("list", "")}, user=user),
        "refused": status == 413,
        "max_bytes": limits.MAX_BYTES,
        "too_large": limits.size_fault(limits.MAX_BYTES + 1),
        "layouts": LAYOUTS,
        "recent": own.select_related("change_set").defer("reading")[:RECENT],
    }
    return render_page(request, "pricing/uploads/start.html", "Upload prices", context, status=status)


@staff_view("pricing.change_offer")
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """How a file was read, what is wrong with it, and what it would change."""
    upload, user = own_upload(request, pk), signed_in(request)
    form = CorrectionsForm(request.POST, upload=upload, user=user) if request.method == "POST" else None
    if form and form.is_valid():
        with showing_refusal(request):
            actions.reread_upload(upload, options=form.options(), user=user)
            return redirect("pricing:upload-detail", pk)
    state = upload_state(upload, now=timezone.now())
    context: dict[str, Any] = {"upload": upload, "state": state, "confirmed": state.status in CONFIRMED}
    if state.job:
        context |= job_panel(request, state.job)
    elif state.status not in CONFIRMED:
        context["form"] = form or CorrectionsForm(upload=upload, user=user)
    if state.status in (*CONFIRMED, UploadStatus.READY, UploadStatus.ERRORS):
        page = counted_page(request, upload.errors, ERRORS_PER_PAGE, count=upload.error_count, name="errors")
        context |= {"errors": page, "remedies": {error.option for error in page}, "warnings": upload.warnings}
        if upload.change_set and user.has_perms(["pricing.view_offer", "pricing.view_changeset"]):
            context |= preview_context(request, upload.change_set)
            if state.status == UploadStatus.READY:
                context["preview"]["decisions"] = ()  # This page has its own, beside the corrections.
    return render_page(request, "pricing/uploads/detail.html", f"Upload of {upload.name}", context)


@staff_view("pricing.change_offer")
@require_POST
def upload_confirm(request: HttpRequest, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    with showing_refusal(request):
        if request.POST.get("change_set") != str(upload.change_set_id or ""):
            raise Refusal("The file has been read again since you saw its preview. Check this one.")
        actions.confirm_upload(upload, user=signed_in(request))
    return redirect("pricing:upload-detail", pk)


@staff_view("pricing.change_offer")
@require_POST
def upload_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    with showing_refusal(request):
        actions.cancel_upload(own_upload(request, pk), user=signed_in(request))
    return redirect("pricing:upload-detail", pk)


def own_upload(request: HttpRequest, pk: int) -> models.Upload:
    try:
        return actions.find_upload(pk, user=signed_in(request))
    except NotFound as error:
        raise Http404(error) from None
