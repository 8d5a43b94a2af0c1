"""The effect on a change set's page, the button that works it out, and its files."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from catalog.numbers import plain
from contracts.dates import write_moment
from pricing.admin.jobs.views import job_panel
from pricing.admin.pages import (
    attachment,
    link,
    parameter,
    record_link,
    signed_in,
    staff_view,
    visible_or_404,
    way_back,
)
from pricing.engine.health.findings import COST_KINDS, Severity
from pricing.exports.impact import impact_table
from pricing.exports.writing import CONTENT_TYPES, file_chunks
from pricing.models import ChangeSet
from pricing.models.findings import KINDS
from pricing.services.costs import may_see_costs
from pricing.services.errors import NotAllowed, NotFound
from pricing.services.impact.keeping import effect_state, kept_effect, start_working_out
from pricing.services.impact.orders import VIEW_ORDERS
from pricing.services.impact.records import Examples, FindingJson, MoveRow, ShopperName
from pricing.services.impact.risks import shoppers_risks

SEE_EFFECT = ("pricing.view_changeset", "pricing.view_offer")


def impact_context(request: HttpRequest, change_set: ChangeSet, *, is_busy: bool) -> dict[str, Any]:
    """What pricing/impact/impact.html needs. Nothing is worked out while a job `is_busy` applying it."""
    user = signed_in(request)
    if not (change_set.can_move_prices and user.has_perms(SEE_EFFECT)):
        return {}
    state, costs = (
        effect_state(change_set, user=user, now=timezone.now(), refresh=not is_busy),
        may_see_costs(user),
    )
    context = {**state._asdict(), "costs": costs, "may_start": change_set.is_open and not is_busy}
    if state.job:
        context |= job_panel(request, state.job)
    if state.effect:
        summary = state.effect.summary
        context |= {
            "summary": summary,
            "sees_orders": user.has_perm(VIEW_ORDERS),
            "risks": shoppers_risks(state.effect, user=user) if change_set.is_open else [],
            "products": [(row, _in_shop(change_set, row.largest)) for row in summary.products.first],
            "shoppers": [
                (row, _in_shop(change_set, row.largest, row.shopper)) for row in summary.shoppers.first
            ],
            "opens": _by_kind(summary.opens, costs=costs),
            "closes": _by_kind(summary.closes, costs=costs),
        }
    return context


def _by_kind(
    found: dict[str, Examples[FindingJson]], *, costs: bool
) -> list[tuple[str, Examples[FindingJson]]]:
    """Findings under their kinds' names, errors first."""
    shown = [(KINDS[kind], each) for kind, each in found.items() if costs or kind not in COST_KINDS]
    return sorted(shown, key=lambda pair: all(each["severity"] != Severity.ERROR for each in pair[1].first))


def _in_shop(change_set: ChangeSet, move: MoveRow | None, shopper: ShopperName | None = None) -> str:
    """The address of a move as a shopper would see it; by default the first whom it reaches."""
    if move is None or move.product_id is None or not change_set.is_open:
        return ""
    return link(
        "preview:product",
        move.product_id,
        draft=change_set.pk,
        **(shopper or move.first)._asdict(),
        market=move.market,
        currency=move.currency,
        at=write_moment(move.start),
        quantity=plain(move.min),
        unit=move.unit,
    )


@staff_view(*SEE_EFFECT)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    change_set = visible_or_404(request, ChangeSet, pk)
    if change_set.is_open:
        start_working_out(change_set, user=signed_in(request))
    return redirect(way_back(request) or record_link(change_set))


@staff_view(*SEE_EFFECT)
@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    """The `table` that the query names, in its `format`."""
    table, kind = parameter(request, "table"), parameter(request, "format")
    effect = kept_effect(visible_or_404(request, ChangeSet, pk))
    if kind not in CONTENT_TYPES:
        raise Http404("The format must be csv or xlsx.")
    if table in ("accounts", "categories") and not request.user.has_perm(VIEW_ORDERS):
        raise PermissionDenied
    if effect is None:
        raise Http404("The effect of this change set has not been worked out.")
    try:
        rows = impact_table(effect, table, costs=may_see_costs(signed_in(request)))
    except NotAllowed as refusal:
        raise PermissionDenied(refusal) from None
    except NotFound as refusal:
        raise Http404(refusal) from None
    return attachment(file_chunks(rows, kind), f"change set {pk} {table}", kind)
