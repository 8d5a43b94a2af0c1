"""The form for a bulk change, which ends on a draft's page."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from pricing.admin.bulk.forms import BulkForm
from pricing.admin.offers.shown import listed
from pricing.admin.pages import link, render_page, signed_in, staff_view
from pricing.models import Job, Offer
from pricing.services.changes import jobs
from pricing.services.data.codes import find_list
from pricing.services.data.filters import OfferFilter, not_over_at
from pricing.services.editing.bulk import selected_offers, start_bulk
from pricing.services.errors import Refusal

EXAMPLES = 5


@staff_view("pricing.view_offer", "pricing.change_offer")
def bulk_change(request: HttpRequest) -> HttpResponse:
    selection = {name: request.GET[name] for name in OfferFilter.base_filters if request.GET.get(name)}
    try:
        if "list" not in selection:
            raise Refusal("A bulk change is made to one list. Open the list, and choose “Bulk change” there.")
        price_list, offers = find_list(selection["list"]), selected_offers(selection)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("admin:pricing_pricelist_changelist")
    form = BulkForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        job = start_bulk(form.change(selection), user=signed_in(request))
        if job.status != Job.Status.FAILED:
            return redirect("pricing:job", job.pk)
        form.add_error(None, job.message)
    context = {"form": form, "price_list": price_list, **_describe(selection, offers)}
    return render_page(request, "pricing/bulk/form.html", f"Bulk change: {price_list}", context)


def _describe(selection: dict[str, str], offers: QuerySet[Offer]) -> dict[str, Any]:
    coming = offers.filter(not_over_at(timezone.now()))
    count = coming[: jobs.LARGE].count()
    currencies = sorted(set(coming.values_list("currency", flat=True)[: jobs.LARGE]))
    filters = OfferFilter(selection).form
    return {
        "count": count,
        "is_large": count >= jobs.LARGE,
        "examples": listed(coming.select_related("product")[:EXAMPLES]),
        "ticked": "ids" in selection,
        "filters": [
            (filters[name].label, text) for name, text in selection.items() if name not in ("list", "ids")
        ],
        "currencies": currencies if len(currencies) > 1 else [],
        "choose": link("admin:pricing_offer_changelist", **selection | {"ids": ""}),
    }
