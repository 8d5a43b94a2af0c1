"""Where a price list is used, and assigning lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from django.db import transaction
from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from contracts.models import Contract, Store
from pricing import models
from pricing.services.errors import Refusal

M = TypeVar("M", bound=Model)

SHOWN = 10
"""A list may be assigned to thousands of accounts. Only this many uses of each kind are read."""


@dataclass(frozen=True)
class Usage:
    """Where a price list is used: the first few uses of each kind, and whether it holds the costs."""

    assignments: list[models.Assignment]
    rules: list[models.Rule]
    contracts: list[Contract]
    """Those whose net prices it holds."""
    stores: list[Store]
    """Those whose list prices it holds."""
    more: int
    """How many further uses there are."""
    is_costs: bool

    @property
    def reaches_shoppers(self) -> bool:
        return bool(self.assignments or self.rules or self.contracts or self.stores)

    @property
    def in_use(self) -> bool:
        return self.reaches_shoppers or self.is_costs


def usage(price_list: models.PriceList) -> Usage:
    assignments = models.Assignment.objects.filter(lists__price_list=price_list).order_by("pk")
    rules = models.Rule.objects.filter(references__price_list=price_list).distinct()
    more = 0

    def first(uses: QuerySet[M]) -> list[M]:
        nonlocal more
        shown = list(uses[:SHOWN])
        more += uses.count() - SHOWN if len(shown) == SHOWN else 0
        return shown

    is_costs = models.PricingSettings.objects.filter(cost_list=price_list).exists()
    return Usage(
        first(assignments.select_related("account", "group", "store")),
        first(rules),
        first(price_list.net_price_contracts.all()),
        first(price_list.list_price_stores.all()),
        more,
        is_costs,
    )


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


def reachable() -> Q:
    """The condition that a list is assigned, or named by a rule, a contract or a store."""
    return sold_from() | read_by_a_rule()


def read_by_a_rule() -> Q:
    return Q(Exists(models.RuleReference.objects.filter(price_list=OuterRef("pk"))))


def sold_from() -> Q:
    """The condition that shoppers see a list's own prices: as assigned, net or list prices."""
    uses = (
        models.AssignedList.objects.filter(price_list=OuterRef("pk")),
        Contract.objects.filter(net_prices=OuterRef("pk")),
        Store.objects.filter(list_prices=OuterRef("pk")),
    )
    return Q(*map(Exists, uses), _connector=Q.OR)


def is_reachable(price_list: models.PriceList) -> bool:
    """Whether a list is `reachable`. If not, no shopper can see its prices."""
    return models.PriceList.objects.filter(reachable(), pk=price_list.pk).exists()
