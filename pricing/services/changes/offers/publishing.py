"""Publishing offers: keeping the optimized prices, which quotes read, in step with the entered ones."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from catalog.models import Product
from pricing import models
from pricing.engine.offers import Offer, TierMode
from pricing.models.packing import pack_offers
from pricing.services.data.database import among, batches, insert_rows, with_fresh_statistics
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.offers import site_optimizer
from pricing.services.feed.affected import TouchedOffers
from pricing.services.feed.dates import store_price_dates
from pricing.services.feed.log import announce


def lock_lists(lists: QuerySet[models.PriceList]) -> list[models.PriceList]:
    """Lock these lists until the commit, as all who write their offers, prices or findings must."""
    return list(lists.select_for_update(no_key=True).order_by("pk"))


def publish(price_list: models.PriceList, offers: Mapping[int, Sequence[Offer]]) -> None:
    """Store the optimized prices of some products in a locked list, given all their offers by product id."""
    optimize, mode = site_optimizer().optimize, TierMode(price_list.tier_mode)
    for model in (models.OptimizedPrices, models.StalePrices):
        model.objects.filter(price_list=price_list, product__in=among(offers)).delete()
    optimized = {pk: optimize(own, mode) if own else [] for pk, own in offers.items()}
    rows = [(price_list.pk, pk, mode.value, pack_offers(own)) for pk, own in optimized.items() if offers[pk]]
    insert_rows(models.OptimizedPrices, ["price_list_id", "product_id", "tier_mode", "offers"], rows)
    store_price_dates(price_list, optimized)


def mark_stale(price_list: models.PriceList, product_ids: Iterable[int]) -> None:
    """Leave some products in a locked list to the next recalculation."""
    ids = set(product_ids)
    marked = models.StalePrices.objects.filter(price_list=price_list, product__in=among(ids))
    rows = [(price_list.pk, pk) for pk in ids.difference(marked.values_list("product", flat=True))]
    insert_rows(models.StalePrices, ["price_list_id", "product_id"], rows)


def listed_products(price_list: models.PriceList) -> QuerySet[Product]:
    """The products that have offers in a list."""
    return Product.objects.filter(Exists(price_list.offers.filter(product=OuterRef("pk"))))


def waiting_products() -> int:
    """How many products have prices that wait for a recalculation."""
    return models.StalePrices.objects.values("product").distinct().count()


@transaction.atomic
def recalculate(*, now: datetime, everything: bool = False) -> int:
    """Publish all stale prices at once, and say for how many products.

    `everything` is for after a change of optimizer.
    """
    products: set[int] = set()
    published = TouchedOffers()
    for price_list in lock_lists(models.PriceList.objects.all()):
        if everything:
            mark_stale(price_list, listed_products(price_list).values_list("pk", flat=True))
        for pk in publish_stale(price_list):
            products.add(pk)
            published.add(price_list.code, pk)
    announce(published.affected(), "recalculation")
    models.PricingSettings.record(recalculated_at=now)
    unpublished = models.ChangeSet.objects.filter(status=models.ChangeSet.Status.APPLIED, published_at=None)
    if products:
        change_sets = [] if everything else list(unpublished.values_list("pk", flat=True))
        rechecks = [models.Recheck(change_set_id=pk) for pk in change_sets]
        models.Recheck.objects.bulk_create(rechecks or [models.Recheck()])
    unpublished.update(published_at=timezone.now())
    return len(products)


def publish_stale(price_list: models.PriceList) -> list[int]:
    """Publish what waits in a locked list, and give the products' ids."""
    stale = list(models.StalePrices.objects.filter(price_list=price_list).values_list("product", flat=True))
    for ids in with_fresh_statistics(batches(stale), models.OptimizedPrices, models.PriceDate):
        stored = stored_offers(price_list.pk, ids)
        publish(price_list, {pk: list(stored[pk].values()) for pk in ids})
    return stale
