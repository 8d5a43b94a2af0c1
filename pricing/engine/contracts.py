"""Contracts: their chains, the rule in force, and catalog filters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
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


@dataclass(frozen=True)
class Contract:
    """A deal that gives some accounts or groups a price rule, for some products and for a period."""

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

    def __str__(self) -> str:
        return self.name or self.code

    @property
    def audiences(self) -> list[str]:
        """The accounts and then the groups that are entitled to it, such as `account:acme`."""
        entitled = ((ACCOUNT, self.accounts), (GROUP, self.groups))
        return [str(Audience(kind, code)) for kind, codes in entitled for code in sorted(codes)]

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

    def includes(self, item: Item) -> bool:
        return self.filter is None or self.filter.includes(item)


class RulePeriod(NamedTuple):
    """A period in which one rule is in force, or none."""

    period: Period
    rule: str | None
    owner: Contract | None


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
    return ContractInForce(
        lineage[0], chain, rule, owner, next((contract.filter for contract in chain if contract.filter), None)
    )


def turning_points(contracts: Iterable[Contract]) -> set[datetime | None]:
    """The moments at which one of `contracts` or of their rules starts or ends."""
    return {
        moment
        for contract in contracts
        for period in (contract.period, *(dated.period for dated in contract.rules))
        for moment in period
    }


def rule_periods(lineage: Sequence[Contract], span: Period) -> list[RulePeriod]:
    """`span` cut into periods, each with the rule that the first contract of `lineage` has then."""
    found: list[RulePeriod] = []
    for period in span.split(turning_points(lineage)):
        in_force = contract_in_force(lineage, period.some_moment)
        if found and (found[-1].rule, found[-1].owner) == (in_force.rule, in_force.rule_owner):
            period = Period(found.pop().period.start, period.end)
        found.append(RulePeriod(period, in_force.rule, in_force.rule_owner))
    return found
