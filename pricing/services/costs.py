"""Costs: who may see them and the margins that would give them away, and the cost behind an offer."""

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction

from django.contrib.auth.models import AnonymousUser, User

from pricing import models
from pricing.engine.margins import cost_in
from pricing.engine.offers import Offer, OffersByList
from pricing.engine.quote.context import ShopperContext
from pricing.engine.shop import Shop, Shopper, Store
from pricing.services.data.offers import load_entered_offers, skus_by_id
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_lists, load_rates
from pricing.services.providers import provided_offers

VIEW_COSTS = "pricing.view_cost"


def may_see_costs(user: User | AnonymousUser | None) -> bool:
    """Whether `user` may be shown a cost or a margin. Give an API token's `user`, who may be None."""
    return user is not None and user.has_perm(VIEW_COSTS)


class OfferCosts:
    """The entered costs of some products, to set beside their offers in any list."""

    def __init__(self, settings: models.PricingSettings, product_ids: Iterable[int], now: datetime) -> None:
        assert settings.cost_list is not None
        code = settings.cost_list.code
        self.least, self._now = settings.min_margin, now
        self.items = Catalog().by_id(product_ids)
        self._shop = Shop(lists=load_lists([code]), rates=load_rates(), cost_list=code)
        self._list = self._shop.lists[code]
        self._entered = load_entered_offers([self._list], skus_by_id(self.items.values()))
        self._provided: dict[tuple[str, str], OffersByList] = {}

    def of(self, product_id: int, offer: Offer) -> Fraction | None:
        """The cost at an offer's first quantity, in its currency and unit: now, or when it starts."""
        item = self.items.get(product_id)
        if item is None or (sales_unit := item.sales_unit(offer.unit)) is None:
            return None
        at = max(self._now, offer.valid_from or self._now)
        shopper = Shopper(
            Store(currency=offer.currency), at, offer.currency, offer.market, price_codes=(offer.audience,)
        )
        quantity = sales_unit.round_up(offer.min_quantity)
        return cost_in(ShopperContext(self._shop, shopper), self._offers(shopper), item, sales_unit, quantity)

    def _offers(self, shopper: Shopper) -> OffersByList:
        if not self._list.provider:
            return self._entered
        if (key := (shopper.currency, shopper.market)) not in self._provided:
            guest = Shopper(shopper.store, self._now, *key)
            by_sku = {item.sku: item for item in self.items.values()}
            self._provided[key] = {self._list.code: provided_offers(self._list, by_sku, guest)}
        return self._provided[key]


def offer_costs(
    user: User | AnonymousUser, price_list: models.PriceList, product_ids: Iterable[int], *, now: datetime
) -> OfferCosts | None:
    """The costs to show beside a list's offers. None if `user` may not see them, or it has no margins."""
    if not may_see_costs(user):
        return None
    settings = models.PricingSettings.load()
    return None if settings.cost_list in (None, price_list) else OfferCosts(settings, product_ids, now)
