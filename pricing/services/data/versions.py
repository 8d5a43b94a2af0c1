"""Versions of the shop: as it is, as it would be with a draft applied, and as it was at a moment.

Each reads today's rows, and lays over them the change records of just the objects that are asked for.
So the past costs by how often those have changed since, however long the whole history is.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Value
from django.utils import timezone

from contracts.dates import show_moment
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import TierMode
from pricing.engine.products import Item
from pricing.engine.shop import PriceList
from pricing.services.data import objects
from pricing.services.data.database import among
from pricing.services.data.drafted import DraftedObjects
from pricing.services.data.entries import Entry, RateEntry
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS, PRODUCTS, RATES, E, ObjectTable, StoredEntry
from pricing.services.data.offers import family_skus, skus_by_id
from pricing.services.errors import NotFound, Refusal

Differences = dict[str, StoredEntry[E] | None]
"""By key, the objects that a version has otherwise than today. None is one that it lacks."""

_SMALL_TABLES = (objects.SETTINGS, objects.UNITS, objects.MARKETS, objects.CATEGORIES, objects.STORES)
_ANY_KEY = ("isnull", False)


class ListEdits(NamedTuple):
    """How a list's published offers differ from those entered today."""

    tier_mode: TierMode
    edits: Mapping[str, list[Edit]]
    """By SKU. A product that is named here is optimized afresh, even with no edits."""


class HistoryUnknown(Refusal):
    """A price was asked for at a moment before the history is whole, which it is only `since` another."""

    def __init__(self, moment: datetime, since: datetime) -> None:
        super().__init__(
            f"What was charged on {show_moment(moment)} is not known. Rules, contracts, assignments, "
            f"rates, products and customers have been recorded only since {show_moment(since)}. "
            "For the time before, a product's price history has the offers of each list."
        )
        self.since = since


class ShopVersion:
    """The shop as it is now. Its subclasses say how another version differs."""

    when = ""
    """Ends a sentence such as “There is no store “us””."""
    asks_providers = True
    """Whether a provider's answer holds for this version."""

    def select(
        self, table: ObjectTable[E], where: Q | None = None, keys: Iterable[str] | None = None, **parts: Q
    ) -> dict[str, StoredEntry[E]]:
        """The objects that `where` finds today and those with `keys`, as this version has them, by key.

        With neither, all of them. With no `keys`, also all that this version has otherwise than today.
        """
        found = _today(table, where, **parts)
        return _laid_over(found, self._differences(table, None if keys is None else {*found, *keys}))

    def find(self, table: ObjectTable[E], keys: Iterable[str]) -> dict[str, StoredEntry[E]]:
        """The objects with these keys. An unknown key is left out."""
        wanted = set(keys)
        return self.select(table, table.having(wanted), wanted) if wanted else {}

    def require(self, table: ObjectTable[E], keys: Iterable[str]) -> dict[str, StoredEntry[E]]:
        """As `find`, but refuses an unknown key."""
        wanted = set(keys)
        found = self.find(table, wanted)
        if missing := wanted - found.keys():
            raise NotFound(f"There is no {table.section.label} “{min(missing)}”{self.when}.")
        return found

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        """The codes of contracts that may entitle these accounts and groups here, though not today."""
        return ()

    def rates(self, currencies: Collection[str]) -> list[RateEntry]:
        """The rates into or out of these currencies."""
        found = self.select(RATES, _into_or_out_of(currencies)).values()
        return [entry for _, entry in found if entry.base in currencies or entry.currency in currencies]

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        """By code, the lists in which these products' prices may differ from today's optimized ones."""
        return {}

    def key_of(self, table: ObjectTable[Any], object_id: int) -> str | None:
        """The key by which this version would have an object; None if it cannot have it."""
        return next((entry.key for entry in table.by_id([object_id]).values()), None)

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        return {}


CURRENT = ShopVersion()


