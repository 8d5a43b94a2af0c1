"""The findings of price lists, which are about the offers as entered."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.utils.timezone import get_default_timezone

from pricing import models
from pricing.engine.health.list_checks import check_offers
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.products import Item
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.database import BATCH, among
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.health.findings import FindingPlace, PlacedFinding, Ref, insert_findings

Items = Mapping[int, Item]
Offers = Mapping[int, Sequence[Offer]]
"""All the offers of some products in one list, by product id."""


def check_list(price_list: models.PriceList, *, at: datetime) -> Iterator[PlacedFinding]:
    """The findings of a list's entered offers, from `at` on."""
    for items in _batches(price_list):
        yield from _check(price_list, items, _offers(price_list, items), at)


def store_list_findings(price_list: models.PriceList, items: Items, offers: Offers, *, at: datetime) -> None:
    """Replace the stored findings of some products in a locked list."""
    price_list.findings.filter(product__in=among(offers)).delete()
    insert_findings(_check(price_list, items, offers, at), at=at)


def refresh_list_findings(price_list: models.PriceList, *, at: datetime) -> None:
    """Replace all of a list's stored findings, holding up its editors for only a batch at a time."""
    for items in _batches(price_list):
        with transaction.atomic():
            for current in lock_lists(models.PriceList.objects.filter(pk=price_list.pk)):
                store_list_findings(current, items, _offers(current, items), at=at)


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
    place = FindingPlace(price_list=Ref(price_list.pk, price_list.code))
    mode, zone = TierMode(price_list.tier_mode), get_default_timezone()
    for pk, own in offers.items():
        for finding in check_offers(items[pk], ProductOffers(mode, own), at, zone):
            yield PlacedFinding(finding, place, pk)
