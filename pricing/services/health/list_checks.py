"""The findings of price lists, which are about the offers as entered."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.timezone import get_default_timezone

from catalog.models import Product
from pricing import models
from pricing.engine.health.list_checks import check_offers
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.products import Item
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.database import BATCH, among
from pricing.services.data.offer_table import read_offers, stored_offers
from pricing.services.data.products import Catalog
from pricing.services.health.findings import FindingPlace, PlacedFinding, Ref, insert_findings

Items = Mapping[int, Item]
Offers = Mapping[int, Sequence[Offer]]
"""All the offers of some products in one list, by product id."""


def check_list(price_list: models.PriceList, *, at: datetime) -> Iterator[PlacedFinding]:
    """The findings of a list's entered offers, from `at` on."""
    for items in _batches(price_list):
        yield from _check(price_list, items, _offers(price_list, items), at)


def check_all_lists(items: Iterable[Item], *, at: datetime) -> Iterator[PlacedFinding]:
    """The findings of a batch of products in every list. One reading serves however many lists there are."""
    by_id = {item.id or 0: item for item in items}
    offers: dict[int, dict[int, list[Offer]]] = defaultdict(lambda: defaultdict(list))
    rows = models.Offer.objects.filter(product__in=among(by_id))
    for offer, (list_id, product_id) in read_offers(rows, "price_list_id", "product_id"):
        offers[list_id][product_id].append(offer)
    lists = models.PriceList.objects.filter(pk__in=among(offers), provider="").order_by("pk")
    for list_id, code, tier_mode in lists.values_list("pk", "code", "tier_mode"):
        place, mode = Ref(list_id, code), TierMode(tier_mode)
        for product_id, own in offers[list_id].items():
            yield from list_findings(place, by_id[product_id], ProductOffers(mode, own), at)


def list_findings(price_list: Ref, item: Item, offers: ProductOffers, at: datetime) -> list[PlacedFinding]:
    """The findings of one product's entered offers in one list."""
    found = check_offers(item, offers, at, get_default_timezone())
    return [PlacedFinding(finding, FindingPlace(price_list=price_list), item.id) for finding in found]


def store_list_findings(price_list: models.PriceList, items: Items, offers: Offers, *, at: datetime) -> None:
    """Replace the stored findings of some products in a locked list."""
    models.Finding.objects.of_offers().filter(price_list=price_list, product__in=among(offers)).delete()
    insert_findings(_check(price_list, items, offers, at), at=at)


def refresh_list_findings(price_list: models.PriceList, *, at: datetime) -> None:
    """Replace all the stored findings of a locked list."""
    for items in _batches(price_list):
        store_list_findings(price_list, items, _offers(price_list, items), at=at)


def refresh_offer_findings(products: QuerySet[Product], *, at: datetime) -> None:
    """Replace the stored findings of some products in every list, locking for a batch at a time."""
    for items in Catalog().in_batches(products):
        ids = among(item.id or 0 for item in items)
        with transaction.atomic():
            holding = models.Offer.objects.filter(product__in=ids).values("price_list")
            lock_lists(models.PriceList.objects.filter(pk__in=holding).only("pk"))
            models.Finding.objects.of_offers().filter(product__in=ids).delete()
            insert_findings(check_all_lists(items, at=at), at=at)


def _batches(price_list: models.PriceList) -> Iterator[Items]:
    """The products that have offers in a list, a batch at a time.

    Walks the list's own index, so that a short list costs little however large the catalog is.
    """
    catalog, last = Catalog(), 0
    listed = price_list.offers.order_by("product_id").values_list("product_id", flat=True).distinct()
    while ids := list(listed.filter(product__gt=last)[:BATCH]):
        yield catalog.by_id(ids)
        last = ids[-1]


def _offers(price_list: models.PriceList, items: Items) -> Offers:
    return {pk: list(own.values()) for pk, own in stored_offers(price_list.pk, items).items()}


def _check(
    price_list: models.PriceList, items: Items, offers: Offers, at: datetime
) -> Iterator[PlacedFinding]:
    place, mode = Ref(price_list.pk, price_list.code), TierMode(price_list.tier_mode)
    for pk, own in offers.items():
        yield from list_findings(place, items[pk], ProductOffers(mode, own), at)
