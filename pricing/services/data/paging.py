"""Paging through offers and products in the order of their SKUs, without counting or sorting a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.db.models import Exists, OuterRef, QuerySet

from catalog.models import Product
from pricing import models
from pricing.services.data.database import among
from pricing.services.data.filters import OfferFilter, search_products

T = TypeVar("T")

FEW_ROWS = 2000
"""Up to this many rows are read to find their products. With more, walking the catalog soon meets some."""
TIER_ORDER = ("currency", "unit_id", "market_id", "audience", "min_quantity", "valid_from", "pk")


@dataclass(frozen=True)
class Window:
    """The page that is asked for. It reads one row too many, to know whether another page follows."""

    number: int
    size: int

    @classmethod
    def parse(cls, text: str | None, size: int) -> "Window":
        return cls(max(int(text), 1) if text and text.isdecimal() and len(text) < 8 else 1, size)

    @property
    def start(self) -> int:
        return (self.number - 1) * self.size

    @property
    def stop(self) -> int:
        return self.number * self.size + 1

    def of(self, rows: QuerySet[Any]) -> "Page[Any]":
        return self.holding(list(rows[self.start : self.stop]))

    def holding(self, found: Sequence[T]) -> "Page[T]":
        return Page(found[: self.size], self.number, len(found) > self.size)


@dataclass(frozen=True)
class Page(Generic[T]):
    """The rows of one page. How many pages there are is not known."""

    rows: Sequence[T]
    number: int
    has_next: bool


def matching_products(*, q: str = "", category: str = "") -> QuerySet[Product]:
    products = search_products(q) if q else Product.objects.all()
    return products & Product.objects.under([category]) if category else products


def first_with(rows: QuerySet[Any], products: QuerySet[Product], count: int) -> list[int]:
    """The ids of the first `count` of `products`, by SKU, that one of `rows` belongs to."""
    some = list(rows.order_by().values_list("product_id", flat=True)[:FEW_ROWS])
    if len(some) < FEW_ROWS:
        products = products.filter(pk__in=among(set(some)))
    else:
        products = products.filter(Exists(rows.filter(product=OuterRef("pk"))))
    return list(products.order_by("sku").values_list("pk", flat=True)[:count])


def offer_page(
    filters: Mapping[str, str], window: Window, offers: QuerySet[models.Offer] | None = None
) -> Page[models.Offer]:
    """Those of `offers`, by default all, that `OfferFilter` finds with these valid parameters."""
    rest = dict(filters)
    products = matching_products(q=rest.pop("q", ""), category=rest.pop("category", ""))
    offers = models.Offer.objects.all() if offers is None else offers
    # By id rather than through a join, so that the database sees which index to use.
    if sku := rest.pop("sku", ""):
        products = products.filter(sku=sku)
    if code := rest.pop("list", ""):
        offers = offers.filter(price_list__in=list(models.PriceList.objects.filter(code=code)))
    if rest.get("audience"):
        offers = offers.filter(audience__gt="")
    offers = OfferFilter(rest, offers).qs
    offers = offers.filter(product__in=among(first_with(offers, products, window.stop)))
    ordered = offers.order_by("product__sku", "price_list__code", *TIER_ORDER)
    return window.of(ordered.select_related("product", "price_list"))
