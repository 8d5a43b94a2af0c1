"""Exporting the discounts and net prices of all deals."""

from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_safe

from contracts.models import Contract, Discount
from pricing.admin.deals.overview import MAY_SEE
from pricing.admin.pages import attachment, render_page, staff_view
from pricing.exports.deals import discount_matrix, terms_in_rows
from pricing.exports.writing import CONTENT_TYPES, file_chunks
from pricing.imports.deals.upload import DealUpload

LAYOUTS = {"rows": ("deals", terms_in_rows), "matrix": ("discounts", discount_matrix)}


@staff_view(*MAY_SEE)
@require_safe
def spreadsheet(request: HttpRequest) -> HttpResponseBase:
    """The page or, with a `layout` and a `format`, the file. With `ended`, it has deals that are over too."""
    with_terms = Contract.objects.filter(
        Exists(Discount.objects.filter(contract=OuterRef("pk"))) | ~Q(net_prices=None)
    )
    current = with_terms.filter(active=True).exclude(valid_until__lte=timezone.now())
    layout, kind = request.GET.get("layout", ""), request.GET.get("format", "")
    if layout in LAYOUTS and kind in CONTENT_TYPES:
        name, export = LAYOUTS[layout]
        table = export(with_terms if request.GET.get("ended") else current)
        return attachment(file_chunks(table, kind), f"{name} {timezone.localdate()}", kind)
    context = {"count": current.count(), "may_upload": request.user.has_perms(DealUpload.permissions)}
    return render_page(request, "pricing/deal_files/spreadsheet.html", "Deals in a spreadsheet", context)
