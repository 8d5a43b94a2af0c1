"""The whole effect of a change set."""

from django.http import HttpResponse
from django.utils import timezone
from ninja import Router

from pricing.api.access import VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.change_sets import VIEW, ApiJob, find_change_set
from pricing.api.errors import answers
from pricing.api.schemas import reply
from pricing.services.costs import may_see_costs
from pricing.services.errors import Conflict
from pricing.services.impact.comparison import NOT_WORKED_OUT, is_quick
from pricing.services.impact.keeping import (
    current_effect,
    start_working_out,
    why_outdated,
    work_out,
)
from pricing.services.impact.orders import VIEW_ORDERS
from pricing.services.impact.report import ImpactReport

router = Router(tags=["Change sets"], auth=Token(VIEW, VIEW_PRICES), by_alias=True)


@router.get("/change-sets/{int:pk}/impact", response=answers(ImpactReport) | {202: ApiJob})
def get_impact(request: TokenRequest, pk: int) -> HttpResponse:
    """What it does to every shopper's prices, to margins and findings, and to past orders.

    A large one gives 202 and a job: ask again when that is done. An applied one gives what was worked out
    while it was open.
    """
    change_set, user, now = find_change_set(request, pk), caller(request), timezone.now()
    effect = current_effect(change_set, now=now)
    if effect is None:
        if not change_set.is_open:
            raise Conflict(NOT_WORKED_OUT.format(change_set))
        if not is_quick(change_set):
            return reply(ApiJob.of(start_working_out(change_set, user=user)), 202)
        effect = work_out(change_set, now=now)
    outdated = None if change_set.is_open else why_outdated(effect, change_set, now=now)
    costs, orders = may_see_costs(user), user.has_perm(VIEW_ORDERS)
    return reply(ImpactReport.of(effect, costs=costs, with_orders=orders, outdated=outdated))
