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


class NamedEntry(Strict):
    name: str | None = Field(None, pattern=r"^[^\x00]*$")


class CodedEntry(NamedEntry):
    code: Code


class DatedEntry(Strict):
    valid_from: Start = Field(None, alias="from")
    valid_until: End = Field(None, alias="until")


class SettingsEntry(Strict):
    combining: Literal["priority", "lowest"] = "priority"
    calculation: Literal["immediate", "deferred"] = "immediate"
    interval_minutes: int = 15
    cost_list: Code | None = None


class UnitEntry(CodedEntry):
    decimals: int = 0


class CategoryEntry(CodedEntry):
    parent: Code | None = None


class ProductEntry(NamedEntry):
    sku: Code
    category: Code | None = None
    parent: Code | None = None
    units: list[Code | None] | None = None
    """A null in first place is the unit that it would have anyway: its parent's, or each."""
    min_order: Exact | None = None
    increment: Exact | None = None
    unit_sizes: dict[Code, Exact] = {}
    price_per: int | None = None
    pool: str | None = None


class StoreEntry(CodedEntry):
    currency: str = DEFAULT_CURRENCY
    market: Code | None = None
    asset_store: Code | None = None
    default_contract: Code | None = None
    tier_display: Literal["all", "first_list"] = "all"
    pooling: Literal["line", "product", "variants"] = "line"


class AccountEntry(CodedEntry):
    group: Code | None = None


class CustomerEntry(NamedEntry):
    username: Code
    account: Code | None = None
    group: Code | None = None
    price_codes: dict[Code, Code] = {}


class RateEntry(DatedEntry):
    base: str
    currency: str
    rate: Exact


class PriceListEntry(CodedEntry):
    active: bool = True
    tier_mode: Literal["lowest", "nearest"] = "lowest"
    provider: str | None = None
    convert: bool = False
    requires_approval: bool = False
    schedule: list[DatedEntry] = []
    offers: list[OfferData] | None = None


class AssignedListEntry(Strict):
    price_list: Code = Field(alias="list")
    merge: bool = True


class AssignmentEntry(Strict):
    account: Code | None = None
    group: Code | None = None
    store: Code | None = None
    fallback: bool = True
    lists: list[AssignedListEntry] = []


class ConstantEntry(CodedEntry):
    value: Exact | None = None
    values: dict[str, Exact] = {}


class RuleEntry(CodedEntry):
    steps: list[Any] = []


class Mentions(Strict):
    categories: list[Code] = []
    skus: list[Code] = []


class DatedRuleEntry(DatedEntry):
    rule: Code


class ContractEntry(CodedEntry, DatedEntry):
    store: Code | None = None
    base: Code | None = None
    active: bool = True
    accounts: list[Code] = []
    groups: list[Code] = []
    include: Mentions | None = None
    exclude: Mentions | None = None
    rules: list[DatedRuleEntry] = []


class Setup(Strict):
    settings: SettingsEntry | None = None
    units: list[UnitEntry] = []
    markets: list[CodedEntry] = []
    price_types: list[CodedEntry] = []
    categories: list[CategoryEntry] = []
    products: list[ProductEntry] = []
    stores: list[StoreEntry] = []
    groups: list[CodedEntry] = []
    accounts: list[AccountEntry] = []
    customers: list[CustomerEntry] = []
    rates: list[RateEntry] = []
    price_lists: list[PriceListEntry] = []
    assignments: list[AssignmentEntry] = []
    constants: list[ConstantEntry] = []
    rules: list[RuleEntry] = []
    contracts: list[ContractEntry] = []
