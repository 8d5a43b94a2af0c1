"""How many of a unit people see and type a price for. Stored and quoted prices are always for one."""

from decimal import Decimal
from typing import NamedTuple

from catalog.numbers import EXACT, digits_fault, plain
from pricing.engine.money import show_money


class PriceBasis(NamedTuple):
    """The quantity that a price on a page is for: 1, 10, 100 or 1,000 of a unit.

    >>> PriceBasis(100).show(Decimal("0.48"), "USD")
    '$48.00 per 100'
    """

    size: int = 1
    unit: str = "each"

    @property
    def label(self) -> str:
        """“per 100” or “per 100 kg”. Blank for one, which goes without saying."""
        if self.size == 1:
            return ""
        return f"per {self.size:,}" if self.unit == "each" else f"per {self.size:,} {self.unit}"

    def scaled(self, unit_price: Decimal) -> Decimal:
        """The price of this many."""
        return EXACT.multiply(unit_price, self.size)

    def unit_price(self, typed: Decimal) -> Decimal:
        """The exact price of one, from that of this many. Raises ValueError if it cannot be stored."""
        if self.size == 1:
            return typed
        price = Decimal(plain(EXACT.divide(typed, self.size)))
        if fault := digits_fault(price):
            raise ValueError(f"{plain(typed)} {self.label} is {plain(price)} for one, which {fault}.")
        return price

    def show(self, unit_price: Decimal, currency: str) -> str:
        """A price as people read it, with what it is for if that is more than one."""
        return f"{show_money(self.scaled(unit_price), currency)} {self.label}".rstrip()


PER_ONE = PriceBasis()
