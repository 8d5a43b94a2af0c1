"""A product in brief: its “from” price and its first tiers."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from pricing.engine.products import Item
from pricing.engine.quote.pricer import LineError, Tier
from pricing.engine.quote.tier_table import lowest_price, saving, shown_table
from pricing.services.data.price_books import PriceBook


class Teaser(NamedTuple):
    item: Item
    unit: str
    tiers: list[Tier]
    lowest: Decimal | None
    saving: Decimal | None
    converted: bool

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


class Card(NamedTuple):
    """A product with its variants under it."""

    product: Teaser
    variants: list[Teaser]
    variant_count: int

    @property
    def cheapest(self) -> Teaser:
        """Among those in one unit, since a price by the box is no rival to one by the piece."""
        priced = [each for each in (self.product, *self.variants) if each.lowest is not None]
        rivals = [each for each in priced if each.unit == priced[0].unit]
        return min(rivals, key=lambda each: each.lowest or 0, default=self.product)

    @property
    def has_gap(self) -> bool:
        return any(each.has_gap for each in (self.product, *self.variants))


def teaser(book: PriceBook, sku: str) -> Teaser:
    """In the product's first unit that has a price, or else in its default unit."""
    pricers = list(
        filter(None, (book.pricer(sku, sales_unit.code) for sales_unit in book.items[sku].sales_units))
    )
    pricer = next((each for each in pricers if each.has_prices), pricers[0])
    tiers = shown_table(pricer).rows
    lowest = lowest_price(tiers)
    converted = bool(pricer.rate) and lowest is not None
    return Teaser(pricer.item, pricer.sales_unit.code, tiers, lowest, saving(tiers, lowest), converted)


def teasers(book: PriceBook, skus: Sequence[str]) -> list[Teaser]:
    """A product that was deleted since its SKU was read is left out."""
    return [teaser(book, sku) for sku in skus if sku in book.items]
