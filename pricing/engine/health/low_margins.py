"""Who buys a product under a given margin, at one moment."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pricing.engine.health.price_groups import PriceGroup, ProductPrices
from pricing.engine.health.roster import Mask
from pricing.engine.health.table_checks import paired
from pricing.engine.margins import is_under
from pricing.engine.quantities import SalesUnit, join_ranges


class LowPrice(NamedTuple):
    """A price for some quantities, with the cost that it leaves too little on."""

    currency: str
    market: str
    """Blank where the market makes no difference."""
    unit: str
    min: Decimal
    max: Decimal | None
    price: Decimal
    cost: Fraction


class LowMargins:
    """The prices of one product whose margin is under `least` percent, each with the spells that pay it."""

    def __init__(self, prices: ProductPrices, present: Mask, least: Decimal, at: datetime) -> None:
        """`present` are the spells that run at `at`."""
        self.found: dict[LowPrice, Mask] = defaultdict(int)
        self.has_price = self.lacks_cost = False
        self._least, self._at = least, at
        families: dict[object, list[PriceGroup]] = defaultdict(list)
        for group in prices.groups:
            if group.members & present:
                families[group.recipe.family, group.channel].append(group)
        for family in families.values():
            family.sort(key=lambda group: group.recipe.rough_factor)
            for sales_unit in prices.item.sales_units:
                for group in family:
                    low_prices = self._low_prices(group, sales_unit)
                    if not low_prices:
                        break  # The rest of a family pay more, on the same costs.
                    for each in low_prices:
                        self.found[each] |= group.members & present

    def _low_prices(self, group: PriceGroup, sales_unit: SalesUnit) -> list[LowPrice]:
        table, costs = group.table(sales_unit, self._at), group.costs(sales_unit, self._at)
        if all(row.value is None for row in table):
            return []
        rows = join_ranges(paired(table, costs))
        self.has_price = True
        self.lacks_cost |= not costs or any(
            price is not None and cost is None for _, _, (price, cost) in rows
        )
        market = group.market if group.prices.by_market else ""
        return [
            LowPrice(group.currency, market, sales_unit.code, low, high, price, cost)
            for low, high, (price, cost) in rows
            if price is not None and cost is not None and is_under(price, cost, self._least)
        ]
