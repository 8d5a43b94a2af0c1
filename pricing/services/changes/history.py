"""Who changed what, when and why, and what a price has been over time. Only applied change sets count."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from pricing import models
from pricing.engine.editing import history
from pricing.engine.editing.warnings import ReviewedEdit
from pricing.engine.offers import TierMode
from pricing.engine.products import Item
from pricing.engine.scopes import Scope
from pricing.services.changes.objects.conflicts import rebase
from pricing.services.changes.review import items_of, review_change
from pricing.services.data.database import among, snapshot
from pricing.services.data.objects import TABLES
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict

APPLIED = models.ChangeSet.Status.APPLIED
MOST_CHANGES = 200
MOST_TIERS = 6
EXAMPLES = 3
MOST_OVERTAKEN = 10


class HistoryEntry(NamedTuple):
    """A change set, with the edits of those of its products that are shown."""

    change_set: models.ChangeSet
    products: list[tuple[Item, list[ReviewedEdit]]]
    more: int = 0
    """How many more products it changes in the list."""


class PriceHistory(NamedTuple):
    """A list's price for one product over time, at each of its tiers."""

    scopes: list[Scope]
    scope: Scope
    quantities: list[Decimal]
    points: list[history.PricePoint]
    all_changes: bool
    all_tiers: bool


class Overtaken(NamedTuple):
    """An object that has changed since a change to it was planned."""

    versions: models.ObjectChange
    """Unsaved: from the object as it is now to the object as planned."""
    latest: models.ObjectChange | None
    """The last change that was applied to it."""


def about_list(code: str, *, settings: bool) -> Q:
    """Finds the change sets that edit a list's offers, or its `settings` too. It may have been deleted."""
    codes = among([code])
    ids = models.PriceList.objects.filter(code__in=codes).values("pk")
    offers = models.ListChange.objects.filter(Q(code__in=codes) | Q(price_list__in=ids))
    own = models.ObjectChange.objects.filter(
        Q(key_before__in=codes) | Q(key_after__in=codes) | Q(object_id__in=ids),
        section=models.Section.PRICE_LISTS,
    )
    found = Q(pk__in=offers.values("change_set"))
    return found | Q(pk__in=own.values("change_set")) if settings else found


def latest_change(section: str, object_id: int | None) -> models.ObjectChange | None:
    """The last change that was applied to an object, which may be its deletion."""
    applied = models.ObjectChange.objects.filter(
        section=section, object_id=object_id, applied_at__isnull=False
    )
    return applied.select_related("change_set__author").order_by("applied_at", "pk").last()


def overtaken_objects(planned: Sequence[models.ObjectChange]) -> list[Overtaken]:
    """Both versions of the first few objects that stand in the way of these changes."""
    try:
        rebase(planned)
    except Conflict as conflict:
        named = set(conflict.objects)
        found = (_overtaken(each) for each in planned if (each.section, each.object_id) in named)
        return list(islice(filter(None, found), MOST_OVERTAKEN))
    return []


def _overtaken(change: models.ObjectChange) -> Overtaken | None:
    """None for a new object whose code is still free."""
    table, key, pk = TABLES[change.section], change.key_after, change.object_id
    now = table.by_id([pk]).get(pk) if pk else None
    if key is not None and key != change.key_before and (rival := table.by_key([key]).get(key)):
        pk, now = rival
    if now is None and change.before is None:
        return None
    versions = copy(change)
    versions.before = now and now.as_record()
    return Overtaken(versions, latest_change(change.section, pk))


def list_history(price_list: models.PriceList) -> QuerySet[models.ChangeSet]:
    """The applied change sets that edited a list's offers, the latest first."""
    change_sets = models.ChangeSet.objects.filter(
        status=APPLIED, list_changes__price_list=price_list, list_changes__products__gt=0
    )
    return (
        change_sets.select_related("author", "approver")
        .prefetch_related("list_changes")
        .order_by("-applied_at", "-pk")
    )


def list_entries(price_list: models.PriceList, change_sets: Sequence[models.ChangeSet]) -> list[HistoryEntry]:
    """The history entry of each change set, showing its first few products in this list."""
    edited = {
        each.change_set_id: each
        for change_set in change_sets
        for each in change_set.lists
        if each.price_list_id == price_list.pk
    }
    in_list = [each.pk for each in edited.values()]
    own = models.Change.objects.filter(change_set=OuterRef("pk"), list_change__in=in_list).values("pk")
    firsts = models.ChangeSet.objects.filter(pk__in=[each.pk for each in change_sets]).values_list(
        *(Subquery(own[index : index + 1]) for index in range(EXAMPLES))
    )
    changes = list(models.Change.objects.filter(pk__in=[pk for row in firsts for pk in row if pk]))
    shown = defaultdict(list)
    for change, item in zip(changes, items_of(changes, Catalog()), strict=True):
        shown[change.change_set_id].append((change, item))
    return [
        _entry(each, shown[each.pk])._replace(more=edited[each.pk].products - len(shown[each.pk]))
        for each in change_sets
    ]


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
    return HistoryEntry(change_set, [(each.item, each.changes) for each in reviews])


def _applied_at(change: models.Change) -> datetime:
    return change.change_set.applied_at or change.change_set.created_at
