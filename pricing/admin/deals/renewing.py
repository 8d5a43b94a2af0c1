"""The page that renews one deal or many, and shows first what each renewal will be."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from catalog.numbers import counted
from contracts.models import Contract
from pricing.admin.deals.forms import RenewalForm
from pricing.admin.deals.overview import MAY_MAKE, MAY_SEE
from pricing.admin.deals.views import conclude
from pricing.admin.pages import render_page, showing_refusal, signed_in, staff_view, way_back
from pricing.admin.saving import asks_first
from pricing.admin.saving.editing import OPENED, read_id
from pricing.admin.saving.outcome import AS_DRAFT, Saving
from pricing.services.data.database import among, lock_objects
from pricing.services.deals.renewal import RaisedPrice, Renewal, RenewalTerms, draft_renewals, plan_renewals

RENEW = "_renew"
"""The name of the button that saves. Any other post only shows the renewals again."""
PRICES_OF_ONE, PRICES_OF_EACH = 100, 3
CHANGED = "Nothing is renewed yet: there is something new in the table below. Check it, then renew."


class RenewalRow(NamedTuple):
    """A renewal with the first of its net prices, and how many more there are."""

    renewal: Renewal
    prices: Sequence[RaisedPrice]
    more: int


@staff_view(*MAY_SEE, *MAY_MAKE)
@asks_first
def renew(request: HttpRequest) -> HttpResponse:
    """Renew the contracts whose ids are in `contract`, which may be repeated or hold several with commas."""
    given = ",".join((request.POST if request.method == "POST" else request.GET).getlist("contract"))
    return renewal_page(
        request, [read_id(text) for text in given.split(",")], posted=request.method == "POST"
    )


def renewal_page(request: HttpRequest, ids: Sequence[int], *, posted: bool = False) -> HttpResponse:
    """The page for these contracts. Unless its own form was `posted`, it has the default terms."""
    saving, form = Saving(request), RenewalForm(request.POST if posted else None)
    contracts = dict(Contract.objects.filter(pk__in=among(ids)).values_list("code", "pk"))
    if not contracts:
        messages.info(request, "Tick the contracts to renew, and choose the action Renew.")
        return redirect("admin:contracts_contract_changelist")
    terms = form.terms if form.is_valid() else RenewalTerms()
    if form.is_valid() and (RENEW in request.POST or AS_DRAFT in request.POST):
        with showing_refusal(form):
            if response := _save(saving, list(contracts), terms):
                return response
            form.add_error(None, CHANGED)
    renewals = plan_renewals(contracts, terms, now=timezone.now())
    most = PRICES_OF_ONE if len(renewals) == 1 else PRICES_OF_EACH
    context = {
        "form": form,
        "ids": ",".join(map(str, contracts.values())),
        "rows": [RenewalRow(each, each.prices[:most], len(each.prices[most:])) for each in renewals],
        "count": sum(each.new is not None for each in renewals),
        "seen": _digest(renewals),
        "next": way_back(request),
    }
    name = renewals[0].old.contract.label if len(renewals) == 1 else counted(len(renewals), "deal")
    return render_page(request, "pricing/deals/renew.html", f"Renew {name}", context)


@transaction.atomic
def _save(saving: Saving, codes: list[str], terms: RenewalTerms) -> HttpResponse | None:
    """Renew those that can be; None, and nothing saved, if the user has yet to see how they stand."""
    request, user, now = saving.request, signed_in(saving.request), timezone.now()
    lock_objects()
    renewals = plan_renewals(codes, terms, now=now)
    seen = set(request.POST.get(OPENED, "").split())
    possible = [each.old.contract for each in renewals if each.new]
    if not possible or not seen.issuperset(_digest(renewals).split()):
        return None
    codes = [each.code for each in possible]
    return conclude(saving, draft_renewals(codes, terms, now=now, user=user, reason=saving.reason), possible)


def _digest(renewals: Sequence[Renewal]) -> str:
    """A short hash of each thing that must have been shown: an old deal, a note, or why it is left out."""
    facts = (
        repr((each.old.contract.code, fact))
        for each in renewals
        for fact in ((each.old.contract.as_record(), each.old.net_prices), each.obstacle, *each.notes)
        if fact
    )
    return " ".join(hashlib.sha256(fact.encode()).hexdigest()[:12] for fact in facts)
