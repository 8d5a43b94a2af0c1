"""Where a price list is used, and assigning lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from pricing import models
from pricing.services.errors import Refusal

SHOWN = 10
"""A list may be assigned to thousands of accounts. Only this many uses of each kind are read."""


@dataclass(frozen=True)
class Usage:
    """Where a price list is used: the first few assignments and rules, and whether it holds the costs."""

    assignments: list[models.Assignment]
    rules: list[models.Rule]
    more: int
    """How many further assignments and rules there are."""
    is_costs: bool

    @property
    def reaches_shoppers(self) -> bool:
        return bool(self.assignments or self.rules)

    @property
    def in_use(self) -> bool:
        return self.reaches_shoppers or self.is_costs


def usage(price_list: models.PriceList) -> Usage:
    assignments = models.Assignment.objects.filter(lists__price_list=price_list).order_by("pk")
    rules = models.Rule.objects.filter(references__price_list=price_list).distinct()
    first_assignments = list(assignments.select_related("account", "group", "store")[:SHOWN])
    first_rules = list(rules[:SHOWN])
    more = sum(
        everything.count() - SHOWN
        for everything, first in ((assignments, first_assignments), (rules, first_rules))
        if len(first) == SHOWN
    )
    is_costs = models.PricingSettings.objects.filter(cost_list=price_list).exists()
    return Usage(first_assignments, first_rules, more, is_costs)


def why_dormant(price_list: models.PriceList, *, now: datetime) -> str:
    """Why a list gives no prices at the moment, worded to follow “is”; blank if it gives them."""
    if not price_list.active:
        return "inactive"
    windows = price_list.schedule.all()
    return "outside its schedule" if windows and not any(w.period.covers(now) for w in windows) else ""


@transaction.atomic
def set_lists(assignment: models.Assignment, lists: Sequence[tuple[models.PriceList, bool]]) -> None:
    """Save `assignment` with these lists, each with its merge flag, the highest priority first."""
    if len({price_list.pk for price_list, _ in lists}) < len(lists):
        raise Refusal("A list can be assigned only once at each level.")
    assignment.save()
    assignment.lists.all().delete()
    models.AssignedList.objects.bulk_create(
        models.AssignedList(assignment=assignment, price_list=price_list, merge=merge, position=position)
        for position, (price_list, merge) in enumerate(lists)
    )


def is_reachable(price_list: models.PriceList) -> bool:
    """Whether a list is assigned or used by a rule. If not, no shopper can see its prices."""
    return price_list.assignments.exists() or price_list.rule_references.exists()
