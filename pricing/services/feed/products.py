"""From ids, parents, categories and lists to the SKUs in them, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from catalog.models import Product, category_paths
from pricing import models
from pricing.services.data.database import among
from pricing.services.feed.affected import Products
from pricing.services.health.reach import MOST_PRODUCTS


class _TooMany(Exception):
    pass


def skus_of(wanted: Collection[Products]) -> dict[Products, frozenset[str] | None]:
    """The SKUs of each of these. None is all, for want of a list: they are too many, or a provider's."""
    every = united(wanted)
    try:
        provided, ids_by_list = _listed(every.lists)
        by_category = _categorized(every.categories)
        families = _families(every.ids.union(*ids_by_list.values()), every.skus)
    except _TooMany:
        return dict.fromkeys(wanted)

    def skus(products: Products) -> frozenset[str]:
        heads = products.ids.union(*(ids_by_list[code] for code in products.lists)) | products.skus
        return products.skus.union(
            *(families.get(head, ()) for head in heads), *(by_category[code] for code in products.categories)
        )

    return {products: None if products.lists & provided else skus(products) for products in wanted}


def united(many: Iterable[Products]) -> Products:
    return Products(*(frozenset().union(*sets) for sets in zip(Products(), *many, strict=True)))


def _listed(codes: Collection[str]) -> tuple[set[str], Mapping[str, list[int]]]:
    """Which of these lists have a provider, and the ids of the products that quotes find in each."""
    ids: dict[str, list[int]] = defaultdict(list)
    if not codes:
        return set(), ids
    lists = models.PriceList.objects.filter(code__in=among(codes))
    rows = models.OptimizedPrices.objects.filter(price_list__in=lists)
    for code, pk in _few(rows.values_list("price_list__code", "product")):
        ids[code].append(pk)
    return set(lists.exclude(provider="").values_list("code", flat=True)), ids


def _categorized(codes: frozenset[str]) -> Mapping[str, list[str]]:
    skus: dict[str, list[str]] = defaultdict(list)
    if codes:
        paths = category_paths()
        rows = Product.objects.under(codes).values_list("sku", Coalesce("category", "parent__category"))
        for sku, category in _few(rows):
            for code in codes.intersection(paths.get(category, ())):
                skus[code].append(sku)
    return skus


def _families(ids: Collection[int], skus: Collection[str]) -> Mapping[Hashable, list[str]]:
    """By id and by SKU, each of these products' own SKU and its variants'."""
    families: dict[Hashable, list[str]] = defaultdict(list)
    if len(ids) + len(skus) > MOST_PRODUCTS:
        raise _TooMany
    if ids or skus:
        named = Product.objects.filter(Q(pk__in=among(ids)) | Q(sku__in=among(skus))).order_by()
        variants = Product.objects.filter(parent__in=named).order_by()
        rows = named.values_list("pk", "sku", "sku").union(
            variants.values_list("parent", "parent__sku", "sku"), all=True
        )
        for head_id, head, sku in _few(rows):
            if head_id in ids:
                families[head_id].append(sku)
            if head in skus:
                families[head].append(sku)
    return families


def _few(rows: QuerySet[Any, Any]) -> list[Any]:
    if len(found := list(rows.order_by()[: MOST_PRODUCTS + 1])) > MOST_PRODUCTS:
        raise _TooMany
    return found
