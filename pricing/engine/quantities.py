"""Quantities: which of them can be ordered, and ranges of them."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from catalog.numbers import EXACT, digits_fault, grouped


@dataclass(frozen=True, slots=True)
class SalesUnit:
    """The sellable quantities in one unit: `first`, and every multiple of `step` above it."""

    code: str
    step: Decimal
    first: Decimal
    size: Decimal | None = Decimal(1)
    """How many of the product's default unit one of these holds. With None, it is never converted."""

    def round_up(self, quantity: Decimal) -> Decimal:
        """The first sellable quantity that is `quantity` or more."""
        if quantity <= self.first:
            return self.first
        rest = quantity % self.step
        return quantity - rest + self.step if rest else quantity

    def next_after(self, quantity: Decimal) -> Decimal:
        """The first sellable quantity above `quantity`."""
        return self.first if quantity < self.first else quantity - quantity % self.step + self.step

    def first_reaching(self, amount: Fraction) -> Decimal:
        """As `round_up`, for an amount that was converted from another unit."""
        return max(EXACT.multiply(math.ceil(amount / Fraction(self.step)), self.step), self.first)

    def last_within(self, amount: Fraction) -> Decimal | None:
        """The last sellable quantity that is `amount` or less; None if even the first is more."""
        quantity = EXACT.multiply(amount // Fraction(self.step), self.step)
        return quantity if quantity >= self.first else None

    def fault(self, quantity: Decimal) -> str | None:
        """Why `quantity` cannot be ordered, with the nearest ones that can; None if it is sellable."""
        if not quantity.is_finite() or quantity < self.first:
            return f"The smallest quantity that can be ordered is {grouped(self.first)}."
        if fault := digits_fault(quantity.to_integral_value()):
            return f"The quantity {fault}."
        if rest := EXACT.remainder(quantity, self.step):
            below = EXACT.subtract(quantity, rest).quantize(self.step)
            return (
                f"This is sold in steps of {grouped(self.step)}: "
                f"order {grouped(below)} or {grouped(below + self.step)}."
            )
        return None


@lru_cache(maxsize=4096)
def make_sales_unit(
    unit: str,
    decimals: int,
    min_order: Decimal | None = None,
    increment: Decimal | None = None,
    size: Decimal | None = Decimal(1),
) -> SalesUnit:
    """The sellable quantities of a product, from the unit's decimals and its own ordering limits."""
    step = increment or Decimal(1).scaleb(-decimals)
    return SalesUnit(unit, step, SalesUnit(unit, step, step).round_up(min_order or step), size)


def show_range(low: Decimal, high: Decimal | None) -> str:
    """A range of quantities in words: “1–5”, “7” or “21 or more”."""
    if high is None:
        return f"{grouped(low)} or more" if low else "any quantity"
    if not low:
        return f"up to {grouped(high)}"
    return grouped(low) if low == high else f"{grouped(low)}–{grouped(high)}"


def show_quantities(low: Decimal, high: Decimal | None, unit: str) -> str:
    """A range of quantities with its unit, unless that is `each`: “1–5 kg”, “21 kg or more”."""
    text = show_range(low, high)
    if unit == "each":
        return text
    if high is None:
        return text.replace(" or ", f" {unit} or ") if low else f"{text} in {unit}"
    return f"{text} {unit}"


T = TypeVar("T")


class QuantityRange(NamedTuple, Generic[T]):
    """The quantities from `min` to `max`, or without end, and a value that holds for them all."""

    min: Decimal
    max: Decimal | None
    value: T


def ranges_at(
    starts: Iterable[Decimal], sales_unit: SalesUnit, value_at: Callable[[Decimal], T]
) -> list[QuantityRange[T]]:
    """A range from each of `starts` to the last sellable quantity before the next, with its value."""
    ordered = sorted(starts)
    ends = [start - sales_unit.step for start in ordered[1:]]
    return [
        QuantityRange(start, end, value_at(start)) for start, end in zip(ordered, [*ends, None], strict=True)
    ]


def join_ranges(
    ranges: Iterable[QuantityRange[T]], key: Callable[[T], Hashable] = lambda value: value
) -> list[QuantityRange[T]]:
    """`ranges`, with neighbours whose values have the same `key` made one. It keeps the first value."""
    return [as_one_range(list(run)) for _, run in groupby(ranges, lambda each: key(each.value))]


def as_one_range(run: Sequence[QuantityRange[T]]) -> QuantityRange[T]:
    return QuantityRange(run[0].min, run[-1].max, run[0].value)
