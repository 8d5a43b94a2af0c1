"""Every shopper who can exist, numbered so that a set of them is one integer.

A set of shoppers is a **mask**: its bit n stands for the roster's spell n. So joining or comparing sets of
a thousand accounts takes one operation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property, lru_cache
from itertools import combinations, compress
from typing import NamedTuple, TypeVar

from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.periods import Period
from pricing.engine.contracts import Contract, turning_points
from pricing.engine.quote.context import ShopperContext
from pricing.engine.rules.steps import conditions
from pricing.engine.rules.validation import reachable
from pricing.engine.shop import Shop, Shopper, Store

T = TypeVar("T")
Mask = int
_BITS = bytes.maketrans(b"01", b"\0\1")


def mask_of(numbers: Iterable[int]) -> Mask:
    mask = 0
    for number in numbers:
        mask |= 1 << number
    return mask


def first_of(mask: Mask) -> int:
    """The number of the first spell in a mask that is not empty."""
    return (mask & -mask).bit_length() - 1


def picked(by_spell: Iterable[T], mask: Mask) -> Iterator[T]:
    """Of values in the roster's order, those of the spells in `mask`."""
    return compress(by_spell, f"{mask:b}"[::-1].encode().translate(_BITS))


def numbers_in(mask: Mask) -> Iterator[int]:
    return picked(range(mask.bit_length()), mask)


class Buyer(NamedTuple):
    """Who a shopper is, in any store. With the defaults, a guest."""

    customer: str | None = None
    account: str | None = None
    group: str | None = None
    price_codes: tuple[str, ...] = ()

    @property
    def stand_in(self) -> str:
        """The audience that a customer is counted with where they fare alike: account, group or guests."""
        if self.account:
            return str(Audience(ACCOUNT, self.account))
        return str(Audience(GROUP, self.group)) if self.group else ""


class Spell(NamedTuple):
    """One shopper in one store, for a period in which their contracts and rules stay the same."""

    store: str | None
    audience: str
    """Blank for a guest."""
    contract: str | None
    """The contract that the shopper names, if any."""
    period: Period


class Clientele:
    """The stores of one version of the shop, and all who can buy in them from `at` on.

    `buyers` are by audience, with blank for the guest. A contract that nobody is entitled to is tried by a
    guest who names it, unless it is only a base; those in `tried` are tried even then.
    """

    def __init__(
        self,
        shop: Shop,
        stores: Iterable[Store],
        buyers: Mapping[str, Buyer],
        at: datetime,
        tried: Iterable[str] = (),
    ) -> None:
        self.shop, self.buyers, self.at = shop, buyers, at
        self.stores = {store.code: store for store in stores} or {None: Store()}
        self.is_open = None not in self.stores or any(each.lists for each in shop.assignments.values())
        """A site with no store sells to everyone only once it has assigned a list."""
        self._entitled: dict[str, list[Contract]] = defaultdict(list)
        for contract in shop.contracts.values():
            for audience in contract.audiences:
                self._entitled[audience].append(contract)
        bases = {contract.base for contract in shop.contracts.values()}.difference(tried)
        defaults = {code for store in self.stores.values() for code in store.default_contracts[:1]}
        self._unclaimed = [
            contract
            for code, contract in shop.contracts.items()
            if not (contract.accounts or contract.groups or code in bases or code in defaults)
        ]
        self._shops: dict[tuple[str | None, ...], tuple[Shop, set[datetime | None]]] = {}

    def entitled(self, store: str | None, audience: str) -> list[Contract]:
        """The contracts that a buyer may name in a store, apart from its default, in order of their codes."""
        buyer = self.buyers[audience]
        own = self._entitled.get(f"{ACCOUNT}:{buyer.account}", []) if buyer.account else []
        shared = self._entitled.get(f"{GROUP}:{buyer.group}", []) if buyer.group else []
        found = {each.code: each for each in (*own, *shared) if each.store in (None, store)}
        return [found[code] for code in sorted(found)]

    def moments(self) -> Iterator[tuple[tuple[str | None, str, str | None], set[datetime | None]]]:
        """Each store, audience and named contract to be checked, with the moments that end its spells.

        Whoever has two contracts at once gets the lower price, or may name either and meet its faults alone.
        """
        for audience in self.buyers:
            for store in self.stores:
                own = self.entitled(store, audience)
                yield (store, audience, None), self._shop_with(store, own)[1]
                rivals = {
                    contract.code: contract
                    for pair in combinations((each for each in own if each.active), 2)
                    if pair[0].period.shared_with(pair[1].period)
                    for contract in pair
                }
                for contract in rivals.values() if audience else self._unclaimed:
                    if contract.store in (None, store):
                        yield (store, audience, contract.code), self._shop_with(store, [contract])[1]

    def contracts(self) -> Iterator[tuple[Store, Contract, Period]]:
        """Each store with each contract that is in use there, and the time to come for which it is."""
        span = Period(self.at)
        claimed = [each for each in self.shop.contracts.values() if each.accounts or each.groups]
        for store in self.stores.values():
            default = store.default_contracts[:1]
            yield from ((store, self.shop.contracts[code], span) for code in default)
            for each in (*claimed, *self._unclaimed):
                period = each.period.shared_with(span)
                if period and each.active and each.store in (None, store.code) and each.code not in default:
                    yield store, each, period

    def context(
        self, spell: Spell, at: datetime, currency: str | None = None, market: str | None = None
    ) -> ShopperContext:
        """A spell's shopper at a moment, by default in the store's own currency and market."""
        store = self.stores[spell.store]
        named = self.shop.contracts[spell.contract] if spell.contract else None
        shop, _ = self._shop_with(spell.store, [named] if named else self.entitled(*spell[:2]))
        market = store.market if market is None else market
        buyer = self.buyers[spell.audience]
        return ShopperContext(
            shop, Shopper(store, at, currency or store.currency, market, *buyer, spell.contract)
        )

    def _shop_with(self, store: str | None, own: Sequence[Contract]) -> tuple[Shop, set[datetime | None]]:
        """The shop with only the contracts that bear on one shopper, which spares a walk through thousands.

        With it come the moments at which those contracts, or the paths of their rules, start or end.
        """
        key = (store, *(contract.code for contract in own))
        if key not in self._shops:
            codes = [*(contract.code for contract in own), *self.stores[store].default_contracts]
            lineages = (self.shop.lineage(code, self.stores[store]) for code in codes)
            needed = {contract.code: contract for lineage in lineages for contract in lineage}
            shop = replace(self.shop, contracts=dict(sorted(needed.items())))
            moments = turning_points(needed.values())
            rules = (shop.rules[dated.rule] for contract in needed.values() for dated in contract.rules)
            moments.update(
                moment
                for rule in reachable(rules, shop.rules)
                for when in conditions(rule.steps)
                if when.start or when.until
                for moment in when.period(shop.zone)
            )
            self._shops[key] = shop, moments
        return self._shops[key]


