"""The tables of all that bears on a price apart from offers, and reading their rows as entries."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from django.db.models import Field, Model, Q, Value
from django.db.models.functions import Coalesce

from catalog.models import Category, Product, Unit
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, PriceType, Store
from pricing import models
from pricing.engine.rules.steps import renamed
from pricing.models import Section
from pricing.services.data import entries
from pricing.services.data.codes import code_field
from pricing.services.data.database import among
from pricing.services.data.entries import KEY_SEPARATOR, Entry

E = TypeVar("E", bound=Entry)

SETTINGS_ID = 1

_CURRENT_CODE = Coalesce(*(f"{field}__{code}" for field, code in models.RuleReference.TARGETS.values()))


class StoredEntry(NamedTuple, Generic[E]):
    """An object's entry with its id, which is None for one that a draft has yet to create."""

    id: int | None
    entry: E


class Part(NamedTuple):
    """A table whose rows belong to an object, such as the windows of a list's schedule."""

    model: Any
    owner: str
    """The field that points at the object."""
    fields: tuple[Field[Any, Any], ...]

    @property
    def is_set(self) -> bool:
        """Whether it is the table of a many-to-many field."""
        return bool(self.model._meta.auto_created)

    @property
    def joined_paths(self) -> list[str]:
        """The lookups that read its fields, after the name of the object's relation."""
        fields: Any = self.fields
        return [code_field(each.related_model) if self.is_set else _code_path(each) for each in fields]


class ObjectTable(Generic[E]):
    """Where one kind of object is stored: its own row, and the rows of its parts.

    `parts` gives the fields of each relation that belongs to the object. A many-to-many field needs none.
    """

    def __init__(self, section: Section, model: Any, entry: type[E], **parts: tuple[str, ...]) -> None:
        self.section, self.model, self.entry = section, model, entry
        self.fields = [
            field for field in model._meta.concrete_fields if field.editable and not field.primary_key
        ]
        self.parts = {relation: self._part(relation, names) for relation, names in parts.items()}

    def _part(self, relation: str, names: tuple[str, ...]) -> Part:
        link = self.model._meta.get_field(relation)
        if link.many_to_many:
            model, owner = link.remote_field.through, link.m2m_field_name()
            names = (link.m2m_reverse_field_name(),)
        else:
            model, owner = link.related_model, link.field.name
        return Part(model, owner, tuple(map(model._meta.get_field, names)))

    def parse(self, record: Mapping[str, Any]) -> E:
        """The entry that a change set has recorded."""
        return self.entry.model_validate(record)

    def read(self, where: Q | None = None, **part_filters: Q) -> dict[int, E]:
        """The entries of the objects that `where` finds, by id.

        This takes one query, and one more where there are many-to-many fields after the first part. Those
        are read whole, unless `part_filters` narrows them.
        """
        names = [field.name for field in self.fields]
        paths, spans = [_code_path(field) for field in self.fields], {}
        for relation, part in self._joined.items():
            spans[relation] = slice(len(paths), len(paths) + 1 + len(part.fields))
            paths += (f"{relation}__{path}" for path in ("pk", *part.joined_paths))
        rows = self.model.objects.filter(where or Q()).order_by("pk", *(f"{each}__pk" for each in spans))
        columns: dict[int, dict[str, Any]] = {}
        parts: dict[int, dict[str, list[tuple[Any, ...]]]] = defaultdict(lambda: defaultdict(list))
        seen = set()
        for pk, *values in rows.values_list("pk", *paths):
            if pk not in columns:
                columns[pk] = dict(zip(names, values, strict=False))
            for relation, span in spans.items():
                row_id, *row = values[span]
                if row_id and (relation, row_id) not in seen:  # Two joins repeat each other's rows.
                    seen.add((relation, row_id))
                    parts[pk][relation].append(tuple(row))
        for pk, relation, code in self._read_sets(columns, part_filters):
            parts[pk][relation].append((code,))
        return {pk: self.entry.from_rows(own, parts[pk]) for pk, own in columns.items()}

    @cached_property
    def _joined(self) -> dict[str, Part]:
        """The parts that are read with the object's own row: the first, and all that are not sets."""
        numbered = enumerate(self.parts.items())
        return {relation: part for index, (relation, part) in numbered if not (index and part.is_set)}

    def _read_sets(self, ids: Collection[int], filters: Mapping[str, Q]) -> Iterable[tuple[int, str, str]]:
        """The codes in all the other parts, which are many-to-many fields."""
        queries = [
            model.objects.filter(filters.get(relation, Q()), **{f"{owner}__in": among(ids)}).values_list(
                owner, Value(relation), _code_path(fields[0])
            )
            for relation, (model, owner, fields) in self.parts.items()
            if ids and relation not in self._joined
        ]
        return queries[0].union(*queries[1:], all=True) if queries else ()

    def by_id(self, ids: Collection[int]) -> dict[int, E]:
        return self.read(Q(pk__in=among(ids))) if ids else {}

    def having(self, keys: Collection[str]) -> Q:
        """A condition that finds the objects with these keys, and perhaps a few more."""
        return Q(**{f"{self.entry.code_field}__in": among(keys)})

    def by_key(self, keys: Collection[str]) -> dict[str, StoredEntry[E]]:
        found = self.read(self.having(keys)) if keys else {}
        return {entry.key: StoredEntry(pk, entry) for pk, entry in found.items()}

    @cached_property
    def links(self) -> list[tuple[Any, str, Field[Any, Any]]]:
        """Each field by which these objects name others: its model, the way back to the object, itself."""
        tables = [Part(self.model, "pk", tuple(self.fields)), *self.parts.values()]
        return [
            (model, owner, field) for model, owner, fields in tables for field in fields if field.is_relation
        ]


