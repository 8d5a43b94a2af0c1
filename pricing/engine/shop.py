"""All that decides a price apart from the products and their offers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.currencies import DEFAULT_CURRENCY
from contracts.periods import ALWAYS, Period
from pricing.engine.assignments import Assignment, AssignmentKey, Combining, Level
from pricing.engine.contracts import Contract, has_only_terms
from pricing.engine.conversions import ExchangeRate
from pricing.engine.offers import TierMode
from pricing.engine.rules.steps import Rule
from pricing.engine.scopes import Purchase


@dataclass(frozen=True)
class PriceList:
    """A price list without its offers. With a `schedule`, it runs only in those periods."""

    code: str
    name: str = ""
    active: bool = True
    schedule: tuple[Period, ...] = ()
    provider: str = ""
    id: int | None = None
    tier_mode: TierMode = TierMode.LOWEST
    """As entered. Optimized prices carry the mode that they were made with."""
    convert: bool = False
    """Whether its offers in another currency stand in where it has none in the currency needed."""
    promotion: bool = False
    """Whether it counts in the combined price list only where it is cheaper than the other lists."""

    def __str__(self) -> str:
        return self.name or self.code

    def runs_at(self, moment: datetime) -> bool:
        return self.active and (not self.schedule or any(window.covers(moment) for window in self.schedule))


class Pooling(StrEnum):
    """Which lines of a cart add up to reach a tier."""

    LINE = "line"
    PRODUCT = "product"
    VARIANTS = "variants"


@dataclass(frozen=True)
class Store:
    """A shop front. The default values stand in for one on a site that has none."""

    code: str | None = None
    name: str = ""
    currency: str = DEFAULT_CURRENCY
    market: str = ""
    default_contract: str | None = None
    asset_store: "Store | None" = None
    first_list_display: bool = False
    pooling: Pooling = Pooling.LINE
    list_prices: str | None = None
    """The code of the list whose price a quote gives beside a lower one."""
    currencies: tuple[str, ...] = ()
    """Those that it sells in besides its own. They decide what is checked, and refuse no quote."""
    markets: tuple[str, ...] = ()
    """Likewise, those besides its own."""

    @property
    def default_contracts(self) -> list[str]:
        """Its own default contract, then its asset store's."""
        own = [self.default_contract] if self.default_contract else []
        return own + (self.asset_store.default_contracts if self.asset_store else [])


@dataclass(frozen=True)
class Shopper:
    """A guest or a customer in one store, market and currency, at one moment."""

    store: Store
    at: datetime
    currency: str = DEFAULT_CURRENCY
    market: str = ""
    customer: str | None = None
    account: str | None = None
    group: str | None = None
    """The account's group if it has one, else the customer's own."""
    price_codes: tuple[str, ...] = ()
    """Audiences of the site's own price types, such as `loyalty:gold`."""
    contract: str | None = None
    """The contract that the request names."""

    @cached_property
    def audiences(self) -> frozenset[str]:
        """All the audiences that the shopper belongs to, with blank for everyone."""
        named = {CUSTOMER: self.customer, ACCOUNT: self.account, GROUP: self.group}
        own = (str(Audience(kind, code)) for kind, code in named.items() if code)
        return frozenset(["", *self.price_codes, *own])

    def purchase(self, unit: str | None = None) -> Purchase:
        """The shopper's purchase in their own currency, at any time."""
        return Purchase(self.currency, unit, self.market, self.audiences)


class Rate(NamedTuple):
    """An exchange rate: what 1 of `base` is worth in `currency`."""

    base: str
    currency: str
    rate: Decimal
    period: Period = ALWAYS


@dataclass(frozen=True)
class Shop:
    """The lists, assignments, contracts, rules and settings that prices are worked out with."""

    lists: Mapping[str, PriceList] = field(default_factory=dict)
    assignments: Mapping[AssignmentKey, Assignment] = field(default_factory=dict)
    contracts: Mapping[str, Contract] = field(default_factory=dict)
    rules: Mapping[str, Rule] = field(default_factory=dict)
    constants: Mapping[str, Mapping[str, Decimal]] = field(default_factory=dict)
    """Each one's values by currency, where blank stands for any."""
    rates: Sequence[Rate] = ()
    combining: Combining = Combining.PRIORITY
    cost_list: str | None = None
    zone: tzinfo = UTC
    min_margin: Decimal | None = None
    """The percentage of a price under which its margin is flagged."""

    def levels(self, shopper: Shopper) -> list[Assignment]:
        """The assignments that apply to `shopper`, down to the one whose fallback is off."""
        store = shopper.store.code
        found = []
        for level, owner in zip(Level, (shopper.account, shopper.group, None, None), strict=True):
            assignment = self.assignments.get((level, owner, store)) or self.assignments.get(
                (level, owner, None)
            )
            if assignment:
                found.append(assignment)
                if not assignment.fallback:
                    break
        return found

    def lineage(self, code: str, store: Store) -> list[Contract]:
        """A contract and all that it inherits from in `store`, whether or not they are running.

        Where it and its bases have terms but no rule, that takes in the store's default contract.
        """
        defaults = store.default_contracts
        own = self._with_bases(defaults if code in defaults[:1] else [code])
        return self._with_bases([code, *defaults]) if defaults and has_only_terms(own) else own

    @property
    def audiences(self) -> set[str]:
        """The accounts and groups that have lists or contracts of their own, such as `account:acme`."""
        owners = {str(Audience(each.level, each.owner)) for each in self.assignments.values() if each.owner}
        return owners.union(*(contract.audiences for contract in self.contracts.values()))

    def entitled(self, shopper: Shopper) -> list[Contract]:
        """The contracts for the shopper's store that name their account or group, running or not."""
        return [
            contract
            for contract in self.contracts.values()
            if contract.store in (None, shopper.store.code)
            and (shopper.account in contract.accounts or shopper.group in contract.groups)
        ]

    def rate(self, base: str, currency: str, at: datetime) -> ExchangeRate | None:
        """The rate from `base` into another currency: the latest in force, or else one in reverse."""
        for pair in ((base, currency), (currency, base)) if base != currency else ():
            in_force = [
                rate for rate in self.rates if (rate.base, rate.currency) == pair and rate.period.covers(at)
            ]
            if in_force:
                latest = max(in_force, key=lambda rate: rate.period.some_moment)
                return ExchangeRate(base, currency, latest.rate, is_reversed=latest.base != base)
        return None

    def _with_bases(self, codes: Iterable[str | None]) -> list[Contract]:
        found: dict[str, Contract] = {}
        for code in codes:
            while code and code not in found:
                found[code] = self.contracts[code]
                code = found[code].base
        return list(found.values())
