"""Who changed a price, when and why, and what it has been over time. Only applied change sets count."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery

from pricing import models
from pricing.engine.editing import history
from pricing.engine.editing.warnings import ReviewedEdit
from pricing.engine.offers import TierMode
from pricing.engine.products import Item
from pricing.engine.scopes import Scope
from pricing.services.changes.review import items_of, review_change
from pricing.services.data.database import snapshot
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog

APPLIED = models.ChangeSet.Status.APPLIED
MOST_CHANGES = 200
MOST_TIERS = 6
EXAMPLES = 3


class HistoryEntry(NamedTuple):
    """A change set, with the edits of those of its products that are shown."""

    change_set: models.ChangeSet
    products: list[tuple[Item, list[ReviewedEdit]]]

    @property
    def more(self) -> int:
        return self.change_set.products - len(self.products)


class PriceHistory(NamedTuple):
    """A list's price for one product over time, at each of its tiers."""

    scopes: list[Scope]
    scope: Scope
    quantities: list[Decimal]
    points: list[history.PricePoint]
    all_changes: bool
    all_tiers: bool


def list_history(price_list: models.PriceList) -> QuerySet[models.ChangeSet]:
    """The applied change sets that edited a list's offers, the latest first."""
    change_sets = price_list.change_sets.filter(status=APPLIED, products__gt=0)
    return (
        change_sets.select_related("author", "approver")
        .prefetch_related("list_changes")
        .order_by("-applied_at", "-pk")
    )


def list_entries(change_sets: Sequence[models.ChangeSet]) -> list[HistoryEntry]:
    """The history entry of each change set, showing its first few products."""
    own = models.Change.objects.filter(change_set=OuterRef("pk")).values("pk")
    firsts = models.ChangeSet.objects.filter(pk__in=[each.pk for each in change_sets]).values_list(
        *(Subquery(own[index : index + 1]) for index in range(EXAMPLES))
    )
    changes = list(models.Change.objects.filter(pk__in=[pk for row in firsts for pk in row if pk]))
    shown = defaultdict(list)
    for change, item in zip(changes, items_of(changes, Catalog()), strict=True):
        shown[change.change_set_id].append((change, item))
    return [_entry(change_set, shown[change_set.pk]) for change_set in change_sets]


def product_history(item: Item, price_list: models.PriceList | None = None) -> QuerySet[models.Change]:
    """The applied changes to a product's offers, in one list or in all, the latest first."""
    changes = models.Change.objects.filter(product=item.id, change_set__status=APPLIED)
    if price_list:
        changes = changes.filter(list_change__price_list=price_list)
    named = (f"change_set__{field}" for field in ("author", "approver"))
    return (
        changes.select_related(*named)
        .prefetch_related("change_set__list_changes")
        .order_by("-change_set__applied_at", "-pk")
    )


def product_entries(item: Item, changes: Iterable[models.Change]) -> list[HistoryEntry]:
    return [_entry(change.change_set, [(change, item)]) for change in changes]


def lists_with_history(item: Item) -> QuerySet[models.PriceList]:
    return models.PriceList.objects.filter(pk__in=product_history(item).values("list_change__price_list"))


def price_history(item: Item, price_list: models.PriceList, *, scope: str = "") -> PriceHistory | None:
    """The list's price at each tier over time: for the scope with that `scope_key`, or else the widest."""
    with snapshot():
        current = list(stored_offers(price_list.pk, [item.id])[item.id or 0].values())
        changes = list(product_history(item, price_list)[: MOST_CHANGES + 1])
    past = history.past_offers(current, [(_applied_at(c), c.edits) for c in changes[:MOST_CHANGES]])
    scopes = sorted(
        {Scope.of(offer) for state in past for offer in state.offers if item.sales_unit(offer.unit)},
        key=lambda each: (each.audience, each.market, each.unit != item.sales_units[0].code, each),
    )
    if not scopes:
        return None
    chosen = next((each for each in scopes if scope_key(each) == scope), scopes[0])
    starts = history.tier_starts(past, chosen, item.sales_unit(chosen.unit) or item.sales_units[0])
    quantities = sorted(starts[:MOST_TIERS])
    points = history.price_points(past, chosen, quantities, TierMode(price_list.tier_mode))
    return PriceHistory(
        scopes, chosen, quantities, points, len(changes) <= MOST_CHANGES, len(starts) <= MOST_TIERS
    )


def scope_key(scope: Scope) -> str:
    return "/".join(scope).rstrip("/")


def _entry(change_set: models.ChangeSet, changes: Sequence[tuple[models.Change, Item]]) -> HistoryEntry:
    reviews = (review_change(change_set, change, item, at=change_set.created_at) for change, item in changes)
    return HistoryEntry(change_set, [(each.item, each.edits) for each in reviews])


def _applied_at(change: models.Change) -> datetime:
    return change.change_set.applied_at or change.change_set.created_at
