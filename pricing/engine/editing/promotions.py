"""Planning a promotion: the assignments that it must stand in, and its offers at a percentage off.

A promotion's list wins wherever it is cheaper, whatever its place. So it only has to be among the lists of
everyone whom it is for. That takes more than one assignment where a fallback is off, or where an account or
a group has an assignment of its own for one store.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import groupby, product
from operator import itemgetter
from typing import NamedTuple

from contracts.audiences import ACCOUNT, Audience
from contracts.periods import Period
from pricing.engine.assignments import AssignmentKey, Level
from pricing.engine.offers import Offer, OffersByList
from pricing.engine.prices import SourceOffer
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.combining import combined
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import Lookup
from pricing.engine.shop import Shop, Shopper, Store

Tiers = tuple[tuple[Decimal, Decimal], ...]
"""Each tier's first quantity and its price."""


class Placement(NamedTuple):
    """An assignment that gets the promotion, and whose prices a percentage comes off there."""

    key: AssignmentKey
    audience: str
    """Blank for the guests'."""
    stores: tuple[Store, ...]


def place_in_stores(shop: Shop, stores: Sequence[Store], *, is_every_store: bool) -> list[Placement]:
    """Where a promotion for all the shoppers of some stores goes. Its prices start from the guests'.

    An assignment for every store cannot take a promotion for only some, even if its fallback is off.
    """
    by_code = {store.code: store for store in stores}
    regular = {_regular_lists(shop, store) for store in stores}
    if is_shared := is_every_store and len(regular) == 1:
        found = [Placement((Level.SYSTEM, None, None), "", tuple(stores))]
    else:
        found = [Placement((Level.STORE, None, store.code), "", (store,)) for store in stores]
    for key, assignment in shop.assignments.items():
        if assignment.fallback or not (assignment.owner or (assignment.store and is_shared)):
            continue
        if assignment.store is None and is_every_store:
            found.append(Placement(key, "", tuple(stores)))
        elif assignment.store in by_code:
            found.append(Placement(key, "", tuple(stores) if is_shared else (by_code[assignment.store],)))
    return found


def place_for_audiences(
    shop: Shop, stores: Sequence[Store], audiences: Iterable[str], groups: Mapping[str, str]
) -> list[Placement]:
    """Where a promotion for some accounts and groups goes. Its prices start from each one's own.

    `groups` has the group of each account that is in one of these groups.
    """
    found = []
    for audience in audiences:
        kind, owner = Audience.parse(audience)
        level = Level(kind)
        apart = [store for store in stores if store.code and (level, owner, store.code) in shop.assignments]
        found += [Placement((level, owner, store.code), audience, (store,)) for store in apart]
        if rest := tuple(store for store in stores if store not in apart):
            found.append(Placement((level, owner, None), audience, rest))
        for key, each in shop.assignments.items() if kind != ACCOUNT else ():
            if not each.fallback and each.level == Level.ACCOUNT and groups.get(each.owner or "") == owner:
                own = tuple(store for store in stores if each.store in (None, store.code))
                found.append(Placement(key, audience, own))
    return found


def _regular_lists(shop: Shop, store: Store) -> tuple[tuple[str, bool], ...]:
    guest = Shopper(store, Period().some_moment)
    return tuple(each[:2] for each in ShopperContext(shop, guest).regular_lists)


