"""The page on which an upload begins."""

from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from pricing import models
from pricing.admin.pages import parameter, render_page, signed_in, staff_view
from pricing.admin.uploads.forms import UploadForm
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.tables import limits
from pricing.imports.uploads.actions import size_fault, start_upload
from pricing.services.data.codes import search
from pricing.services.errors import Refusal

RECENT = 8
SUGGESTED = 20
_FORM_BYTES = 64 * 1024
"""What a request holds besides its file."""


@csrf_exempt
def upload_page(request: HttpRequest) -> HttpResponseBase:
    """The CSRF check reads the whole request, so it comes second: `_take` has it, as all staff views do."""
    length = request.META.get("CONTENT_LENGTH") or ""
    too_large = length.isdecimal() and size_fault(int(length[:30]) - _FORM_BYTES)
    return _refuse(request) if too_large else _take(request)


@staff_view("pricing.change_offer")
def _take(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _show(request, _blank_form(request))
    user = signed_in(request)
    form = UploadForm(request.POST, request.FILES, may_create_products=user.has_perm("catalog.add_product"))
    if form.is_valid():
        try:
            upload = start_upload(file=form.content(), options=form.options(), user=user, recall=True)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            return redirect("pricing:upload-detail", upload.pk)
    return _show(request, form)


@staff_view("pricing.change_offer")
@csrf_exempt
def _refuse(request: HttpRequest) -> HttpResponse:
    return _show(request, _blank_form(request), refused=True)


@staff_view("pricing.change_offer")
@require_safe
def suggest_lists(request: HttpRequest) -> HttpResponse:
    text = parameter(request, "q")[:200]
    lists = models.PriceList.objects.filter(provider="").order_by(Length("code") if text else "name", "code")
    found = search(lists, text, most=SUGGESTED)
    return JsonResponse({"lists": [{"code": each.code, "name": each.name} for each in found]})


def _blank_form(request: HttpRequest) -> UploadForm:
    may_create = request.user.has_perm("catalog.add_product")
    return UploadForm(initial={"list_code": request.GET.get("list", "")}, may_create_products=may_create)


def _show(request: HttpRequest, form: UploadForm, *, refused: bool = False) -> HttpResponse:
    own = models.Upload.objects.filter(user=signed_in(request))
    context = {
        "form": form,
        "refused": refused,
        "max_bytes": limits.MAX_BYTES,
        "too_large": size_fault(limits.MAX_BYTES + 1),
        "layouts": LAYOUTS,
        "recent": own.select_related("change_set").defer("reading")[:RECENT],
    }
    status = 413 if refused else 200
    return render_page(request, "pricing/uploads/start.html", "Upload prices", context, status=status)
