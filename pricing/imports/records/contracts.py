"""A contract's dated rules, net prices and discounts as columns of its file."""

import re
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.timezone import get_default_timezone

from catalog.models import Category, Product
from catalog.numbers import digits_fault, plain
from catalog.resources.columns import CodeIndex, LinkColumn, SetColumn, SetItems
from contracts.dates import read_moment, write_moment
from contracts.models import Contract
from contracts.models import Discount as DiscountRow
from contracts.periods import Period
from contracts.resources import ContractResource
from pricing.engine.contracts import DatedRule, Discount
from pricing.engine.rules.validation import Rules
from pricing.engine.terms import discount_faults
from pricing.imports.records.amounts import read_percent
from pricing.models import ContractRule, PriceList, Rule
from pricing.services.data.shop import load_rules
from pricing.services.rules.storage import contract_rule_faults

_EXAMPLES = (
    "5% off everything; 12% off category tools; 15% off product BOLT for 100 or more until 2030-06-30."
)
_DISCOUNT = re.compile(
    r"(?P<percent>[0-9.]+\s*%)(?:\s+off)?"
    r"(?:\s+(?:everything|(?:product|sku)\s+(?P<sku>.+?)|category\s+(?P<category>.+?)))?"
    r"(?:\s+for\s+(?P<minimum>[0-9]+(?:\.[0-9]+)?)\s+or\s+more)?",
    re.IGNORECASE,
)
_DATED = re.compile(r"(.+?)(?:\s+from\s+(\d.*?))?(?:\s+until\s+(\d.*?))?$", re.IGNORECASE | re.DOTALL)


class DatedRules(SetColumn):
    """The column whose cells read “summer until 2030-08-31; standard from 2030-09-01”."""

    table = ContractRule
    owner = "contract_id"
    stored_in = ("rule_id", "valid_from", "valid_until")

    def __init__(self) -> None:
        hint = "Rule codes, with any dates: summer until 2030-08-31; standard from 2030-09-01."
        super().__init__("dated_rules", "rule", "price rule", "price rules", hint=hint)
        self.codes = CodeIndex(Rule)

    @cached_property
    def rules(self) -> Rules:
        return load_rules()

    def read(self, cell: str, current: SetItems) -> SetItems:
        items = super().read(cell, current)
        dated = sorted((DatedRule(self.codes.code_of(pk), Period(*ends)) for pk, *ends in items), key=str)
        if faults := contract_rule_faults(dated, self.rules):
            raise ValueError(" ".join(faults))
        return items

    def read_item(self, text: str) -> tuple[Any, ...]:
        code, period = _read_dated(text)
        return self.codes.find(code), *period

    def write_item(self, item: tuple[Any, ...]) -> str:
        pk, start, end = item
        return self.codes.code_of(pk) + _write_period(Period(start, end))


class Discounts(SetColumn):
    """The column whose cells read “5% off everything; 12% off category tools for 10 or more”."""

    table = DiscountRow
    owner = "contract_id"
    stored_in = ("percent", "product_id", "category_id", "min_quantity", "valid_from", "valid_until")

    def __init__(self) -> None:
        super().__init__("discounts", "discount", hint=f"Such as {_EXAMPLES}")
        self.products, self.categories = CodeIndex(Product, "sku"), CodeIndex(Category)

    def read(self, cell: str, current: SetItems) -> SetItems:
        items = super().read(cell, current)
        if faults := discount_faults(list(map(self._discount, items)), get_default_timezone()):
            raise ValueError(" ".join(faults))
        return current if list(map(self._discount, items)) == list(map(self._discount, current)) else items

    def read_item(self, text: str) -> tuple[Any, ...]:
        rest, period = _read_dated(text)
        if not (match := _DISCOUNT.fullmatch(rest)):
            raise ValueError(f"“{text}” is not a discount such as {_EXAMPLES}")
        sku, category, minimum = match.group("sku", "category", "minimum")
        if minimum and (fault := digits_fault(Decimal(minimum))):
            raise ValueError(f"In “{text}”, the minimum {fault}.")
        return (
            read_percent(match["percent"]),
            sku and self.products.find(sku),
            category and self.categories.find(category),
            Decimal(minimum or 0) or None,
            *period,
        )

    def write_item(self, item: tuple[Any, ...]) -> str:
        percent, sku, category, minimum, period = self._discount(item)
        subject = f"product {sku}" if sku else f"category {category}" if category else "everything"
        reached = f" for {plain(minimum)} or more" if minimum else ""
        return f"{plain(percent)}% off {subject}{reached}{_write_period(period)}"

    def _discount(self, item: tuple[Any, ...]) -> Discount:
        percent, product, category, minimum, *ends = item
        mention = (product and self.products.code_of(product), category and self.categories.code_of(category))
        return Discount(percent, *mention, minimum or Decimal(0), Period(*ends))


def _read_dated(text: str) -> tuple[str, Period]:
    """What comes before any “from” and “until” in an item, and the period that those give."""
    rest, start, end = next(_DATED.finditer(text)).groups()
    period = Period(read_moment(start), read_moment(end, end=True))
    if period.is_empty:
        raise ValueError(f"In “{text}”, the end must come after the start.")
    return rest, period


def _write_period(period: Period) -> str:
    since = f" from {write_moment(period.start)}" if period.start else ""
    return since + (f" until {write_moment(period.end, end=True)}" if period.end else "")


class ContractWithRulesResource(ContractResource):
    rules = DatedRules()
    net_prices = LinkColumn(
        "net_prices_id", CodeIndex(PriceList), "net price list", hint="A price list's code."
    )
    discounts = Discounts()
    renews = LinkColumn("renews_id", CodeIndex(Contract), hint="The code of the contract that it follows.")


class ContractWithTermsResource(ContractWithRulesResource):
    """For exports to someone who may not see all the rules."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        del self.fields["rules"], self.columns["rules"]
