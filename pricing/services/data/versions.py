"""Versions of the shop: as it is, as it would be with a draft applied, and as it was at a moment.

Each reads today's rows, and lays over them the change records of just the objects that are asked for.
So the past costs by how often those have changed since, however long the whole history is.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from contracts.dates import show_moment
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import TierMode
from pricing.engine.products import Item
from pricing.engine.shop import PriceList
from pricing.services.data.database import among
from pricing.services.data.entries import KEY_SEPARATOR
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS, PRODUCTS, RATES, E, ObjectTable, StoredEntry
from pricing.services.data.offers import family_skus, skus_by_id
from pricing.services.errors import NotFound, Refusal

Differences = dict[str, StoredEntry[E] | None]
"""By key, the objects that a version has otherwise than today. None is one that it lacks."""


class ListEdits(NamedTuple):
    """How a list's published offers differ from those entered today."""

    tier_mode: TierMode
    edits: Mapping[str, list[Edit]]
    """By SKU. A product that is named here is optimized afresh, even with no edits."""


class HistoryUnknown(Refusal):
    """A price was asked for at a moment before the history is whole."""


class ShopVersion:
    """The shop as it is now. Its subclasses say how another version differs."""

    when = ""
    """Ends a sentence such as “There is no store “us””."""

    def select(
        self, table: ObjectTable[E], where: Q | None = None, keys: Iterable[str] | None = None, **parts: Q
    ) -> dict[str, StoredEntry[E]]:
        """The objects that `where` finds today and those with `keys`, as this version has them, by key.

        With neither, all of them.
        """
        found = {entry.key: StoredEntry(pk, entry) for pk, entry in table.read(where, **parts).items()}
        changed = self._differences(table, None if keys is None else {*found, *keys})
        return {key: stored for key, stored in {**found, **changed}.items() if stored}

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

    def other_rates(self, currencies: Collection[str]) -> Iterable[str]:
        """The keys of the rates into or out of these currencies that may differ from today's."""
        keys = (key for pair in self._changes(RATES).values_list("key_before", "key_after") for key in pair)
        return [key for key in keys if key and set(key.split(KEY_SEPARATOR)).intersection(currencies)]

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        """By code, the lists in which these products' prices may differ from today's optimized ones."""
        return {}

    def _changes(self, table: ObjectTable[Any]) -> QuerySet[models.ObjectChange]:
        """The change records that lie between today and this version."""
        return models.ObjectChange.objects.none()

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        return {}


CURRENT = ShopVersion()


class DraftedShop(ShopVersion):
    """The shop with an open change set applied and published.

    An object keeps its present code, since all that the draft leaves alone still names it by that.
    """

    when = " with this draft, which no longer fits the shop"

    def __init__(self, change_set: models.ChangeSet) -> None:
        self.change_set = change_set

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        return self._differences(CONTRACTS, None)

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        skus, ids = family_skus(items), skus_by_id(items)
        edits: dict[str, dict[str, list[Edit]]] = defaultdict(dict)
        for code in self._differences(PRICE_LISTS, {each.code for each in lists}):
            edits[code] = {sku: [] for sku in skus}
        codes = {each.pk: each.current_code for each in self.change_set.lists}
        for change in self.change_set.changes.filter(
            Q(product__in=among(ids)) | Q(product=None, sku__in=among(skus))
        ):
            edits[codes[change.list_change_id]][ids.get(change.product_id or 0, change.sku)] = change.edits
        return {
            each.code: ListEdits(each.tier_mode, edits[each.code]) for each in lists if each.code in edits
        }

    def _changes(self, table: ObjectTable[Any]) -> QuerySet[models.ObjectChange]:
        changes = self.change_set.object_changes.filter(section=table.section)
        return changes if table.section in self.change_set.object_counts else changes.none()

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        changes = list(_with_keys(self._changes(table), keys))
        found: Differences[E] = {each.key_before: None for each in changes if each.key_before is not None}
        for change in changes:
            if change.after is not None:
                field = table.entry.code_field
                entry = table.parse(
                    change.after | ({field: change.key_before} if field and change.before else {})
                )
                found[entry.key] = StoredEntry(change.object_id, entry)
        return found


class PastShop(ShopVersion):
    """The shop as shoppers saw it at a past moment. Refuses one that the history cannot answer for."""

    def __init__(self, moment: datetime) -> None:
        if moment > timezone.now():
            raise Refusal(f"{show_moment(moment)} is not in the past. Ask for a later price with “at”.")
        since = models.PricingSettings.load().history_since
        if since and moment < since:
            raise HistoryUnknown(
                f"What was charged on {show_moment(moment)} is not known. Rules, contracts, assignments, "
                f"rates, products and customers have been recorded only since {show_moment(since)}. "
                "For the time before, a product's price history has the offers of each list."
            )
        self.moment = moment
        self.when = f" as of {show_moment(moment)}"

    def select(
        self, table: ObjectTable[E], where: Q | None = None, keys: Iterable[str] | None = None, **parts: Q
    ) -> dict[str, StoredEntry[E]]:
        found = super().select(table, where, keys, **parts)
        if table.section == PRODUCTS.section:
            # A price upload may create a million products, so it records them only with their offers.
            created = models.Change.objects.filter(
                product__in=among(stored.id or 0 for stored in found.values()),
                new_product__isnull=False,
                change_set__applied_at__gt=self.moment,
            )
            later = set(created.values_list("product", flat=True))
            return {key: stored for key, stored in found.items() if stored.id not in later}
        return found

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        ended = models.EndedEntitlement.objects.filter(
            audience__in=among(audiences), object_change__applied_at__gt=self.moment
        )
        return filter(None, ended.values_list("object_change__key_before", flat=True))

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

    def _changes(self, table: ObjectTable[Any]) -> QuerySet[models.ObjectChange]:
        return models.ObjectChange.objects.filter(section=table.section, applied_at__gt=self.moment)

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        """The first change set to touch a key since then knows what the key stood for, if anything."""
        first: dict[str, tuple[tuple[datetime, bool], int]] = {}
        changes = self._changes(table).order_by()
        for side in ("key_before", "key_after"):
            rows = (
                changes.exclude(**{side: None})
                if keys is None
                else changes.filter(**{f"{side}__in": among(keys)})
            )
            for key, applied_at, pk in rows.values_list(side, "applied_at", "pk"):
                this = ((applied_at, side == "key_after"), pk)
                first[key] = min(first.get(key, this), this)
        found: Differences[E] = dict.fromkeys(first)
        if ids := [pk for (_, was_absent), pk in first.values() if not was_absent]:
            for change in models.ObjectChange.objects.filter(pk__in=among(ids)):
                found[change.key_before or ""] = StoredEntry(change.object_id, table.parse(change.before))
        return found


def _with_keys(
    changes: QuerySet[models.ObjectChange], keys: set[str] | None
) -> QuerySet[models.ObjectChange]:
    return (
        changes
        if keys is None
        else changes.filter(Q(key_before__in=among(keys)) | Q(key_after__in=among(keys)))
    )
