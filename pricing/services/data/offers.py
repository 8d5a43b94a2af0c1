"""Reading many products' offers in many lists into the engine's values."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.conf import settings
from django.db.models import F, QuerySet
from django.utils.module_loading import import_string

from pricing import models
from pricing.engine.offers import Offer, OffersByList, ProductOffers, TierMode
from pricing.engine.optimizer import Optimizer
from pricing.engine.products import Item
from pricing.engine.shop import PriceList
from pricing.models.packing import unpack_offers
from pricing.services.data.database import among, batches
from pricing.services.data.offer_table import read_offers

SHORT_LIST = 500


def family_skus(items: Iterable[Item]) -> list[str]:
    """The SKUs whose offers can price `items`: their own and their parents'."""
    return list({sku: None for item in items for sku in (item.sku, item.parent) if sku})


def skus_by_id(items: Iterable[Item]) -> dict[int, str]:
    """The `family_skus` by id, leaving out the products that a draft has yet to create."""
    pairs = (pair for item in items for pair in ((item.id, item.sku), (item.parent_id, item.parent)))
    return {pk: sku for pk, sku in pairs if pk and sku}


def load_optimized_offers(lists: Iterable[PriceList], skus: Mapping[int, str]) -> OffersByList:
    """The optimized prices of the products in `skus`, by id. Shoppers are quoted from these."""
    codes = {each.id: each.code for each in lists if each.id and not each.provider}
    offers_by_list: OffersByList = {code: {} for code in codes.values()}
    modes = {mode.value: mode for mode in TierMode}
    rows = _in_lists(models.OptimizedPrices.objects.filter(product__in=among(skus)), codes)
    for list_id, product_id, mode, packed in rows.values_list("price_list", "product", "tier_mode", "offers"):
        offers_by_list[codes[list_id]][skus[product_id]] = ProductOffers(modes[mode], unpack_offers(packed))
    return offers_by_list


def products_of_short_lists(lists: Collection[PriceList]) -> dict[str, frozenset[int] | None]:
    """By list code, the ids of the products that have optimized prices; None if over `SHORT_LIST`."""
    products: dict[int | None, set[int]] = defaultdict(set)
    rows = models.OptimizedPrices.objects
    for some in batches(lists, 100):
        first, *rest = (
            rows.filter(pk__in=rows.filter(price_list=each.id or 0)[: SHORT_LIST + 1]).values_list(
                "price_list", "product"
            )
            for each in some
        )
        for list_id, product_id in first.union(*rest, all=True):
            products[list_id].add(product_id)
    return {
        each.code: frozenset(products[each.id]) if len(products[each.id]) <= SHORT_LIST else None
        for each in lists
    }


def load_entered_offers(lists: Collection[PriceList], skus: Mapping[int, str]) -> OffersByList:
    """The offers of the products in `skus`, by id, as they were entered."""
    by_id = {each.id: each for each in lists if each.id and not each.provider}
    offers: dict[tuple[int, ...], list[Offer]] = defaultdict(list)
    rows = _in_lists(models.Offer.objects.filter(product__in=among(skus)), by_id)
    for offer, key in read_offers(rows, "price_list_id", "product_id"):
        offers[key].append(offer)
    offers_by_list: OffersByList = {each.code: {} for each in lists if not each.provider}
    for (list_id, product_id), own in offers.items():
        offers_by_list[by_id[list_id].code][skus[product_id]] = ProductOffers(by_id[list_id].tier_mode, own)
    return offers_by_list


def _in_lists(rows: QuerySet[Any], list_ids: Collection[int]) -> QuerySet[Any]:
    """Those of some products' rows that are in these lists.

    For many lists, the sum keeps the database to the products' index. It would try each product in each list.
    """
    if len(list_ids) <= _FEW_LISTS:
        return rows.filter(price_list__in=list(list_ids))
    return rows.alias(list_id=F("price_list_id") + 0).filter(list_id__in=among(list_ids))


_FEW_LISTS = 10


def site_optimizer() -> Optimizer:
    """The optimizer that `TIERBOOK_OPTIMIZER` names."""
    return import_string(settings.TIERBOOK_OPTIMIZER)()
