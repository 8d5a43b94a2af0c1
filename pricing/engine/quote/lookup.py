"""One product's prices in single lists, for one shopper in one currency and unit.

A list gives the offers of just one product, currency and unit: the first that has any live ones.

    1. The product itself, then its parent.
    2. For each, the currency needed. If the list converts, then the store's, then the others by code.
    3. For each, the asked unit, then the product's other units in their order, where both have a size.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, TypeVar

from pricing.engine.assignments import Level
from pricing.engine.conversions import ExchangeRate, UnitConversion
from pricing.engine.offers import (
    Offer,
    OffersByList,
    ProductOffers,
    ProvidedOffers,
    TierMode,
    breaks,
    rank,
    winner,
)
from pricing.engine.prices import SourceOffer
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit, ranges_at
from pricing.engine.quote.context import ShopperContext
from pricing.engine.scopes import Purchase

T = TypeVar("T")


class CompetingOffers(NamedTuple):
    """The offers of one list that apply to a purchase at some quantity, in order of `rank`."""

    sku: str
    """The product's own, or its parent's where it has none."""
    tier_mode: TierMode
    ranked: list[Offer]
    has_live_offers: bool
    """For the product or its parent, in any currency or unit."""
    rate: ExchangeRate | None = None
    """Set where they are in another currency than the one needed."""
    units: UnitConversion | None = None
    """Set where they are in another unit than the one asked for."""

    def counted(self, quantity: Decimal) -> Decimal | None:
        """What `quantity` counts as in the offers' unit; None if it is too little to count."""
        return self.units.offered_quantity(quantity) if self.units else quantity

    def breaks(self, sales_unit: SalesUnit) -> set[Decimal]:
        """The sellable quantities in the asked unit at which the winner may change."""
        if self.units:
            return self.units.asked_breaks(breaks(self.ranked, self.units.offered))
        return breaks(self.ranked, sales_unit)


