"""What an account or a group pays today for a few products, those that its deals name first."""

from datetime import datetime
from typing import NamedTuple

from catalog.models import Product
from contracts.audiences import Audience
from contracts.models import Contract
from pricing import models
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import Store
from pricing.services.data.objects import CONTRACTS
from pricing.services.data.price_books import load_price_books
from pricing.services.data.shoppers import Shoppers
from pricing.services.deals.opening import entitling, usual_store
from pricing.services.deals.trial import example_products

MOST_PRODUCTS, FEWEST_PRODUCTS = 10, 5


class SamplePrices(NamedTuple):
    """Some products' prices in one store, for a shopper and for a guest."""

    store: Store
    products: list[tuple[Pricer, Pricer]]
    """Each product's own pricer, then a guest's."""


def sample_prices(audience: Audience, *, now: datetime) -> SamplePrices:
    """The products with net prices, an example of each discount, and others if those are few."""
    shoppers = Shoppers()
    store = usual_store(audience, shoppers.stores)
    running = Contract.objects.filter(entitling(audience), active=True).exclude(valid_until__lte=now)
    contracts = CONTRACTS.by_id(
        list(running.exclude(valid_from__gt=now).values_list("pk", flat=True))
    ).values()
    offers = models.Offer.objects.filter(price_list__code__in=[each.net_prices for each in contracts])
    net = list(
        offers.order_by("product__sku").values_list("product__sku", flat=True).distinct()[:MOST_PRODUCTS]
    )
    discounts = [discount for each in contracts for discount in each.discounts][: MOST_PRODUCTS // 2]
    examples = [sku for skus in example_products(discounts, net).values() for sku in skus[:1]]
    skus = list(dict.fromkeys([*net[: MOST_PRODUCTS - len(examples)], *sorted(examples)]))
    if len(skus) < FEWEST_PRODUCTS:
        others = Product.objects.exclude(sku__in=skus).order_by("pk").values_list("sku", flat=True)
        skus += others[: FEWEST_PRODUCTS - len(skus)]
    own, guest = load_price_books(
        [shoppers.find(at=now, store=store.code, audience=each) for each in (str(audience), None)], skus
    )
    pairs = ((own.pricer(sku), guest.pricer(sku)) for sku in skus)
    return SamplePrices(
        store, [(mine, theirs) for mine, theirs in pairs if mine and theirs and mine.is_on_sale]
    )
