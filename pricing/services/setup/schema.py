"""The shape of a setup file. A field is named as its model's is, with the file's name as its alias."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from catalog.fields import code_fault
from contracts.currencies import DEFAULT_CURRENCY
from pricing.services.schema import End, Exact, OfferData, Start, Strict


def _checked(code: str) -> str:
    if fault := code_fault(code):
        raise ValueError(f"the code {fault}")
    return code


Code = Annotated[str, AfterValidator(_checked)]


class Named(Strict):
    name: str | None = Field(None, pattern=r"^[^\x00]*$")


class Entry(Named):
    code: Code


class Dated(Strict):
    valid_from: Start = Field(None, alias="from")
    valid_until: End = Field(None, alias="until")


class Settings(Strict):
    combining: Literal["priority", "lowest"] = "priority"
    calculation: Literal["immediate", "deferred"] = "immediate"
    interval_minutes: int = 15
    cost_list: Code | None = None


class Unit(Entry):
    decimals: int = 0


class Category(Entry):
    parent: Code | None = None


class Product(Named):
    sku: Code
    category: Code | None = None
    parent: Code | None = None
    units: list[Code | None] | None = None
    """A null in first place is the unit that it would have anyway: its parent's, or each."""
    min_order: Exact | None = None
    increment: Exact | None = None


class Store(Entry):
    currency: str = DEFAULT_CURRENCY
    market: Code | None = None
    asset_store: Code | None = None
    default_contract: Code | None = None
    tier_display: Literal["all", "first_list"] = "all"


class Account(Entry):
    group: Code | None = None


class Customer(Named):
    username: Code
    account: Code | None = None
    group: Code | None = None
    price_codes: dict[Code, Code] = {}


class Rate(Dated):
    base: str
    currency: str
    rate: Exact


class PriceList(Entry):
    active: bool = True
    tier_mode: Literal["lowest", "nearest"] = "lowest"
    provider: str | None = None
    requires_approval: bool = False
    schedule: list[Dated] = []
    offers: list[OfferData] | None = None


class AssignedList(Strict):
    price_list: Code = Field(alias="list")
    merge: bool = True


class Assignment(Strict):
    account: Code | None = None
    group: Code | None = None
    store: Code | None = None
    fallback: bool = True
    lists: list[AssignedList] = []


class Constant(Entry):
    value: Exact | None = None
    values: dict[str, Exact] = {}


class Rule(Entry):
    steps: list[Any] = []


class Mentions(Strict):
    categories: list[Code] = []
    skus: list[Code] = []


class DatedRule(Dated):
    rule: Code


class Contract(Entry, Dated):
    store: Code | None = None
    base: Code | None = None
    active: bool = True
    accounts: list[Code] = []
    groups: list[Code] = []
    include: Mentions | None = None
    exclude: Mentions | None = None
    rules: list[DatedRule] = []


class Setup(Strict):
    settings: Settings | None = None
    units: list[Unit] = []
    markets: list[Entry] = []
    price_types: list[Entry] = []
    categories: list[Category] = []
    products: list[Product] = []
    stores: list[Store] = []
    groups: list[Entry] = []
    accounts: list[Account] = []
    customers: list[Customer] = []
    rates: list[Rate] = []
    price_lists: list[PriceList] = []
    assignments: list[Assignment] = []
    constants: list[Constant] = []
    rules: list[Rule] = []
    contracts: list[Contract] = []
