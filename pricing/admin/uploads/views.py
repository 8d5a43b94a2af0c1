"""The page on which an upload begins, and the one on which its questions are answered and it is confirmed."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from catalog.file_problems import Question
from pricing import models
from pricing.admin.changes.preview import preview_context
from pricing.admin.jobs.views import job_panel
from pricing.admin.pages import (
    counted_page,
    link,
    parameter,
    record_link,
    render_page,
    showing_refusal,
    signed_in,
    staff_view,
)
from pricing.admin.saving.outcome import AS_DRAFT
from pricing.admin.uploads.forms import CorrectionsForm, FileForm
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.tables import limits
from pricing.imports.uploads import actions
from pricing.imports.uploads.base import UploadKind
from pricing.imports.uploads.kinds import KINDS, PRICES, find_kind
from pricing.imports.uploads.state import CONFIRMED, UploadStatus, upload_state
from pricing.services.changes.approval import needs_approval
from pricing.services.config.lists import is_reachable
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


@staff_view()
def _take(request: HttpRequest) -> HttpResponse:
    user, kind = signed_in(request), _asked_kind(request)
    form = FileForm(request.POST, request.FILES, kind=kind, user=user) if request.method == "POST" else None
    if form and form.is_valid():
        with showing_refusal(form):
            file, options = form.content(), form.options()
            upload = actions.start_upload(file=file, options=options, user=user, kind=kind, recall=True)
            return redirect("pricing:upload-detail", upload.pk)
    return _start_page(request, kind, form)


@staff_view()
@csrf_exempt
def _refuse(request: HttpRequest) -> HttpResponse:
    return _start_page(request, _asked_kind(request), status=413)


def _asked_kind(request: HttpRequest) -> UploadKind:
    try:
        kind = find_kind(parameter(request, "kind") or PRICES.name)
    except NotFound as error:
        raise Http404(error) from None
    if kind not in _kinds_for(signed_in(request)):
        raise PermissionDenied
    return kind


def _kinds_for(user: User) -> list[UploadKind]:
    return [kind for kind in KINDS if user.has_perms(kind.permissions)]


def _start_page(
    request: HttpRequest, kind: UploadKind, form: FileForm | None = None, status: int = 200
) -> HttpResponse:
    user = signed_in(request)
    own = models.Upload.objects.filter(user=user, kind=kind.name)
    context = {
        "kind": kind,
        "kinds": _kinds_for(user),
        "form": form or FileForm(initial={"list_code": request.GET.get("list", "")}, kind=kind, user=user),
        "refused": status == 413,
        "max_bytes": limits.MAX_BYTES,
        "too_large": limits.size_fault(limits.MAX_BYTES + 1),
        "layouts": LAYOUTS if kind is PRICES else {},
        "recent": own.select_related("change_set").defer("reading", "receipt")[:RECENT],
    }
    return render_page(request, "pricing/uploads/start.html", f"Upload {kind.noun}", context, status=status)


@staff_view()
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """What a file leaves open, what is wrong with it, what it would change, and how it was read."""
    upload, user = own_upload(request, pk), signed_in(request)
    form = CorrectionsForm(request.POST, upload=upload, user=user) if request.method == "POST" else None
    if form and form.is_valid():
        with showing_refusal(request):
            actions.reread_upload(upload, options=form.options(), user=user)
            return redirect("pricing:upload-detail", pk)
    state, kind = upload_state(upload, now=timezone.now()), find_kind(upload.kind)
    context: dict[str, Any] = {
        "upload": upload,
        "upload_kind": kind,
        "state": state,
        "confirmed": state.status in CONFIRMED,
        "another": link(
            "pricing:upload", kind=None if kind is PRICES else kind.name, list=upload.options["list_code"]
        ),
    }
    if state.job:
        context |= job_panel(request, state.job)
    elif state.status not in CONFIRMED:
        context["form"] = form or CorrectionsForm(upload=upload, user=user)
    if state.status in (*CONFIRMED, UploadStatus.READY, UploadStatus.ERRORS):
        context |= _problems(request, upload)
        if upload.change_set and state.status == UploadStatus.READY:
            context["needs_approval"] = needs_approval(upload.change_set)
        if upload.change_set and user.has_perms(kind.preview_permissions):
            context |= preview_context(request, upload.change_set)
            context["unseen"] = _unseen_list(upload.change_set) if kind is PRICES else None
            if state.status == UploadStatus.READY:
                context["preview"]["decisions"] = ()  # This page has its own, after the preview.
                context["preview"]["mendable"] = False
    return render_page(request, "pricing/uploads/detail.html", f"Upload of {upload.name}", context)


def _unseen_list(change_set: models.ChangeSet) -> models.PriceList | None:
    """The list that a file with costs has filled, if no shopper gets it. Of one list, the preview says so."""
    filled = change_set.lists[0].price_list if len(change_set.lists) > 1 and not change_set.is_open else None
    return filled if filled and not is_reachable(filled) else None


def _problems(request: HttpRequest, upload: models.Upload) -> dict[str, Any]:
    """The warnings, and a page of the errors other than the questions, which are shown as such."""
    errors, count = upload.errors, upload.error_count
    if asked := [Question(each["text"], each["reason"]).problem.message for each in upload.questions]:
        errors = errors.exclude(row=None, message__in=asked)
        count = errors.count()
    page = counted_page(request, errors, ERRORS_PER_PAGE, count=count, name="errors")
    return {"errors": page, "remedies": {error.option for error in page}, "warnings": upload.warnings}


@staff_view()
@require_POST
def upload_confirm(request: HttpRequest, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    with showing_refusal(request):
        if _is_outdated(request, upload):
            raise Refusal("The file has been read again since you saw its preview. Check this one.")
        if AS_DRAFT in request.POST:
            return redirect(record_link(actions.keep_as_draft(upload)))
        actions.confirm_upload(upload, user=signed_in(request))
    return redirect("pricing:upload-detail", pk)


def _is_outdated(request: HttpRequest, upload: models.Upload) -> bool:
    """Whether the page showed an earlier preview: another draft or, where there is none, another job's."""
    if upload.preview and upload_state(upload, now=timezone.now()).status == UploadStatus.READY:
        return request.POST.get("job") != str(upload.job_id)
    return request.POST.get("change_set") != str(upload.change_set_id or "")


@staff_view()
@require_POST
def upload_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    with showing_refusal(request):
        actions.cancel_upload(own_upload(request, pk), user=signed_in(request))
    return redirect("pricing:upload-detail", pk)


@staff_view()
@require_POST
def upload_undo(request: HttpRequest, pk: int) -> HttpResponse:
    with showing_refusal(request):
        actions.undo_upload(own_upload(request, pk), user=signed_in(request))
    return redirect("pricing:upload-detail", pk)


def own_upload(request: HttpRequest, pk: int) -> models.Upload:
    """The user's own upload, while they may still upload its kind."""
    user = signed_in(request)
    if not (kinds := _kinds_for(user)):
        raise PermissionDenied
    try:
        upload = actions.find_upload(pk, user=user)
    except NotFound as error:
        raise Http404(error) from None
    if find_kind(upload.kind) not in kinds:
        raise PermissionDenied
    return upload
