"""The page that closes a gap in one click."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods

from contracts.dates import write_moment
from pricing import models
from pricing.admin.gaps.forms import FixForm, GapForm
from pricing.admin.pages import link, render_page, signed_in, staff_view, way_back
from pricing.admin.saving import asks_first
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.gap_fixes import Side
from pricing.engine.offers import Offer, show_offer
from pricing.engine.price_basis import PriceBasis
from pricing.engine.quantities import show_quantities
from pricing.services.editing.gap_fixes import GapReport, ListGap, diagnose, fix_gap, pending_fixes
from pricing.services.errors import Refusal
from pricing.services.health.rechecks import catch_up
from pricing.services.sight import visible

WAYS = {Side.BELOW: "Extend the tier below", Side.ABOVE: "Start the tier above earlier"}
QUICK_CHECK = 5000
"""How many tier tables may be checked between a click and its answer."""


@require_http_methods(["GET", "HEAD", "POST"])
@staff_view("pricing.view_offer", "pricing.change_offer")
@asks_first
def fix(request: HttpRequest) -> HttpResponse:
    back = way_back(request)
    context: dict[str, Any] = {"back": back}
    try:
        gap = GapForm(request.GET).gap()
        if request.method == "POST":
            try:
                return _apply(request, gap, back)
            except Refusal as refusal:
                context["refusal"] = str(refusal)
        found = diagnose(gap, now=timezone.now(), user=signed_in(request))
    except Refusal as refusal:
        return render_page(
            request, "pricing/gaps/fix.html", "Fix a gap", {"problem": str(refusal), "back": back}
        )
    shopper = {
        name: getattr(gap, name) for name in ("list", "store", "contract", "audience", "market", "currency")
    }
    context |= {
        "gap": gap,
        "typed": request.POST.get("price", ""),
        "typed_per": request.POST.get("per", "1"),
        "found": found,
        "quantities": show_quantities(gap.min or Decimal(0), gap.max, found.sales_unit.code),
        "options": [_options(list_gap) for list_gap in found.list_gaps],
        "waits": models.StalePrices.objects.filter(
            product__in=[found.item.id, found.item.parent_id]
        ).exists(),
        "pending": visible(pending_fixes(found), request.user)[:5],
        "preview": link("preview:product", found.item.id, unit=gap.unit, at=write_moment(gap.at), **shopper),
    }
    return render_page(request, "pricing/gaps/fix.html", "Fix a gap", context)


def _apply(request: HttpRequest, gap: GapReport, back: str) -> HttpResponse:
    form = FixForm(request.POST)
    chosen, user = form.fix(), signed_in(request)
    change_set = fix_gap(gap, key=form.cleaned_data["key"], fix=chosen, user=user, now=timezone.now())
    page = link("admin:pricing_changeset_change", change_set.pk)
    record = format_html('<a class="underline" href="{}">{}</a>', page, change_set)
    if change_set.status == models.ChangeSet.Status.PENDING:
        text = "Changes to “{}” need approval, so the gap stays until a second person approves the fix: {}."
        messages.warning(request, format_html(text, change_set.price_list, record))
    else:
        catch_up(now=timezone.now(), most_tables=QUICK_CHECK)
        text = "The gap is closed in “{}”. To see or undo the change, open {}."
        messages.success(request, format_html(text, change_set.price_list, record))
    return redirect(back or request.get_full_path())


def _options(list_gap: ListGap) -> dict[str, Any]:
    gap = list_gap.gap
    [new_tier] = (edit.after for edit in gap.fill(Decimal(0)))
    assert new_tier is not None
    basis = list_gap.item.price_basis(new_tier.unit)
    return {
        "list_gap": list_gap,
        "basis": basis,
        "below": gap.neighbour(Side.BELOW),
        "above": gap.neighbour(Side.ABOVE),
        "ways": [
            (side.value, label, [_show_edit(edit, basis) for edit in gap.stretch(side)])
            for side, label in WAYS.items()
            if gap.neighbour(side)
        ],
        "new_tier": new_tier,
        "rivals": [_show(offer, basis) for offer in gap.rivals()[:3]],
    }


def _show_edit(edit: Edit, basis: PriceBasis) -> str:
    before, after = _show(edit.before, basis), _show(edit.after, basis)
    return f"{before} becomes {after}." if before else f"Adds {after}."


def _show(offer: Offer | None, basis: PriceBasis) -> str:
    return show_offer(offer, timezone.get_default_timezone(), basis) if offer else ""