class _SettingsTable(ObjectTable[entries.SettingsEntry]):
    """The one row of settings, which counts as there, with the defaults, until it is first saved."""

    def read(self, where: Q | None = None, **part_filters: Q) -> dict[int, entries.SettingsEntry]:
        return super().read() or {SETTINGS_ID: entries.SettingsEntry()}

    def having(self, keys: Collection[str]) -> Q:
        return Q()


class _RateTable(ObjectTable[entries.RateEntry]):
    def having(self, keys: Collection[str]) -> Q:
        bases, currencies, _ = _key_parts(keys)
        return Q(base__in=among(bases), currency__in=among(currencies))


class _AssignmentTable(ObjectTable[entries.AssignmentEntry]):
    def having(self, keys: Collection[str]) -> Q:
        accounts, groups, _ = _key_parts(keys)
        return (
            Q(account=None, group=None)
            | Q(account__in=Account.objects.filter(code__in=among(accounts)))
            | Q(group__in=CustomerGroup.objects.filter(code__in=among(groups)))
        )


class _RuleTable(ObjectTable[entries.RuleEntry]):
    """Stored steps hold codes as they were when saved. A rule's references tie each to its object."""

    def read(self, where: Q | None = None, **part_filters: Q) -> dict[int, entries.RuleEntry]:
        rows = list(models.Rule.objects.filter(where or Q()).values_list("pk", "code", "name", "steps"))
        codes: dict[int, dict[tuple[str, str], str]] = defaultdict(dict)
        references = models.RuleReference.objects.filter(rule__in=among(row[0] for row in rows))
        found = references.values_list("rule", "kind", "written_as", _CURRENT_CODE) if rows else ()
        for pk, kind, written, current in found:
            codes[pk][kind, written] = current
        return {
            pk: entries.RuleEntry.model_construct(code=code, name=name, steps=_with_codes(steps, codes[pk]))
            for pk, code, name, steps in rows
        }

    @cached_property
    def links(self) -> list[tuple[Any, str, Field[Any, Any]]]:
        reference: Any = models.RuleReference
        return [
            (reference, "rule", reference._meta.get_field(name)) for name, _ in reference.TARGETS.values()
        ]


