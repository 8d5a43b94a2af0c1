"""Exact conversions: from one currency into another, and from one of a product's units into another."""

from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from catalog.numbers import MAX_DIGITS, plain
from pricing.engine.quantities import SalesUnit


class ExchangeRate(NamedTuple):
    """The rate in force from `base` into `currency`."""

    base: str
    currency: str
    entered: Decimal
    is_reversed: bool = False
    """Whether it was entered the other way round, as what 1 of `currency` is worth in `base`."""

    def __str__(self) -> str:
        """What an amount is multiplied by: “0.9”, or in reverse “1/0.9”."""
        return f"1/{plain(self.entered)}" if self.is_reversed else plain(self.entered)

    @property
    def factor(self) -> Fraction:
        return 1 / Fraction(self.entered) if self.is_reversed else Fraction(self.entered)

    @property
    def as_decimal(self) -> Decimal:
        """The factor to 15 significant digits. Prices are never worked out with this."""
        return Context(prec=MAX_DIGITS).divide(1, self.entered) if self.is_reversed else self.entered

    @property
    def equation(self) -> str:
        """The rate as it was entered: “1 USD = 0.9 EUR”."""
        one, other = (self.currency, self.base) if self.is_reversed else (self.base, self.currency)
        return f"1 {one} = {plain(self.entered)} {other}"


class UnitConversion(NamedTuple):
    """How offers in the unit `offered` price a quantity in the unit `asked`. Both have a size.

    A quantity counts as the last sellable one that it reaches in the offers' unit. With boxes of 100,
    450 pieces count as 4 boxes, so boxes 1–4 are pieces 100–499.
    """

    offered: SalesUnit
    asked: SalesUnit

    @property
    def factor(self) -> Fraction:
        """How many of the offered unit make one of the asked unit, and so what a price is multiplied by."""
        assert self.asked.size
        assert self.offered.size
        return Fraction(self.asked.size) / Fraction(self.offered.size)

    def offered_quantity(self, quantity: Decimal) -> Decimal | None:
        """What `quantity` counts as in the offers' unit; None if it is under the first sellable one."""
        return self.offered.last_within(Fraction(quantity) * self.factor)

    def asked_quantity(self, offered: Decimal) -> Decimal:
        """The first sellable quantity in the asked unit that reaches the quantity `offered`."""
        return self.asked.first_reaching(Fraction(offered) / self.factor)

    def offered_range(self, low: Decimal, high: Decimal | None) -> tuple[Decimal, Decimal | None] | None:
        """`low` to `high` in the offers' unit, widened up to the asked unit's next quantity on each side.

        With boxes of 100, boxes 2–4 give pieces 101–499. None if even `high` is too little to count.
        """
        offered, step = self.offered, self.asked.step
        before = self.offered_quantity(low - step) if low > self.asked.first else None
        start = min(before + offered.step, self.offered_quantity(low) or before) if before else offered.first
        if high is None:
            return start, None
        end = offered.first_reaching(Fraction(self.asked.next_after(high)) * self.factor) - offered.step
        return (start, end) if start <= end else None

    def reaches(self, low: Decimal, high: Decimal | None) -> bool:
        """Whether any sellable quantity in the asked unit counts as one from `low` to `high`."""
        return high is None or self.asked_quantity(low) < self.asked_quantity(self.offered.next_after(high))

    def asked_breaks(self, breaks: Iterable[Decimal]) -> set[Decimal]:
        """The offers' `breaks` in the asked unit, without any that is too large to be ordered."""
        return {start for start in map(self.asked_quantity, breaks) if start.adjusted() < MAX_DIGITS}
