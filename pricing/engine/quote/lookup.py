"""One product's prices in single lists, for one shopper in one currency and unit."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from pricing.engine.assignments import Level
from pricing.engine.money import extra_decimals
from pricing.engine.offers import Offer, OffersByList, TierMode, breaks, rank, winner
from pricing.engine.prices import ExactPrice, SourceOffer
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


class Lookup:
    """Finds the offers that apply to one purchase, list by list, and remembers which lists it read."""

    def __init__(
        self,
        context: ShopperContext,
        offers_by_list: OffersByList,
        item: Item,
        sales_unit: SalesUnit,
        currency: str,
    ) -> None:
        self.context = context
        self.item = item
        self.sales_unit = sales_unit
        self.currency = currency
        self.offers_by_list = offers_by_list
        shopper = context.shopper
        self.purchase = Purchase(currency, sales_unit.code, shopper.market, shopper.audiences, shopper.at)
        self.consulted: dict[str, CompetingOffers] = {}
        """The lists asked so far. A price can change only at their breaks."""

    def competing_offers(self, code: str) -> CompetingOffers:
        """The offers that apply in one list. Raises `ProviderUnavailable` if its provider failed."""
        return self.consulted.get(code) or self.consulted.setdefault(code, self._read(code))

    def winner(self, code: str, quantity: Decimal, level: Level | None = None) -> SourceOffer | None:
        """The offer that prices `quantity` in one list."""
        competing = self.competing_offers(code)
        offer = winner(competing.ranked, quantity)
        return SourceOffer(code, offer, competing.tier_mode, level) if offer else None

    def sweep(self, value_at: Callable[[Decimal], T]) -> list[QuantityRange[T]]:
        """All sellable quantities, in ranges over which `value_at` cannot change, each with its value.

        Those start at the breaks of the lists that `value_at` consults. It may consult others at a higher
        quantity, so this goes on until no new list turns up.
        """
        values = {self.sales_unit.first: value_at(self.sales_unit.first)}
        known = 0
        while known < len(self.consulted):
            known = len(self.consulted)
            offers = [offer for competing in self.consulted.values() for offer in competing.ranked]
            values |= {start: value_at(start) for start in breaks(offers, self.sales_unit) - values.keys()}
        return ranges_at(values, self.sales_unit, values.__getitem__)

    def _read(self, code: str) -> CompetingOffers:
        price_list = self.context.shop.lists[code]
        by_sku = self.offers_by_list.get(code, {}) if price_list.runs_at(self.context.shopper.at) else {}
        others: list[Offer] = []
        for sku in (self.item.sku, self.item.parent):
            if sku is None or sku not in by_sku:
                continue
            if (product_offers := by_sku[sku]) is None:
                raise ProviderUnavailable(f"The provider of “{price_list}” did not give its prices.")
            tier_mode, offers = product_offers.tier_mode, product_offers.offers
            if applicable := self.purchase.applicable(offers):
                return CompetingOffers(sku, tier_mode, sorted(applicable, key=rank(tier_mode)), True)
            others += offers
        live = others and replace(self.purchase, currency=None, unit=None).applicable(others)
        return CompetingOffers(self.item.sku, TierMode.LOWEST, [], bool(live))


def exact_price(source: SourceOffer) -> ExactPrice:
    price, currency = source.offer.price, source.offer.currency
    return ExactPrice(Fraction(*price.as_integer_ratio()), extra_decimals(price, currency), (source,))


class ProviderUnavailable(Exception):
    """Raised when a price needs a list whose provider failed. It is never priced from something else."""
