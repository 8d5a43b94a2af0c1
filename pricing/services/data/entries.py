"""Entries: each kind of object as a setup file gives it.

Setup files, the records in change sets and the loader all use these shapes. A field is named as its
model's is, with the file's name as its alias, and names another object by its code.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Self, cast

from pydantic import AfterValidator, Field, model_validator
from pydantic_core import to_jsonable_python

from catalog.fields import code_fault
from catalog.numbers import digits_fault, plain
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.currencies import DEFAULT_CURRENCY
from contracts.dates import show_moment
from contracts.periods import Period
from pricing.engine.contracts import Discount
from pricing.services.schema import End, Exact, Start, Strict

Columns = dict[str, Any]
"""The values of an object's own row, by field."""
Parts = Mapping[str, list[tuple[Any, ...]]]
"""The rows of other tables that belong to an object, by relation."""

KEY_SEPARATOR = "\n"
"""Joins the parts of a key. No code can hold it."""


def _checked(code: str) -> str:
    if fault := code_fault(code):
        raise ValueError(f"the code {fault}")
    return code


def _as_stored(number: Decimal) -> Decimal:
    if fault := digits_fault(number):
        raise ValueError(f"the number {fault}")
    return Decimal(plain(number))


Code = Annotated[str, AfterValidator(_checked)]
Stored = Annotated[Exact, AfterValidator(_as_stored)]
"""A number as it is read back from the database, so that a record of 5.0 equals one of 5."""


class Entry(Strict):
    """One object. Most have a code; the rest say what else they are matched by."""

    code_field: ClassVar[str] = ""

    @classmethod
    def unchecked(cls, **fields: Any) -> Self:
        """An entry of values that are known to be valid."""
        return cast(Self, cls.model_construct(**fields))

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        """The entry of an object that was read from the database."""
        return cls.unchecked(**columns)

    def rows(self) -> tuple[Columns, Parts]:
        """The reverse of `from_rows`. Fields that the object's own row lacks may be among the columns."""
        return vars(self), {}

    @property
    def key(self) -> str:
        """What a setup file matches the object by."""
        return getattr(self, self.code_field) if self.code_field else ""

    @property
    def label(self) -> str:
        """What pages call the object."""
        return self.key

    def as_record(self) -> dict[str, Any]:
        """The JSON that a change set stores. Its moments are in UTC, whatever the site's zone becomes."""
        return to_jsonable_python(self.model_dump())


class NamedEntry(Entry):
    name: str | None = Field(None, pattern=r"^[^\x00]*$")

    @property
    def label(self) -> str:
        return self.name or self.key


class CodedEntry(NamedEntry):
    code_field = "code"

    code: Code


class PeriodEntry(Strict):
    valid_from: Start = Field(None, alias="from")
    valid_until: End = Field(None, alias="until")

    @property
    def period(self) -> Period:
        return Period(self.valid_from, self.valid_until)


def _in_time_order(entry: PeriodEntry) -> tuple[object, ...]:
    return entry.period.some_moment, entry.valid_until is None, entry.valid_until


class SettingsEntry(Entry):
    combining: Literal["priority", "lowest"] = "priority"
    calculation: Literal["immediate", "deferred"] = "immediate"
    interval_minutes: int = 15
    cost_list: Code | None = None
    min_margin: Stored | None = None
    approval: Literal["lists", "everything"] = "lists"

    @property
    def label(self) -> str:
        return "pricing settings"


class UnitEntry(CodedEntry):
    decimals: int = 0


class CategoryEntry(CodedEntry):
    parent: Code | None = None