def _with_codes(steps: Any, codes: Mapping[tuple[str, str], str]) -> Any:
    if all(written == current for (_, written), current in codes.items()):
        return steps
    return renamed(steps, lambda kind, code: codes.get((kind, code), code))


def _key_parts(keys: Iterable[str]) -> Iterator[set[str]]:
    return map(set, zip(*(key.split(KEY_SEPARATOR) for key in keys), strict=True))


def _code_path(field: Any) -> str:
    """The lookup that reads a field, or the code of the object that it points at."""
    return f"{field.name}__{code_field(field.related_model)}" if field.is_relation else field.name


_PERIOD = ("valid_from", "valid_until")

SETTINGS = _SettingsTable(Section.SETTINGS, models.PricingSettings, entries.SettingsEntry)
UNITS = ObjectTable(Section.UNITS, Unit, entries.UnitEntry)
MARKETS = ObjectTable(Section.MARKETS, Market, entries.CodedEntry)
PRICE_TYPES = ObjectTable(Section.PRICE_TYPES, PriceType, entries.CodedEntry)
CATEGORIES = ObjectTable(Section.CATEGORIES, Category, entries.CategoryEntry)
PRODUCTS = ObjectTable(Section.PRODUCTS, Product, entries.ProductEntry, unit_links=("unit", "size"))
STORES = ObjectTable(Section.STORES, Store, entries.StoreEntry, markets=())
GROUPS = ObjectTable(Section.GROUPS, CustomerGroup, entries.CodedEntry)
ACCOUNTS = ObjectTable(Section.ACCOUNTS, Account, entries.AccountEntry)
CUSTOMERS = ObjectTable(
    Section.CUSTOMERS, Customer, entries.CustomerEntry, price_codes=("price_type", "code")
)
RATES = _RateTable(Section.RATES, models.Rate, entries.RateEntry)
PRICE_LISTS = ObjectTable(Section.PRICE_LISTS, models.PriceList, entries.PriceListEntry, schedule=_PERIOD)
ASSIGNMENTS = _AssignmentTable(
    Section.ASSIGNMENTS, models.Assignment, entries.AssignmentEntry, lists=("position", "price_list", "merge")
)
CONSTANTS = ObjectTable(
    Section.CONSTANTS, models.Constant, entries.ConstantEntry, currency_values=("currency", "value")
)
RULES = _RuleTable(Section.RULES, models.Rule, entries.RuleEntry)
CONTRACTS = ObjectTable(
    Section.CONTRACTS,
    Contract,
    entries.ContractEntry,
    dated_rules=("rule", *_PERIOD),
    discounts=("percent", "product", "category", "min_quantity", *_PERIOD),
    **{field.name: () for field in Contract._meta.many_to_many},
)

TABLES: dict[str, ObjectTable[Any]] = {
    table.section: table
    for table in (
        *(SETTINGS, UNITS, MARKETS, PRICE_TYPES, CATEGORIES, PRODUCTS, STORES, GROUPS, ACCOUNTS, CUSTOMERS),
        *(RATES, PRICE_LISTS, ASSIGNMENTS, CONSTANTS, RULES, CONTRACTS),
    )
}
"""By section, in the order of a setup file."""
TABLE_OF_MODEL: dict[type[Model], ObjectTable[Any]] = {table.model: table for table in TABLES.values()}


def users_of(table: ObjectTable[Any], ids: Collection[int]) -> Iterator[tuple[ObjectTable[Any], int, int]]:
    """The objects that name one of these: each as its table, its id, and the id of the one that it names."""
    for other in TABLES.values() if ids else ():
        for model, owner, field in other.links:
            if field.related_model is table.model:
                rows = model.objects.filter(**{f"{field.name}__pk__in": among(ids)}).order_by()
                yield from ((other, *pair) for pair in rows.values_list(owner, f"{field.name}__pk"))
