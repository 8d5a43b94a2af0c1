"""Which products a page is about: a category, a search, and those of a previewed list or draft."""

from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from catalog.models import Product
from pricing.preview.storefront import Storefront
from pricing.services.data.database import among
from pricing.services.data.paging import FEW_ROWS, Page, Window, matching_products
from pricing.services.errors import NotFound

LONGEST_SEARCH = 200
MOST_COUNTED = 5000
"""Up to this many matches are read and counted. With more, walking the catalog soon fills a page."""


class Found(NamedTuple):
    page: Page[tuple[int, str]]
    """Ids and SKUs, by SKU."""
    total: int | None
    """None where there are too many to count."""


class Selection:
    def __init__(self, front: Storefront) -> None:
        self.front = front
        self.search = front.text("q")[:LONGEST_SEARCH]
        self.category = front.text("category")
        self.trail = front.tree.trail(self.category)
        if self.category and not self.trail:
            raise NotFound(f"There is no category “{self.category}”.")
        self.shows_all = bool(front.text("all"))

    @property
    def focus(self) -> str:
        """In words, the products that a previewed draft or list is about."""
        draft, price_list = self.front.draft, self.front.price_list
        if draft and draft.is_open:
            return "that this draft changes"
        return "in this list" if price_list and not price_list.provider else ""

    @property
    def is_focused(self) -> bool:
        return bool(self.focus) and not self.shows_all

    @property
    def is_everything(self) -> bool:
        return not (self.search or self.category or self.is_focused)

    @property
    def title(self) -> str:
        if self.search:
            return f"Results for “{self.search}”"
        return str(self.trail[-1]) if self.trail else "Products" if self.is_focused else "All products"

    @cached_property
    def products(self) -> QuerySet[Product]:
        """Variants included."""
        products = matching_products(q=self.search, category=self.category)
        return products.filter(self._in_focus()) if self.is_focused else products

    def page(self, size: int, *, as_parents: bool = False) -> Found:
        """The page that is asked for. `as_parents` puts a variant's parent in its place."""
        products, listed = self.products, Coalesce("parent", "pk") if as_parents else F("pk")
        ids = list(products.order_by().values_list(listed, flat=True)[: MOST_COUNTED + 1])
        total = len(set(ids)) if len(ids) <= MOST_COUNTED else None
        if total is not None:
            products = Product.objects.filter(pk__in=among(set(ids)))
        elif as_parents:
            heads = Product.objects.filter(parent=None)
            own, variants = (Exists(products.filter(**{field: OuterRef("pk")})) for field in ("pk", "parent"))
            products = heads if self.is_everything else heads.filter(own | variants)
        window = Window.parse(self.front.text("page"), size)
        return Found(window.of(products.order_by("sku").values_list("pk", "sku")), total)

    def _in_focus(self) -> Q:
        """A variant is in focus with its parent, whose prices it may take."""
        draft, price_list = self.front.draft, self.front.price_list
        rows: QuerySet[Any]
        if draft and draft.is_open:
            rows, few = draft.changes.all(), draft.products < FEW_ROWS
        else:
            assert price_list is not None
            rows = price_list.offers.all()
            few = rows[:FEW_ROWS].count() < FEW_ROWS
        if few:
            return Q(pk__in=rows.values("product")) | Q(parent__in=rows.values("product"))
        own, parents = (Exists(rows.filter(product=OuterRef(field))) for field in ("pk", "parent"))
        return Q(own | parents)
