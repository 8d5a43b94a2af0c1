"""Two shoppers' prices for one product, side by side."""

from decimal import Decimal
from typing import NamedTuple

from catalog.numbers import EXACT
from pricing.engine.money import percent_change
from pricing.engine.quantities import QuantityRange, ranges_at
from pricing.engine.quote.pricer import Price, Pricer


class PricePair(NamedTuple):
    """What two shoppers pay for one quantity."""

    first: Price
    second: Price
    one_currency: bool

    @property
    def differs(self) -> bool:
        """Whether the two pay differently, as they always do in two currencies."""
        if self.first.amount is None and self.second.amount is None:
            return False
        return self.first.amount != self.second.amount or not self.one_currency

    @property
    def change(self) -> Decimal | None:
        """The second price less the first, where both are there and in one currency."""
        if self.first.amount is None or self.second.amount is None or not self.one_currency:
            return None
        return EXACT.subtract(self.second.amount, self.first.amount)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.first.amount, self.second.amount) if self.one_currency else None


def side_by_side(first: Pricer, second: Pricer) -> list[QuantityRange[PricePair]]:
    """Two tier tables of one product and unit as one, with a row for each break of either."""
    one_currency = first.currency == second.currency
    starts = {tier.min for pricer in (first, second) for tier in pricer.table}
    return ranges_at(
        starts, first.sales_unit, lambda at: PricePair(first.price(at), second.price(at), one_currency)
    )