class RegularPrices:
    """What the lists of some shoppers come to with no promotion. Where they differ, the highest counts."""

    def __init__(self, shop: Shop, shoppers: Iterable[Shopper], audiences: Collection[str]) -> None:
        """`audiences` are those that some offer is for."""
        self._shop = replace(shop, contracts={})
        contexts = (ShopperContext(self._shop, _outside_contracts(each)) for each in shoppers)
        self._shoppers = {
            (
                tuple(each[:2] for each in context.regular_lists),
                context.shopper.store.currency,
                context.shopper.audiences.intersection(audiences),
            ): context.shopper
            for context in contexts
        }
        self.key = frozenset(self._shoppers)
        """Equal where the prices are."""
        self.lists = {code for lists, _, _ in self._shoppers for code, _ in lists}
        self.shopper = next(iter(self._shoppers.values()))
        self._contexts: dict[tuple[datetime, str, str], list[ShopperContext]] = {}

    def offers(self, item: Item, held: OffersByList, percent: Decimal, span: Period) -> list[Offer]:
        """The offers that take `percent` off each tier, in every currency, market and unit that has prices.

        They are for a list whose tier mode is `nearest`, and have dates only where the prices change
        within `span`. Raises `ProviderUnavailable`.
        """
        regular = [
            offer
            for code, sku in product(self.lists, filter(None, (item.sku, item.parent)))
            if (own := held.get(code, {}).get(sku))
            for offer in own.offers
        ]
        moments = {moment for offer in regular for moment in offer.period}
        moments.update(at for code in self.lists for each in self._shop.lists[code].schedule for at in each)
        periods = list(span.split(moments))
        currencies = {offer.currency for offer in regular}.union(key[1] for key in self._shoppers)
        markets = sorted({"", *(offer.market for offer in regular)})
        found: list[Offer] = []
        for currency, sales_unit in product(sorted(currencies), item.sales_units):
            tiers_at = partial(self._tiers, item, sales_unit, held, 1 - Fraction(percent) / 100, currency)
            tables = {market: [tiers_at(market, each.some_moment) for each in periods] for market in markets}
            for market, own_tables in tables.items():
                if not market or own_tables != tables[""]:
                    # A market's own price holds there even if it is the higher.
                    like = Offer(Decimal(0), currency=currency, unit=sales_unit.code, market=market)
                    like = like._replace(precedence=int(bool(market)))
                    found += _dated(like, own_tables, periods, span)
        return found

    def _tiers(
        self,
        item: Item,
        sales_unit: SalesUnit,
        held: OffersByList,
        factor: Fraction,
        currency: str,
        market: str,
        at: datetime,
    ) -> Tiers:
        def discounted(source: SourceOffer) -> Decimal:
            per = max(item.price_basis(unit).size for unit in (sales_unit.code, source.offer.unit))
            return source.as_exact_price().times(factor).rounded(currency, per)

        lookups = [
            Lookup(context, held, item, sales_unit, currency)
            for context in self._contexts_at(at, currency, market)
        ]
        starts = {low for lookup in lookups for low, _, _ in lookup.sweep(partial(combined, lookup))}
        prices = (
            (low, max(map(discounted, sources)))
            for low in sorted(starts)
            if (sources := [source for lookup in lookups if (source := combined(lookup, low))])
        )
        return tuple(next(run) for _, run in groupby(prices, itemgetter(1)))

    def _contexts_at(self, at: datetime, currency: str, market: str) -> list[ShopperContext]:
        if (key := (at, currency, market)) not in self._contexts:
            self._contexts[key] = [
                ShopperContext(self._shop, replace(each, at=at, currency=currency, market=market))
                for each in self._shoppers.values()
            ]
            for context in self._contexts[key]:
                context.promotions = []  # One promotion never comes off another.
        return self._contexts[key]


def _outside_contracts(shopper: Shopper) -> Shopper:
    return replace(shopper, store=replace(shopper.store, default_contract=None, asset_store=None))


def _dated(like: Offer, tables: Sequence[Tiers], periods: Sequence[Period], span: Period) -> Iterator[Offer]:
    """An offer for each tier of each period's table. The ends of `span` are left to the list's schedule."""
    for tiers, run in groupby(zip(tables, periods, strict=True), itemgetter(0)):
        own = [period for _, period in run]
        start, end = own[0].start, own[-1].end
        dated = like.during(Period(None if start == span.start else start, None if end == span.end else end))
        yield from (dated._replace(min_quantity=low, price=price) for low, price in tiers)