class ProductEntry(NamedEntry):
    code_field = "sku"

    sku: Code
    category: Code | None = None
    parent: Code | None = None
    units: list[Code | None] | None = None
    """A null in first place is the unit that it would have anyway: its parent's, or each."""
    min_order: Exact | None = None
    increment: Exact | None = None
    unit_sizes: dict[Code, Exact] = Field(default_factory=dict)
    price_per: int | None = None
    pool: str | None = None

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        others: dict[str, Decimal | None] = dict(parts["unit_links"])
        default = columns.pop("unit")
        units = [default, *others] if default or others else None
        sizes = {code: size for code, size in others.items() if size}
        return cls.unchecked(**columns, units=units, unit_sizes=sizes)

    def rows(self) -> tuple[Columns, Parts]:
        default, *others = dict.fromkeys(self.units or [None])
        links = [(code, self.unit_sizes.get(code)) for code in others if code]
        return vars(self) | {"unit": default}, {"unit_links": links}

    @property
    def label(self) -> str:
        return self.sku


class StoreEntry(CodedEntry):
    currency: str = DEFAULT_CURRENCY
    market: Code | None = None
    asset_store: Code | None = None
    default_contract: Code | None = None
    tier_display: Literal["all", "first_list"] = "all"
    pooling: Literal["line", "product", "variants"] = "line"
    list_prices: Code | None = None
    currencies: list[Code] = Field(default_factory=list)
    markets: list[Code] = Field(default_factory=list)

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        return cls.unchecked(**columns, markets=sorted(code for (code,) in parts["markets"]))

    def rows(self) -> tuple[Columns, Parts]:
        markets = [(code,) for code in dict.fromkeys(self.markets)]
        return vars(self) | {"currencies": sorted(set(self.currencies))}, {"markets": markets}


class AccountEntry(CodedEntry):
    group: Code | None = None


class CustomerEntry(NamedEntry):
    code_field = "username"

    username: Code
    account: Code | None = None
    group: Code | None = None
    price_codes: dict[Code, Code] = Field(default_factory=dict)

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        return cls.unchecked(**columns, price_codes=dict(sorted(parts["price_codes"])))

    def rows(self) -> tuple[Columns, Parts]:
        return vars(self), {"price_codes": list(self.price_codes.items())}


class RateEntry(Entry, PeriodEntry):
    base: str
    currency: str
    rate: Exact

    @property
    def key(self) -> str:
        start = self.valid_from.isoformat() if self.valid_from else ""
        return KEY_SEPARATOR.join([self.base, self.currency, start])

    @property
    def label(self) -> str:
        start = f" from {show_moment(self.valid_from)}" if self.valid_from else ""
        return f"{self.base} to {self.currency}{start}"


class PriceListEntry(CodedEntry):
    active: bool = True
    tier_mode: Literal["lowest", "nearest"] = "lowest"
    provider: str | None = None
    convert: bool = False
    promotion: bool = False
    requires_approval: bool = False
    schedule: list[PeriodEntry] = Field(default_factory=list)

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        windows = (PeriodEntry.model_construct(valid_from=a, valid_until=b) for a, b in parts["schedule"])
        return cls.unchecked(**columns, schedule=sorted(windows, key=_in_time_order))

    def rows(self) -> tuple[Columns, Parts]:
        return vars(self), {"schedule": [window.period for window in self.schedule]}


class AssignedListEntry(Strict):
    price_list: Code = Field(alias="list")
    merge: bool = True


class AssignmentEntry(Entry):
    account: Code | None = None
    group: Code | None = None
    store: Code | None = None
    fallback: bool = True
    lists: list[AssignedListEntry] = Field(default_factory=list)

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        in_order = sorted(parts["lists"], key=lambda row: row[0])
        lists = [
            AssignedListEntry.model_construct(price_list=code, merge=merge) for _, code, merge in in_order
        ]
        return cls.unchecked(**columns, lists=lists)

    def rows(self) -> tuple[Columns, Parts]:
        return vars(self), {
            "lists": [(at, each.price_list, each.merge) for at, each in enumerate(self.lists)]
        }

    @property
    def key(self) -> str:
        return assignment_key(self.account, self.group, self.store)

    @property
    def label(self) -> str:
        owner = f"account {self.account}" if self.account else f"group {self.group}" if self.group else ""
        store = f"store {self.store}" if self.store else ""
        return "Lists of " + (" in ".join(filter(None, [owner, store])) or "the system")


def assignment_key(account: str | None, group: str | None, store: str | None) -> str:
    return KEY_SEPARATOR.join([account or "", group or "", store or ""])


