"""Prices and percentages in the cells of a file of records."""

import re
from collections.abc import Collection
from decimal import Decimal

from catalog.file_problems import CellError, quoted
from catalog.numbers import digits_fault, narrow, plain
from contracts.currencies import DEFAULT_CURRENCY
from pricing.imports.rows.currency import label_signs
from pricing.imports.tables.cells import Cell, LabelledNumber, cell_text
from pricing.imports.values.notation import Notation
from pricing.imports.values.numbers import currency_signs

_PERCENT = re.compile(r"(-?)\s*([0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)\s*%?(?:\s*off)?", re.IGNORECASE)


def read_price(
    cell: Cell, notation: Notation, currency: str, usual: Collection[str]
) -> tuple[Decimal | None, str]:
    """A cell's price, and its currency: the row's `currency`, or else the cell's sign, or else blank.

    A sign that several currencies share, as `$` is, stands for the one of them among the `usual` ones.
    Raises CellError.
    """
    amount = notation.amounts[cell]
    if amount is None:
        return None, currency
    if isinstance(cell, LabelledNumber) and re.search(r"\d", cell.label):
        raise CellError(f"The cell’s format says {quoted(cell.label)}. Give the price as a plain number.")
    signs = (
        [amount.sign] if amount.sign else label_signs(cell.label) if isinstance(cell, LabelledNumber) else ()
    )
    for sign in signs:
        possible = currency_signs()[sign]
        if currency and currency not in possible:
            raise CellError(f"This is not in the row's currency, {currency}.")
        likely = possible if len(possible) == 1 else possible.intersection(usual or [DEFAULT_CURRENCY])
        if not currency and len(likely) != 1:
            raise CellError(f"“{sign}” could be several currencies. Name it in a column “Currency”.")
        currency = currency or min(likely)
    return amount.value, currency


def read_percent(cell: Cell) -> Decimal | None:
    """The discount in a cell such as `12`, `12.5%` or `12,5 %`; None for a blank. Raises CellError.

    No discount has thousands, so a point and a comma are both the decimal mark.
    """
    if not (text := narrow(cell_text(cell))):
        return None
    if not (match := _PERCENT.fullmatch(text)):
        raise CellError("This is not a percentage such as 12 or 12.5%.")
    percent = Decimal(match[2].replace(",", "."))
    if match[1]:
        raise CellError("Write the discount with no minus: 12% takes 12% off.")
    if percent > 100:
        raise CellError("A discount cannot be more than 100%.")
    if fault := digits_fault(percent):
        raise CellError(f"The discount {fault}.")
    if 0 < percent < 1 and "%" not in text:
        whole, part = plain(percent * 100), plain(percent)
        raise CellError(f"This could be {whole}% or {part}%. Write it with its percent sign.")
    return Decimal(plain(percent))