class Lookup:
    """Finds the offers that apply to one purchase, list by list, and remembers which lists it read."""

    def __init__(
        self,
        context: ShopperContext,
        offers_by_list: OffersByList,
        item: Item,
        sales_unit: SalesUnit,
        currency: str,
        *,
        lists_convert: bool = True,
        is_net: bool = False,
        discount_breaks: Collection[Decimal] = (),
    ) -> None:
        """`currency` is the shopper's or the store's. Without `lists_convert`, no list gives another.

        With `is_net`, lists are read as net prices, which convert whether or not they are set to.
        """
        self.context = context
        self.item = item
        self.sales_unit = sales_unit
        self.currency = currency
        self.offers_by_list = offers_by_list
        self.lists_convert = lists_convert
        self.is_net = is_net
        self.discount_breaks = discount_breaks
        """The quantities at which the price may change though no list has a break."""
        shopper = context.shopper
        self.rate = None if currency == shopper.currency else context.rate
        """What takes the result into the shopper's currency, where it is worked out in the store's."""
        self.purchase = Purchase(currency, sales_unit.code, shopper.market, shopper.audiences, shopper.at)
        self.consulted: dict[str, CompetingOffers] = {}
        """The lists asked so far. A price can change only at their breaks."""
        self.consulted_as_net: dict[str, CompetingOffers] = {}
        """Likewise, those asked as a contract's net prices."""

    @cached_property
    def net(self) -> "Lookup":
        """The lookup of a contract's net prices for the same purchase."""
        net = Lookup(
            self.context,
            self.offers_by_list,
            self.item,
            self.sales_unit,
            self.currency,
            lists_convert=self.lists_convert,
            is_net=True,
        )
        net.consulted = self.consulted_as_net
        return net

    def competing_offers(self, code: str) -> CompetingOffers:
        """The offers that apply in one list. Raises `ProviderUnavailable` if its provider failed."""
        return self.consulted.get(code) or self.consulted.setdefault(code, self._read(code))

    def winner(self, code: str, quantity: Decimal, level: Level | None = None) -> SourceOffer | None:
        """The offer that prices `quantity` in one list."""
        competing = self.competing_offers(code)
        counted = competing.counted(quantity)
        if counted is None or (offer := winner(competing.ranked, counted)) is None:
            return None
        return SourceOffer(code, offer, competing.tier_mode, level, competing.rate, competing.units)

    def sweep(self, value_at: Callable[[Decimal], T]) -> list[QuantityRange[T]]:
        """All sellable quantities, in ranges over which `value_at` cannot change, each with its value.

        Those start at the `discount_breaks`, and at the breaks of the lists that `value_at` consults. It
        may consult others at a higher quantity, so this goes on until no new list turns up.
        """
        values = {start: value_at(start) for start in (self.sales_unit.first, *self.discount_breaks)}
        known = known_as_net = 0
        while new := [*self.consulted.values()][known:] + [*self.consulted_as_net.values()][known_as_net:]:
            known, known_as_net = len(self.consulted), len(self.consulted_as_net)
            starts = {start for each in new if each.ranked for start in each.breaks(self.sales_unit)}
            values |= {start: value_at(start) for start in starts - values.keys()}
        return ranges_at(values, self.sales_unit, values.__getitem__)

    def held(self, code: str, currency: str) -> Mapping[str, ProductOffers | None]:
        """What a list holds, by SKU. For offers in the store's `currency`, a provider is asked again."""
        by_sku, shopper = self.offers_by_list.get(code, {}), self.context.shopper
        if isinstance(by_sku, ProvidedOffers) and currency == shopper.store.currency != shopper.currency:
            return by_sku.in_store_currency
        return by_sku

    def hides_parent(self, code: str, currency: str) -> bool:
        """Whether a variant's own offers in the store's currency keep it from its parent's in `currency`."""
        own = self.context.shopper.store.currency
        if currency == own:
            return False
        offers = self._product_offers(code, self.item.sku, own).offers
        return bool(replace(self.purchase, currency=own, unit=None).applicable(offers))

    def _read(self, code: str) -> CompetingOffers:
        item, price_list = self.item, self.context.shop.lists[code]
        by_sku = self.offers_by_list.get(code, {}) if price_list.runs_at(self.context.shopper.at) else {}
        converts = self.lists_convert and (price_list.convert or self.is_net)
        others: list[Offer] = []
        for sku in (item.sku, item.parent):
            if sku is None or sku not in by_sku:
                continue
            for rate in self._rates(code, sku) if converts else (None,):
                found = self._in_any_unit(code, sku, rate)
                if found and (sku == item.sku or not self.hides_parent(code, found.ranked[0].currency)):
                    return found
            others += self._product_offers(code, sku, self.currency).offers
        live = others and replace(self.purchase, currency=None, unit=None).applicable(others)
        return CompetingOffers(item.sku, TierMode.LOWEST, [], bool(live))

    def _rates(self, code: str, sku: str) -> Iterator[ExchangeRate | None]:
        """The rate from each currency that a converting list tries, after None for the one needed."""
        yield None
        shopper = self.context.shopper
        offered = {offer.currency for offer in self._product_offers(code, sku, shopper.currency).offers}
        for base in dict.fromkeys([shopper.store.currency, *sorted(offered)]):
            if rate := self.context.rate_between(base, self.currency):
                yield rate

    def _in_any_unit(self, code: str, sku: str, rate: ExchangeRate | None) -> CompetingOffers | None:
        """The live offers for `sku` in the currency needed, or in the one that `rate` converts from."""
        purchase = replace(self.purchase, currency=rate.base) if rate else self.purchase
        tier_mode, offers = self._product_offers(code, sku, rate.base if rate else self.currency)
        if live := purchase.applicable(offers):
            return CompetingOffers(sku, tier_mode, sorted(live, key=rank(tier_mode)), True, rate)
        for other in self.item.convertible_into(self.sales_unit):
            if live := replace(purchase, unit=other.code).applicable(offers):
                units = UnitConversion(other, self.sales_unit)
                return CompetingOffers(sku, tier_mode, sorted(live, key=rank(tier_mode)), True, rate, units)
        return None

    def _product_offers(self, code: str, sku: str, currency: str) -> ProductOffers:
        """A product's offers in a list, among which are all those in `currency`."""
        if (product_offers := self.held(code, currency).get(sku, _NO_OFFERS)) is None:
            price_list = self.context.shop.lists[code]
            raise ProviderUnavailable(f"The provider of “{price_list}” did not give its prices.")
        return product_offers


_NO_OFFERS = ProductOffers(TierMode.LOWEST, ())


class ProviderUnavailable(Exception):
    """Raised when a price needs a list whose provider failed. It is never priced from something else."""