class DraftedShop(ShopVersion):
    """The shop with an open change set applied and published.

    An object keeps its present code, since all that the draft leaves alone still names it by that.
    """

    when = " with this draft"

    def __init__(self, change_set: models.ChangeSet) -> None:
        self.change_set = change_set
        self.objects = DraftedObjects(change_set)
        self.overtaken: set[str] = set()
        """Those of the objects read so far that someone else has changed since they were drafted."""

    def select(
        self, table: ObjectTable[E], where: Q | None = None, keys: Iterable[str] | None = None, **parts: Q
    ) -> dict[str, StoredEntry[E]]:
        found = _today(table, where, **parts)
        wanted = None if keys is None else {*found, *keys}
        changed: Differences[E] = {}
        for change, before, after in self.objects.changes(table, wanted):
            today = found.get(before.key) if before else None
            if change.kind == change.RENAMED:  # A new name goes with whatever else has changed.
                after = today and today.entry.model_copy(update={"name": change.after["name"]})
            elif before and today and _differ(before, today.entry, apart_from={"name", *parts}):
                self.overtaken.add(str(change))
            if before:
                changed.setdefault(before.key, None)
            if after:
                changed[after.key] = StoredEntry(change.object_id, after)
        return self.objects.with_created(table, _laid_over(found, changed), wanted)

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        return (each.after.key for each in self.objects.changes(CONTRACTS) if each.after)

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        skus, ids = family_skus(items), skus_by_id(items)
        edits: dict[str, dict[str, list[Edit]]] = defaultdict(dict)
        for _, before, _ in self.objects.changes(PRICE_LISTS, {each.code for each in lists}):
            if before:
                edits[before.key] = {sku: [] for sku in skus}
        own = Q(product__in=among(ids))
        if self.change_set.new_products:
            own |= Q(product=None, sku__in=among(skus))
        for change in self.change_set.changes.filter(own) if self.change_set.products else ():
            code = self.change_set.list_of(change).current_code
            edits[code][ids.get(change.product_id or 0, change.sku)] = change.edits
        return {
            each.code: ListEdits(each.tier_mode, edits[each.code]) for each in lists if each.code in edits
        }


