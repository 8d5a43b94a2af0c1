"""Which products a page lists, and each one's prices in brief."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from pricing import models
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.engine.quote.pricer import LineError, Tier
from pricing.engine.quote.tier_table import lowest_price, saving, shown_table, tier_list_price
from pricing.preview.storefront import Storefront
from pricing.services.data.listings import Listing
from pricing.services.data.paging import FEW_ROWS, Page, Window
from pricing.services.data.price_books import PriceBook
from pricing.services.data.versions import CURRENT
from pricing.services.errors import NotFound

LONGEST_SEARCH = 200
MOST_COUNTED = 5000
"""Up to this many matches are read and counted. With more, walking the catalog soon fills a page."""


class ProductPage(NamedTuple):
    """A page of the selected products, and how many there are in all."""

    page: Page[str]
    """Their SKUs, in order."""
    total: int | None
    """None where there are too many to count."""


class ProductSelection:
    """The products of the address's category and search, and of a previewed list or draft."""

    def __init__(self, storefront: Storefront) -> None:
        self.storefront = storefront
        self.search = storefront.text("q")[:LONGEST_SEARCH]
        self.category = storefront.text("category")
        self.trail = storefront.tree.trail(self.category)
        if self.category and not self.trail:
            raise NotFound(f"There is no category “{self.category}”{storefront.version.when}.")
        self.shows_all = bool(storefront.text("all"))

    @property
    def focus(self) -> str:
        """In words, the products that a previewed draft or list is about."""
        if drafted := self.storefront.drafted:
            draft = drafted.change_set
            reaches_any = draft.is_empty or draft.object_counts.keys() - {models.Section.PRODUCTS}
            return "" if reaches_any else "that this draft changes"
        price_list, is_current = self.storefront.price_list, self.storefront.version is CURRENT
        return "in this list" if price_list and is_current and not price_list.provider else ""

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
    def products(self) -> Listing:
        """All that are selected, variants included."""
        products = catalog = self.storefront.catalog
        if self.search:
            products = products.search(self.search)
        if self.category:
            products = products.in_categories(self.storefront.tree.under(self.category), catalog)
        return products.where(self._in_focus(), recorded=Q()) if self.is_focused else products

    def page(self, size: int, *, as_parents: bool = False) -> ProductPage:
        """The page that is asked for. `as_parents` puts a variant's parent in its place."""
        products, catalog = self.products, self.storefront.catalog
        matches = products.rows("sku", "parent_sku")[: MOST_COUNTED + 1]
        skus = [parent if as_parents and parent else sku for sku, parent in matches]
        total = len(set(skus)) if len(skus) <= MOST_COUNTED else None
        window = Window.parse(self.storefront.text("page"), size)
        if total is not None:
            return ProductPage(window.holding(sorted(set(skus))[window.start : window.stop]), total)
        if as_parents:
            products = catalog.heads() if self.is_everything else catalog.heads_of(products)
        return ProductPage(window.of(products.skus), None)

    def _in_focus(self) -> Q:
        """A variant is in focus with its parent, whose prices it may take."""
        rows: QuerySet[Any]
        if drafted := self.storefront.drafted:
            rows, few = drafted.change_set.changes.all(), drafted.change_set.products < FEW_ROWS
        else:
            assert self.storefront.price_list is not None
            rows = models.Offer.objects.filter(price_list=self.storefront.price_list.id)
            few = rows[:FEW_ROWS].count() < FEW_ROWS
        with_parent = (Q(parent__in=each.values("product_pk")) for each in self.storefront.catalog.recorded)
        if few:
            own, parents = (Q(**{f"{field}__in": rows.values("product")}) for field in ("pk", "parent"))
        else:
            own, parents = (Q(Exists(rows.filter(product=OuterRef(field)))) for field in ("pk", "parent"))
        return Q(own, parents, *with_parent, _connector=Q.OR)


class PriceSummary(NamedTuple):
    """A product's tier table in one unit, with its “from” price and its greatest saving."""

    item: Item
    unit: str
    tiers: list[Tier]
    lowest: Decimal | None
    saving: Decimal | None
    converted: bool
    list_price: Decimal | None
    """That of the tier with the lowest price."""

    @property
    def basis(self) -> PriceBasis:
        return self.item.price_basis(self.unit)

    @property
    def error(self) -> LineError | None:
        return self.tiers[0].error

    @property
    def has_gap(self) -> bool:
        return self.lowest is not None and any(tier.is_gap for tier in self.tiers)

    @property
    def label(self) -> str:
        """What sets a variant apart: “XL” for VEST-XL."""
        rest = self.item.sku.removeprefix(self.item.parent or "")
        return rest[1:] if rest != self.item.sku and rest[:1] in "-_./ " and rest[1:] else self.item.sku


class ProductCard(NamedTuple):
    """A product with its variants under it."""

    product: PriceSummary
    variants: list[PriceSummary]
    variant_count: int

    @property
    def cheapest(self) -> PriceSummary:
        """The lowest “from” price in the first unit: one by the box is no rival to one by the piece."""
        priced = [each for each in (self.product, *self.variants) if each.lowest is not None]
        rivals = [each for each in priced if each.unit == priced[0].unit]
        return min(rivals, key=lambda each: each.lowest or 0, default=self.product)

    @property
    def has_gap(self) -> bool:
        return any(each.has_gap for each in (self.product, *self.variants))


def _price_summary(book: PriceBook, sku: str) -> PriceSummary:
    """A product's summary in its first unit that has a price, or else in its default unit."""
    pricers = list(
        filter(None, (book.pricer(sku, sales_unit.code) for sales_unit in book.items[sku].sales_units))
    )
    pricer = next((each for each in pricers if each.has_prices), pricers[0])
    tiers = shown_table(pricer).rows
    lowest = lowest_price(tiers)
    converted = pricer.has_converted_prices
    listed = tier_list_price(pricer, next(tier for tier in tiers if tier.price == lowest))
    return PriceSummary(
        pricer.item, pricer.sales_unit.code, tiers, lowest, saving(tiers, lowest), converted, listed
    )


def price_summaries(book: PriceBook, skus: Sequence[str]) -> list[PriceSummary]:
    """The summaries of these products, without any that was deleted since its SKU was read."""
    return [_price_summary(book, sku) for sku in skus if sku in book.items]