class ConstantEntry(CodedEntry):
    value: Exact | None = None
    values: dict[str, Exact] = Field(default_factory=dict)

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        return cls.unchecked(**columns, values=dict(sorted(parts["currency_values"])))

    def rows(self) -> tuple[Columns, Parts]:
        return vars(self), {"currency_values": list(self.values.items())}


class RuleEntry(CodedEntry):
    steps: list[Any] = Field(default_factory=list)


class Mentions(Strict):
    """The categories and products on one side of a catalog filter."""

    categories: list[Code] = Field(default_factory=list)
    skus: list[Code] = Field(default_factory=list)


class DatedRuleEntry(PeriodEntry):
    rule: Code


class DiscountEntry(PeriodEntry):
    """A percentage off a SKU, a category or, with neither, everything."""

    percent: Annotated[Stored, Field(ge=0, le=100)]
    sku: Code | None = None
    category: Code | None = None
    min_quantity: Annotated[Stored, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _is_for_one_thing(self) -> Self:
        if self.sku and self.category:
            raise ValueError("a discount is for a SKU or for a category, not both")
        return self

    @classmethod
    def from_row(cls, row: tuple[Any, ...]) -> "DiscountEntry":
        return cls.model_construct(**dict(zip(_DISCOUNT_ROW, row, strict=True)))

    @classmethod
    def of(cls, discount: Discount) -> "DiscountEntry":
        percent, sku, category, min_quantity, period = discount
        return cls.from_row((percent, sku, category, min_quantity or None, *period))

    def row(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _DISCOUNT_ROW)

    def as_discount(self) -> Discount:
        return Discount(self.percent, self.sku, self.category, self.min_quantity or Decimal(0), self.period)


_DISCOUNT_ROW = ("percent", "sku", "category", "min_quantity", "valid_from", "valid_until")


class ContractEntry(CodedEntry, PeriodEntry):
    store: Code | None = None
    base: Code | None = None
    active: bool = True
    accounts: list[Code] = Field(default_factory=list)
    groups: list[Code] = Field(default_factory=list)
    include: Mentions | None = None
    exclude: Mentions | None = None
    rules: list[DatedRuleEntry] = Field(default_factory=list)
    net_prices: Code | None = None
    discounts: list[DiscountEntry] = Field(default_factory=list)
    renews: Code | None = None

    @classmethod
    def from_rows(cls, columns: Columns, parts: Parts) -> Self:
        def codes(relation: str) -> list[str]:
            return sorted(code for (code,) in parts[relation])

        for side in ("include", "exclude"):
            mentioned = {"categories": codes(f"{side}_categories"), "skus": codes(f"{side}_products")}
            columns[side] = Mentions.model_construct(None, **mentioned)
        dated = (
            DatedRuleEntry.model_construct(rule=rule, valid_from=start, valid_until=end)
            for rule, start, end in parts["dated_rules"]
        )
        return cls.unchecked(
            **columns,
            accounts=codes("accounts"),
            groups=codes("groups"),
            rules=sorted(dated, key=_in_time_order),
            discounts=list(map(DiscountEntry.from_row, parts["discounts"])),
        )

    def rows(self) -> tuple[Columns, Parts]:
        sets = {"accounts": self.accounts, "groups": self.groups}
        for side, mentions in (
            ("include", self.include or Mentions()),
            ("exclude", self.exclude or Mentions()),
        ):
            sets |= {f"{side}_categories": mentions.categories, f"{side}_products": mentions.skus}
        parts = {relation: [(code,) for code in dict.fromkeys(codes)] for relation, codes in sets.items()}
        return vars(self), {
            **parts,
            "dated_rules": [(each.rule, *each.period) for each in self.rules],
            "discounts": [each.row() for each in self.discounts],
        }

    @property
    def audiences(self) -> set[str]:
        """The accounts and groups that are entitled to it, such as `account:acme`."""
        entitled = ((ACCOUNT, self.accounts), (GROUP, self.groups))
        return {str(Audience(kind, code)) for kind, codes in entitled for code in codes}