class PastShop(ShopVersion):
    """The shop as shoppers saw it at a past moment. Refuses one that the history cannot answer for."""

    asks_providers = False

    def __init__(self, moment: datetime) -> None:
        if moment > timezone.now():
            raise Refusal(f"{show_moment(moment)} is not in the past. Ask for a later price with “at”.")
        since = models.PricingSettings.load().history_since
        if since and moment < since:
            raise HistoryUnknown(moment, since)
        self.moment = moment
        self.when = f" as of {show_moment(moment)}"

    @property
    def later_changes(self) -> QuerySet[models.ObjectChange]:
        return models.ObjectChange.objects.filter(applied_at__gt=self.moment).order_by()

    def uploaded_later(self, product: str) -> Exists:
        """The condition that a price upload has since created the product whose id is in this field.

        One may create a million products, so it records them only with their offers.
        """
        creations = models.Change.objects.filter(
            new_product__isnull=False, change_set__applied_at__gt=self.moment
        )
        return Exists(creations.filter(product=OuterRef(product)))

    def select(
        self, table: ObjectTable[E], where: Q | None = None, keys: Iterable[str] | None = None, **parts: Q
    ) -> dict[str, StoredEntry[E]]:
        if table in _SMALL_TABLES:
            whole = self._small_tables[table]
            return {key: whole[key] for key in (whole if keys is None else keys) if key in whole}
        if table.section == PRODUCTS.section:
            where = (where or Q()) & Q(~self.uploaded_later("pk"))
        return super().select(table, where, keys, **parts)

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        ended = models.EndedEntitlement.objects.filter(
            audience__in=among(audiences), object_change__applied_at__gt=self.moment
        )
        return filter(None, ended.values_list("object_change__key_before", flat=True))

    def rates(self, currencies: Collection[str]) -> list[RateEntry]:
        """A rate's key holds both its currencies, so the changes to other rates are left unread."""
        today = _today(RATES, _into_or_out_of(currencies))
        changed = self._as_they_were([RATES], "regex", "|".join(map(re.escape, currencies)))
        return [entry for _, entry in _laid_over(today, changed[RATES]).values()]

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        """Takes back all that had not been published by then, which under deferred calculation is more."""
        skus, ids = family_skus(items), skus_by_id(items)
        edits: dict[int | None, dict[str, list[Edit]]] = {
            each.id: {sku: [] for sku in skus} for each in lists
        }
        list_ids = among(filter(None, edits))
        unpublished = Q(change_set__status=models.ChangeSet.Status.APPLIED) & (
            Q(change_set__published_at=None) | Q(change_set__published_at__gt=self.moment)
        )
        changes = models.Change.objects.filter(unpublished, product__in=among(ids)).select_related(
            "list_change"
        )
        for change in changes.order_by():
            if own := edits.get(change.list_change.price_list_id):
                own[ids[change.product_id or 0]] += (Edit(edit.after, edit.before) for edit in change.edits)
        modes = {each.id: each.tier_mode for each in lists}
        waiting = models.ObjectChange.objects.filter(
            unpublished, section=PRICE_LISTS.section, object_id__in=list_ids, applied_at__lte=self.moment
        )
        for list_id, before in waiting.order_by("-applied_at").values_list("object_id", "before"):
            modes[list_id] = TierMode(before["tier_mode"]) if before else modes[list_id]
        return {each.code: ListEdits(modes[each.id], edits[each.id]) for each in lists}

    def key_of(self, table: ObjectTable[Any], object_id: int) -> str | None:
        changes = self.later_changes.filter(section=table.section, object_id=object_id)
        for key in changes.order_by("applied_at").values_list("key_before", flat=True)[:1]:
            return key
        return super().key_of(table, object_id)

    @cached_property
    def _small_tables(self) -> dict[ObjectTable[Any], dict[str, StoredEntry[Any]]]:
        """The tables that every quote reads whole. They share one look at the history."""
        today = {table: _today(table) for table in _SMALL_TABLES}
        changed = self._as_they_were(_SMALL_TABLES, *_ANY_KEY)
        return {table: _laid_over(found, changed[table]) for table, found in today.items()}

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        return self._as_they_were([table], *(_ANY_KEY if keys is None else ("in", among(keys))))[table]

    def _as_they_were(
        self, tables: Collection[ObjectTable[Any]], lookup: str, keys: object
    ) -> dict[ObjectTable[Any], Differences[Any]]:
        """The objects changed since, among those whose key meets a `lookup` such as `in`.

        The first change set to touch a key since then knows what the key stood for, if anything.
        """
        sides = []
        for side in ("key_before", "key_after"):
            earlier = self.later_changes.filter(
                section=OuterRef("section"), applied_at__lt=OuterRef("applied_at"), **{side: OuterRef(side)}
            )
            rows = self.later_changes.filter(
                ~Exists(earlier),
                Q((f"{side}__{lookup}", keys)),
                section__in=[table.section for table in tables],
            )
            unborn = self.uploaded_later("object_id") if PRODUCTS in tables else Value(False)
            sides.append(rows.defer("after").annotate(key=F(side), unborn=unborn))
        found: dict[ObjectTable[Any], Differences[Any]] = {table: {} for table in tables}
        changes = sides[0].union(sides[1], all=True)
        for change in sorted(changes, key=lambda each: (each.applied_at, each.key != each.key_before)):
            table = objects.TABLES[change.section]
            if change.key not in found[table]:
                existed = change.key == change.key_before and not change.unborn
                entry = StoredEntry(change.object_id, table.parse(change.before)) if existed else None
                found[table][change.key] = entry
        return found


def _today(table: ObjectTable[E], where: Q | None = None, **parts: Q) -> dict[str, StoredEntry[E]]:
    return {entry.key: StoredEntry(pk, entry) for pk, entry in table.read(where, **parts).items()}


def _into_or_out_of(currencies: Collection[str]) -> Q:
    return Q(currency__in=among(currencies)) | Q(base__in=among(currencies))


def _laid_over(found: Mapping[str, StoredEntry[E]], changed: Differences[E]) -> dict[str, StoredEntry[E]]:
    return {key: stored for key, stored in {**found, **changed}.items() if stored}


def _differ(one: Entry, other: Entry, *, apart_from: set[str]) -> bool:
    return one.model_dump(exclude=apart_from) != other.model_dump(exclude=apart_from)
