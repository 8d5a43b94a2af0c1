"""What another system's format can hold of a product's prices, and why it cannot hold the rest.

None of these formats has a maximum quantity: a price runs on until the next one starts.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from catalog.numbers import decimals, grouped, plain
from pricing.engine.quantities import show_quantities
from pricing.exports.sheets.export import SheetExport
from pricing.services.sheets.sheet import SheetProduct, UnitPrices


@dataclass(frozen=True)
class Capacity:
    """The limits of one format, and of the system that reads it."""

    name: str
    own_faults: Callable[[SheetProduct], Iterable[str]]
    """Gives a sentence for each further reason that a product does not fit."""
    sku_length: int | None = None
    ignores_case: bool = False
    """Whether the system takes `ab-1` and `AB-1` for one SKU."""
    price_decimals: int | None = None
    one_unit: bool = False
    whole_quantities: bool = False
    sells_under_first_tier: bool = False
    takes_cheapest_tier: bool = False
    """Whether the system charges the lowest of the tiers that a quantity has reached."""

    def products(self, export: SheetExport) -> Iterator[SheetProduct]:
        """The sheet's products that fit. Each of the others is an omission, once for every cause."""
        skus = export.sheet.listing.skus.iterator() if self.ignores_case else ()
        spellings = Counter(map(str.lower, skus))
        for product in export.products():
            if export.options.get("one_unit"):
                product = product._replace(units=product.units[:1])
            faults = [*self._faults(product), *self.own_faults(product)]
            if spellings[product.item.sku.lower()] > 1:
                faults.append(f"Another SKU differs from it only in case, which {self.name} ignores.")
            for fault in faults:
                export.leave_out(product.item.sku, fault)
            if not faults:
                yield product

    def _faults(self, product: SheetProduct) -> Iterator[str]:
        if self.sku_length and len(product.item.sku) > self.sku_length:
            yield f"Its SKU is longer than the {self.sku_length} characters that {self.name} holds."
        if self.one_unit and product.units[1:]:
            units = " and ".join(f"“{prices.unit.code}”" for prices in product.units)
            yield f"It has prices in the units {units}, and {self.name} holds one unit for a product."
        for prices in product.units:
            yield from self._gap_faults(prices)
            yield from self._tier_faults(prices)

    def _gap_faults(self, prices: UnitPrices) -> Iterator[str]:
        for gap in prices.gaps:
            quantities = show_quantities(gap.min, gap.max, prices.unit.code)
            if gap.min != prices.unit.first:
                yield f"It has a gap at {quantities}, which {self.name} would sell at the price before it."
            elif self.sells_under_first_tier:
                yield f"It has a gap at {quantities}, which {self.name} would sell at its own base price."

    def _tier_faults(self, prices: UnitPrices) -> Iterator[str]:
        tiers, most = breaks(prices), self.price_decimals
        if self.whole_quantities and (part := next((low for low, _ in tiers if decimals(low)), None)):
            yield f"A tier starts at the fractional quantity {grouped(part)}; {self.name} takes whole ones."
        if most is not None and (fine := next((each for _, each in tiers if decimals(each) > most), None)):
            yield f"Its price of {plain(fine)} has more than the {most} decimals that {self.name} keeps."
        for (_, earlier), (low, price) in pairwise(tiers) if self.takes_cheapest_tier else ():
            if price > earlier:
                yield f"Its price rises at {grouped(low)}, and {self.name} would go on with the lower one."


def breaks(prices: UnitPrices) -> list[tuple[Decimal, Decimal]]:
    """The quantity at which each tier starts, with its price for one."""
    return [(tier.min, tier.price) for tier in prices.table if tier.price is not None]
