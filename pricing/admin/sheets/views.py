"""Asking for the price sheet of an account or a group."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from contracts.audiences import ACCOUNT, GROUP, Audience
from pricing.admin.downloads.made import to_download
from pricing.admin.pages import (
    Link,
    link,
    may_see,
    parameter,
    record_link,
    render_page,
    showing_refusal,
    signed_in,
    staff_view,
)
from pricing.admin.sheets.forms import SheetForm
from pricing.exports.downloads import latest_downloads
from pricing.exports.sheets.jobs import MAY_SEE, start_sheet
from pricing.services.data.codes import with_codes


@staff_view(MAY_SEE)
@require_http_methods(["GET", "HEAD", "POST"])
def price_sheet(request: HttpRequest) -> HttpResponse:
    """The form for the account or group in `audience`. Other parameters fill it in."""
    audience, user = Audience.parse(parameter(request, "audience")), signed_in(request)
    party = with_codes(audience.kind, [audience.code]).first() if audience.kind in (ACCOUNT, GROUP) else None
    if party is None:
        raise Http404
    form = SheetForm(audience, request.POST if request.method == "POST" else None, initial=request.GET.dict())
    if form.is_valid():
        typed = {name: request.POST.get(name) for name in form.fields}
        with showing_refusal(form):
            download = start_sheet(
                form.sheet_request(timezone.now()),
                form.cleaned_data["format"],
                user=user,
                skip_errors=form.cleaned_data["skip_errors"],
                options=form.options,
                form_url=link("pricing:price-sheet", audience=audience, **typed),
            )
            return to_download(download)
    context = {
        "form": form,
        "recent": latest_downloads(user),
        "party": Link(str(party), record_link(party) if may_see(user, type(party)) else ""),
    }
    return render_page(request, "pricing/sheets/form.html", f"Price sheet for {party}", context)
