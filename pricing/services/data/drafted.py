"""The objects of an open change set: those that it changes, and those that come with its offers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, Generic, NamedTuple

from django.db.models import F, Field, Model, Q

from pricing import models
from pricing.engine.rules.steps import renamed
from pricing.models import Section
from pricing.services.data.codes import MODELS
from pricing.services.data.database import among
from pricing.services.data.entries import ProductEntry, RuleEntry
from pricing.services.data.objects import TABLES, E, ObjectTable, StoredEntry

FEW_OBJECTS = 500
"""The sections with no more changes than this are read whole, in one query. The others are asked by key."""

NewCodes = Mapping[type[Model], Mapping[str, str]]
"""By model, the present code of each object by the one that a draft gives it."""


class DraftedChange(NamedTuple, Generic[E]):
    """A change with its entries, in which every object has its present code."""

    change: models.ObjectChange
    before: E | None
    after: E | None


class DraftedObjects:
    """A reader of one open change set."""

    def __init__(self, change_set: models.ChangeSet) -> None:
        self.change_set = change_set
        counts = change_set.object_counts
        self._large = {section for section, own in counts.items() if sum(own.values()) > FEW_OBJECTS}

    def changes(self, table: ObjectTable[E], keys: set[str] | None = None) -> Iterator[DraftedChange[E]]:
        """The changes to the objects with these keys, or to all of one kind."""
        changes = self._at_hand[table.section]
        if table.section in self._large:
            rows = self.change_set.object_changes.filter(section=table.section)
            if keys is not None:
                rows = rows.filter(Q(key_before__in=among(keys)) | Q(key_after__in=among(keys)))
            changes = list(rows)
        for change in changes:
            before = table.parse(change.before) if change.before else None
            after = _recoded(table, table.parse(change.after), self.new_codes) if change.after else None
            if keys is None or any(entry and entry.key in keys for entry in (before, after)):
                yield DraftedChange(change, before, after)

    def few(self, table: ObjectTable[E]) -> Iterator[E]:
        """The objects of one kind that it adds or changes, unless they are too many to read."""
        changes = () if table.section in self._large else self.changes(table)
        return (each.after for each in changes if each.after)

    def changed_ids(self, table: ObjectTable[Any]) -> set[int]:
        """The ids of the stored objects of one kind that it changes, or of some if they are too many."""
        return {change.object_id for change in self._at_hand[table.section] if change.object_id}

    def with_created(
        self, table: ObjectTable[E], found: dict[str, StoredEntry[E]], keys: set[str] | None
    ) -> dict[str, StoredEntry[E]]:
        """`found`, with what applying the offers would create of the objects with these keys, or of all."""
        missing = None if keys is None else keys - found.keys()
        for entry in self._created(table.section, missing):
            if missing is None or entry.key in missing:
                found.setdefault(entry.key, StoredEntry(None, entry))
        if table.section == Section.PRODUCTS:
            further_units = self.change_set.creates.get("product_units", {})
            for sku in found.keys() & further_units.keys():
                pk, product = found[sku]
                units = [*(vars(product)["units"] or [None]), *further_units[sku]]
                found[sku] = StoredEntry(pk, product.model_copy(update={"units": units}))
        if table.section == Section.SETTINGS and (codes := self.change_set.creates.get("cost_list")):
            for key, (pk, settings) in found.items():
                found[key] = StoredEntry(pk, settings.model_copy(update={"cost_list": codes[0]}))
        return found

    @cached_property
    def new_codes(self) -> NewCodes:
        return {
            table.model: {
                change.key_after or "": change.key_before or ""
                for change in self._at_hand[section]
                if change.before and change.after and change.key_before != change.key_after
            }
            for section, table in TABLES.items()
            if table.entry.code_field
        }

    @cached_property
    def _at_hand(self) -> dict[str, list[models.ObjectChange]]:
        """By section, all the changes of the small ones, and those of the rest that give a new code."""
        new_code = Q(key_before__lt=F("key_after")) | Q(key_before__gt=F("key_after"))
        changes = self.change_set.object_changes.filter(~Q(section__in=self._large) | new_code)
        by_section = defaultdict(list)
        for change in changes if self.change_set.object_counts else ():
            by_section[change.section].append(change)
        return by_section

    def _created(self, section: Section, keys: set[str] | None) -> list[Any]:
        change_set, named = self.change_set, TABLES[section].entry.unchecked
        if section == Section.UNITS:
            units = change_set.creates.get("units", {})
            return [named(code=code, name=code, decimals=decimals) for code, decimals in units.items()]
        if section in (Section.MARKETS, Section.GROUPS):
            return [named(code=code, name=code) for code in change_set.creates.get(section, ())]
        if section == Section.CATEGORIES:
            categories = change_set.creates.get("categories", {}).items()
            return [named(code=code, name=name, parent=parent) for code, (name, parent) in categories]
        if section == Section.PRICE_LISTS and keys != set():
            codes = (each.code for each in change_set.lists if each.price_list_id is None)
            return [named(code=code, name=code) for code in codes]
        if section == Section.PRODUCTS and keys != set() and change_set.new_products:
            new = change_set.changes.filter(product=None, new_product__isnull=False)
            new = new if keys is None else new.filter(sku__in=among(keys))
            parents = change_set.creates.get("parents", {})
            wanted = ((sku, parents[sku]) for sku in (parents if keys is None else keys & parents.keys()))
            return [_new_product(*each) for each in (*new.values_list("sku", "new_product"), *wanted)]
        return []


def _new_product(sku: str, described: dict[str, Any]) -> ProductEntry:
    """The entry of a product that a draft creates for its offers."""
    (_, step, first), *_ = sales_units = described["ladders"]
    units = [unit for unit, _, _ in sales_units]
    return ProductEntry.unchecked(
        sku=sku,
        name=described["name"],
        units=units,
        min_order=Decimal(first),
        increment=Decimal(step),
        unit_sizes={unit: Decimal(size) for unit, size in described.get("sizes", {}).items()},
        **{name: described.get(name) for name in ("category", "parent", "price_per")},
    )


def _recoded(table: ObjectTable[E], entry: E, codes: NewCodes) -> E:
    """`entry` with other codes for itself and for all that it names."""
    if not any(codes.values()):
        return entry

    own_code = next((field for field in table.fields if field.name == entry.code_field), None)

    def other(model: Any, code: Any) -> Any:
        return codes.get(model, {}).get(code, code)

    def value(field: Field[Any, Any], given: Any) -> Any:
        if field.is_relation:
            return other(field.related_model, given)
        return other(table.model, given) if field is own_code else given

    if isinstance(entry, RuleEntry):
        steps = renamed(entry.steps, lambda kind, code: other(MODELS[kind], code))
        return entry.model_copy(update={"code": other(table.model, entry.code), "steps": steps})
    columns, parts = entry.rows()
    return table.entry.from_rows(
        {field.name: value(field, columns[field.name]) for field in table.fields},
        {
            relation: [tuple(map(value, part.fields, row)) for row in parts[relation]]
            for relation, part in table.parts.items()
        },
    )
