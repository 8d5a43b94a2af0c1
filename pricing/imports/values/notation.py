"""A file's notation: its decimal mark and date order, decided from all its cells and used to read each.

`1,234` alone could be 1234 or 1.234. If another cell holds `4,50`, the file has decimal commas.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from catalog.file_problems import CellError, FileProblem, quoted
from catalog.numbers import plain
from contracts.written_dates import proven_order
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import Cell
from pricing.imports.values.dates import read_date
from pricing.imports.values.numbers import (
    CellAmount,
    is_no_limit,
    is_no_price,
    proven_mark,
    read_amount,
    read_quantity,
)
from pricing.imports.values.tiers import prices_with_mark, split_range, split_tiers

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
Bounds = tuple[Decimal | None, Decimal | None]
CellTier = tuple[Decimal | None, Decimal | None, CellAmount]

_CACHE_SIZE = 50_000
_SHAPE = str.maketrans("23456789", "11111111")
"""Which mark a number proves does not depend on its digits, zeros aside."""
_SIMPLE = {
    "": re.compile(r"[0-9]{1,6}").fullmatch,
    "point": re.compile(r"[0-9]{1,6}(?:\.[0-9]{1,9})?").fullmatch,
    "comma": re.compile(r"[0-9]{1,6}(?:,[0-9]{1,9})?").fullmatch,
}
_proven_mark = lru_cache(maxsize=_CACHE_SIZE)(proven_mark)


class BoundedCache(dict[K, V]):
    """A dict that fills itself by calling `read`, and is emptied when full. Equal cells share one value."""

    def __init__(self, read: Callable[[K], V]) -> None:
        self._read = read

    def __missing__(self, key: K) -> V:
        if len(self) >= _CACHE_SIZE:
            self.clear()
        value = self[key] = self._read(key)
        return value


@dataclass(frozen=True)
class Convention:
    """The decimal mark or the date order of a file. `value` is blank if nothing settles it."""

    value: str = ""
    unsure: bool = False
    """The file has both. The commoner is chosen, and is not trusted with a cell that fits either."""
    tied: bool = False
    """Neither is the commoner, so the cells that fit the chosen one are in doubt too."""


class NotationTally:
    """Counts the cells that prove a decimal mark or a date order, as a file is read."""

    def __init__(self) -> None:
        self._marks: Counter[str | None] = Counter()
        self._orders: Counter[str | None] = Counter()
        self._commas = False
        self.has_tier_cells = False

    def see_numbers(self, cells: Iterable[Cell]) -> None:
        joined = "\0".join([cell for cell in dict.fromkeys(cells) if isinstance(cell, str)])
        if ":" in joined:
            self.has_tier_cells = True
            texts = joined.split("\0")
            joined = "\0".join(
                part for text in texts for part in (prices_with_mark(text) if ":" in text else [text])
            )
        self._commas |= "," in joined
        for shape, count in Counter(joined.translate(_SHAPE).split("\0")).items():
            self._marks[_proven_mark(shape)] += count

    def see_dates(self, cells: Iterable[Cell]) -> None:
        for cell, count in Counter(cells).items():
            if isinstance(cell, str):
                self._orders[proven_order(cell)] += count

    def notation(self, options: ImportOptions, separator: str) -> "Notation":
        """The notation that the user gave, or else that most of the counted cells prove."""
        mark = _choose(options.decimal, self._marks)
        if not mark.value and separator == "," and not self._commas:
            mark = Convention("point")  # Where the comma is the decimal mark, it does not part the cells.
        return Notation(mark, _choose(options.dates, self._orders))


def _choose(given: str, votes: Counter[str | None]) -> Convention:
    if given:
        return Convention(given)
    found = [value for value, _ in votes.most_common() if value]
    if len(found) < 2:
        return Convention(found[0] if found else "")
    return Convention(found[0], unsure=True, tied=votes[found[0]] == votes[found[1]])


class Notation:
    """Reads cells under one decimal mark and one date order. Every method may raise CellError."""

    def __init__(self, mark: Convention, order: Convention) -> None:
        self.mark = mark
        self.order = order
        self._simple = _SIMPLE["" if mark.unsure else mark.value]
        self.plain_prices: BoundedCache[Cell, Decimal | None] = BoundedCache(self._plain_price)
        """The value of a cell that is only digits and the decimal mark; otherwise None."""
        self.amounts: BoundedCache[Cell, CellAmount | None] = BoundedCache(self._amount)
        self.quantities: BoundedCache[Cell, Decimal | None] = BoundedCache(self._quantity)
        self.maximums: BoundedCache[Cell, Decimal | None] = BoundedCache(self._maximum)
        self.ranges: BoundedCache[Cell, Bounds] = BoundedCache(self._range)

    def ties(self) -> list[FileProblem]:
        """An error for each convention that is tied. Skipping the bad rows would not settle it."""
        rivals = (
            (self.mark, "decimal", "numbers with a decimal point as with a decimal comma"),
            (self.order, "dates", "dates with the day first as with the month first"),
        )
        return [
            FileProblem(f"The file has as many {what}. Say which is right.", option=option)
            for choice, option, what in rivals
            if choice.tied
        ]

    def moment(self, cell: Cell, *, end: bool = False) -> datetime | None:
        return read_date(cell, self.order.value, unsure=self.order.unsure, end=end)

    def prices(self, cell: Cell) -> object:
        """The amount in a cell, or its tiers if it has several."""
        if is_no_price(cell):
            return None
        return self.tiers(cell) if isinstance(cell, str) and ":" in cell else self.amounts[cell]

    def tiers(self, text: str) -> list[CellTier]:
        """The minimum, maximum and price of each tier in a cell such as `1-9:7.00,10-:6.50`."""
        tiers: list[CellTier] = []
        for quantities, price in split_tiers(text):
            try:
                if "," in price and "." not in price and self.mark.value != "comma":
                    raise CellError(
                        "Its comma could be a decimal mark, or part of another tier.", option="decimal"
                    )
                low, high = self.ranges[quantities]
                if low is None or (amount := self.amounts[price]) is None:
                    raise CellError("A tier needs a quantity and a price.")
            except CellError as error:
                message = f"In the tier {quoted(f'{quantities}:{price}')}: {error.message}"
                raise CellError(message, option=error.option) from None
            tiers.append((low, high, amount))
        return tiers

    def _plain_price(self, cell: Cell) -> Decimal | None:
        if isinstance(cell, str):
            return Decimal(cell.replace(",", ".")) if self._simple(cell) else None
        return Decimal(text) if _SIMPLE["point"](text := repr(cell)) else None

    def _amount(self, cell: Cell) -> CellAmount | None:
        if price := self._plain_price(cell):
            return CellAmount(price)
        return read_amount(cell, self.mark.value, unsure=self.mark.unsure)

    def _quantity(self, cell: Cell) -> Decimal | None:
        if isinstance(cell, str) and cell.strip().upper() == "NULL":
            return None
        return read_quantity(cell, self.mark.value, unsure=self.mark.unsure)

    def _maximum(self, cell: Cell) -> Decimal | None:
        return None if is_no_limit(cell) else self.quantities[cell]

    def _range(self, cell: Cell) -> Bounds:
        ends = split_range(cell) if isinstance(cell, str) else None
        if not ends:
            return self.quantities[cell], None
        return checked_range(self.quantities[ends[0]], self.quantities[ends[1]])


def checked_range(low: Decimal | None, high: Decimal | None, column: int | None = None) -> Bounds:
    if low is not None and high is not None and high < low:
        raise CellError(
            f"The maximum quantity {plain(high)} is under the minimum {plain(low)}.", column=column
        )
    return low, high
