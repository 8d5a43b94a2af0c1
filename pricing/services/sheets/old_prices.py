"""How a shopper's price sheet differs from the one of another moment."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from pricing.engine.impact.moves import ChangedTier, changed_tiers
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange
from pricing.services.data.database import batches
from pricing.services.data.moments import ShopAt
from pricing.services.sheets.sheet import BATCH, PriceSheet, SheetProduct, SheetRequest


class ProductPair(NamedTuple):
    """A product as two sheets have it. None is a sheet on which it has no price."""

    old: SheetProduct | None
    new: SheetProduct | None

    @property
    def latest(self) -> SheetProduct:
        return next(each for each in (self.new, self.old) if each)

    @property
    def item(self) -> Item:
        return self.latest.item

    @property
    def tiers(self) -> list[ChangedTier]:
        """The quantities whose price differs. They are cut at the breaks of both sheets."""
        old, new = (
            {
                prices.unit: [QuantityRange(tier.min, tier.max, tier.price) for tier in prices.table]
                for prices in (product.units if product else ())
            }
            for product in self
        )
        return changed_tiers(old, new)


def old_sheet(request: SheetRequest, old_at: datetime, *, now: datetime) -> tuple[PriceSheet, str]:
    """The same shopper's sheet at `old_at`, as it really was if that is past, and any caveat about it."""
    version, at, caveat = ShopAt.charging(old_at, now=now)
    shopper = request.model_copy(update={"at": at}).shopper(version)
    return PriceSheet(shopper, version, category=request.category), caveat


def side_by_side(old: PriceSheet, new: PriceSheet) -> Iterator[ProductPair]:
    """Each product that is on either sheet, in the order of their SKUs."""
    for skus in batches(sorted({*old.listing.skus, *new.listing.skus}), BATCH):
        before, after = ({each.item.sku: each for each in sheet.priced(skus)} for sheet in (old, new))
        yield from (
            ProductPair(before.get(sku), after.get(sku)) for sku in skus if sku in before or sku in after
        )
