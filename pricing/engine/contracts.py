"""Contracts: their chains, the rule in force, their discounts, and catalog filters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.periods import ALWAYS, Period
from pricing.engine.products import Item


@dataclass(frozen=True)
class CatalogFilter:
    """The products and categories that a contract includes or excludes."""

    include_skus: frozenset[str] = frozenset()
    exclude_skus: frozenset[str] = frozenset()
    include_categories: frozenset[str] = frozenset()
    exclude_categories: frozenset[str] = frozenset()

    def includes(self, item: Item) -> bool:
        """Whether the filter lets `item` through. The most specific mention decides; a tie excludes."""
        for codes, included, excluded in (
            ((item.sku, item.parent), self.include_skus, self.exclude_skus),
            (item.categories, self.include_categories, self.exclude_categories),
        ):
            for code in codes:
                if code in excluded or code in included:
                    return code not in excluded
        return not (self.include_skus or self.include_categories)


class DatedRule(NamedTuple):
    """The code of a price rule, and the period for which a contract uses it."""

    rule: str
    period: Period = ALWAYS


Mention = tuple[str | None, str | None]
"""What a discount is for: a SKU and None, None and a category, or neither for everything."""


class Discount(NamedTuple):
    """A percentage off a product, a category or everything, from a minimum quantity in the default unit."""

    percent: Decimal
    sku: str | None = None
    category: str | None = None
    min_quantity: Decimal = Decimal(0)
    period: Period = ALWAYS

    @property
    def mention(self) -> Mention:
        return self.sku, self.category

    @property
    def factor(self) -> Fraction:
        """What it multiplies a price by."""
        return 1 - Fraction(self.percent) / 100


@dataclass(frozen=True)
class Contract:
    """A deal that gives some accounts or groups a rule or terms, for some products and for a period."""

    code: str
    name: str = ""
    active: bool = True
    period: Period = ALWAYS
    store: str | None = None
    base: str | None = None
    accounts: frozenset[str] = frozenset()
    groups: frozenset[str] = frozenset()
    filter: CatalogFilter | None = None
    rules: tuple[DatedRule, ...] = ()
    net_prices: str | None = None
    """The code of the list whose prices are final."""
    discounts: tuple[Discount, ...] = ()

    def __str__(self) -> str:
        return self.name or self.code

    @property
    def audiences(self) -> list[str]:
        """The accounts and then the groups that are entitled to it, such as `account:acme`."""
        entitled = ((ACCOUNT, self.accounts), (GROUP, self.groups))
        return [str(Audience(kind, code)) for kind, codes in entitled for code in sorted(codes)]

    @property
    def has_terms(self) -> bool:
        return bool(self.net_prices or self.discounts)

    @cached_property
    def discounts_by_mention(self) -> Mapping[Mention, Sequence[Discount]]:
        """Its discounts by what they are for, each with the highest minimum first."""
        found: dict[Mention, list[Discount]] = {}
        for discount in sorted(self.discounts, key=lambda each: each.min_quantity, reverse=True):
            found.setdefault(discount.mention, []).append(discount)
        return found

    def runs_at(self, moment: datetime) -> bool:
        return self.active and self.period.covers(moment)


class ContractInForce(NamedTuple):
    """A contract at one moment, with the rule and the catalog filter that it has or inherits then."""

    contract: Contract
    chain: tuple[Contract, ...]
    """The running contracts that it inherits from, itself first."""
    rule: str | None
    rule_owner: Contract | None
    filter: CatalogFilter | None
    from_combined: bool = False
    """Whether its discounts come off the combined price list, since it has no rule to inherit."""

    def includes(self, item: Item) -> bool:
        return self.filter is None or self.filter.includes(item)


class RulePeriod(NamedTuple):
    """A period in which one rule is in force, or none."""

    period: Period
    rule: str | None
    owner: Contract | None
    from_combined: bool = False
    """As for `ContractInForce`: terms need no rule."""

    @property
    def is_gap(self) -> bool:
        return self.rule is None and not self.from_combined


def has_only_terms(contracts: Sequence[Contract]) -> bool:
    """Whether some of `contracts` have terms, and none has a rule at any time."""
    return any(each.has_terms for each in contracts) and not any(each.rules for each in contracts)


def contract_in_force(lineage: Sequence[Contract], moment: datetime) -> ContractInForce:
    """The first contract of `lineage` as it stands at `moment`. The rest are all that it inherits from."""
    chain = tuple(contract for contract in lineage if contract.runs_at(moment))
    rule, owner = next(
        (
            (dated.rule, contract)
            for contract in chain
            for dated in contract.rules
            if dated.period.covers(moment)
        ),
        (None, None),
    )
    catalog_filter = next((contract.filter for contract in chain if contract.filter), None)
    return ContractInForce(lineage[0], chain, rule, owner, catalog_filter, has_only_terms(lineage))


def turning_points(contracts: Iterable[Contract]) -> set[datetime | None]:
    """The moments at which one of `contracts`, or of their rules or discounts, starts or ends."""
    return {
        moment
        for contract in contracts
        for period in (
            contract.period,
            *(each.period for each in contract.rules),
            *(each.period for each in contract.discounts),
        )
        for moment in period
    }


def rule_periods(lineage: Sequence[Contract], span: Period) -> list[RulePeriod]:
    """`span` cut into periods, each with the rule that the first contract of `lineage` has then."""
    found: list[RulePeriod] = []
    for period in span.split(turning_points(lineage)):
        in_force = contract_in_force(lineage, period.some_moment)
        if found and (found[-1].rule, found[-1].owner) == (in_force.rule, in_force.rule_owner):
            period = Period(found.pop().period.start, period.end)
        found.append(RulePeriod(period, in_force.rule, in_force.rule_owner, in_force.from_combined))
    return found
