"""The form for a bulk change, which ends on a draft's page."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from pricing.admin.bulk.forms import BulkForm
from pricing.admin.offers.shown import listed
from pricing.admin.pages import Link, link, render_page, signed_in, staff_view
from pricing.models import Job, Offer, PriceList
from pricing.services.changes import jobs
from pricing.services.data.codes import find_list, find_names
from pricing.services.data.filters import OfferFilter, left_out, not_over_at
from pricing.services.editing.bulk import selected_offers, start_bulk
from pricing.services.errors import Refusal
from pricing.services.sight import check_list

EXAMPLES = 5


@staff_view("pricing.view_offer", "pricing.change_offer")
def bulk_change(request: HttpRequest) -> HttpResponse:
    selection = {name: request.GET[name] for name in OfferFilter.base_filters if request.GET.get(name)}
    try:
        if "list" not in selection:
            raise Refusal("A bulk change is made to one list. Open the list, and choose “Bulk change” there.")
        check_list(selection["list"], request.user)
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
    context = {"form": form, "price_list": price_list, **_describe(price_list, selection, offers)}
    return render_page(request, "pricing/bulk/form.html", f"Bulk change: {price_list}", context)


def _describe(price_list: PriceList, selection: dict[str, str], offers: QuerySet[Offer]) -> dict[str, Any]:
    """What the change will reach, and how much of the list it will not."""
    not_over = not_over_at(timezone.now())
    coming = offers.filter(not_over)
    others = left_out(offers, price_list.offers.filter(not_over)) if len(selection) > 1 else offers.none()
    currencies = sorted(set(coming.values_list("currency", flat=True)[: jobs.LARGE]))
    return {
        "count": coming[: jobs.LARGE].count(),
        "others": others[: jobs.LARGE].count(),
        "most": jobs.LARGE,
        "examples": listed(coming.select_related("product")[:EXAMPLES]),
        "ticked": "ids" in selection,
        "filters": _in_words(selection),
        "currencies": currencies if len(currencies) > 1 else [],
        "choose": link("admin:pricing_offer_changelist", **selection | {"ids": ""}),
        "whole_list": link("pricing:bulk", list=price_list.code),
    }


def _in_words(selection: dict[str, str]) -> list[Link]:
    """Each filter, with the address of the same change without it."""
    form = OfferFilter(selection).form
    form.full_clean()
    values = {
        name: value for name, value in form.cleaned_data.items() if value and name not in ("list", "ids")
    }
    names = find_names((kind, values[kind]) for kind in ("category", "market") if kind in values)
    values |= {kind: own.get(values[kind], values[kind]) for kind, own in names.items()}
    return [
        Link(
            form[name].label if value is True else f"{form[name].label}: {value}",
            link("pricing:bulk", **selection | {name: ""}),
        )
        for name, value in values.items()
    ]