class ClienteleAt(Clientele):
    """A clientele at the one moment `at`, whose shoppers name no contract.

    Each shopper has one spell, so two of these that share a roster can be compared though their moments
    differ. The earlier one must come first.
    """

    def moments(self) -> Iterator[tuple[tuple[str | None, str, str | None], set[datetime | None]]]:
        return (((store, audience, None), set()) for audience in self.buyers for store in self.stores)

    def context(
        self, spell: Spell, at: datetime, currency: str | None = None, market: str | None = None
    ) -> ShopperContext:
        return super().context(spell, self.at, currency, market)

    def turns_by(self, spell: Spell, moment: datetime) -> bool:
        """Whether a shopper's contracts, or the paths of their rules, start or end by a later moment."""
        _, moments = self._shop_with(spell.store, self.entitled(spell.store, spell.audience))
        return any(each and self.at < each <= moment for each in moments)


class Roster:
    """The spells of all the shoppers in one or more versions of a shop: guests first, then as `buyers` go.

    Versions that share a roster can be compared mask by mask.
    """

    def __init__(self, clienteles: Sequence[Clientele]) -> None:
        self.span = Period(clienteles[0].at)
        moments: dict[tuple[str | None, str, str | None], set[datetime | None]] = defaultdict(set)
        self.shoppers_in: dict[Clientele, set[tuple[str | None, str, str | None]]] = defaultdict(set)
        """The store, audience and named contract of the spells that each version has."""
        for clientele in clienteles:
            for shopper, own in clientele.moments():
                moments[shopper] |= own
                self.shoppers_in[clientele].add(shopper)
        self.spells = [
            Spell(*shopper, period)
            for shopper in sorted(moments, key=lambda shopper: shopper[2] is not None)
            for period in self.span.split(moments[shopper])
        ]
        self._by_period: dict[Period, Mask] = defaultdict(int)
        for number, spell in enumerate(self.spells):
            self._by_period[spell.period] |= 1 << number
        self.during = lru_cache(maxsize=4096)(self._during)
        self.at = lru_cache(maxsize=4096)(self._at)
        self.audiences = lru_cache(maxsize=256)(self._audiences)

    @cached_property
    def unnamed(self) -> Mask:
        """The spells that name no contract, and so pay what a shopper usually does."""
        return (1 << sum(spell.contract is None for spell in self.spells)) - 1

    def members(self, mask: Mask) -> list[Spell]:
        return list(picked(self.spells, mask))

    def periods(self, mask: Mask, within: Period) -> list[Period]:
        """The parts of `within` that the spells in `mask` last for. They may overlap."""
        if mask & self._by_period.get(self.span, 0):
            return [within]
        shared = (period.shared_with(within) for period, own in self._by_period.items() if own & mask)
        return list(filter(None, shared))

    def _during(self, period: Period) -> Mask:
        """The spells that last for some of `period`."""
        return sum(mask for own, mask in self._by_period.items() if own.shared_with(period))

    def _at(self, moment: datetime) -> Mask:
        return sum(mask for own, mask in self._by_period.items() if own.covers(moment))

    def _audiences(self, mask: Mask) -> tuple[str, ...]:
        return tuple(dict.fromkeys(spell.audience for spell in picked(self.spells, mask)))
