"""What a row's SKU cell holds: a SKU, one that a spreadsheet has mangled, or the label of a total."""

import re
from itertools import pairwise

from catalog.file_problems import CellError
from pricing.imports.columns.layouts import Layout
from pricing.imports.tables.cells import Cell, FileRow, as_written, code_text, is_blank
from pricing.imports.values.numbers import keyword

_MANGLED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+|[0-9][.,][0-9]+[eE][0-9]{2}")
_MAY_BE_REAL = re.compile(r"[0-9][eE]\+[0-9]+")
_EXACT_BELOW = 1e15
_NEVER_A_SKU = {"subtotal", "grand total", "合计", "合計", "итого"}
_LABELS = _NEVER_A_SKU | {"total", "totals", "sum", "summe", "gesamt"}


def must_exist(sku: str) -> bool:
    """Whether a SKU such as `1E+5` is to be taken for a mangled number unless a product has it."""
    return bool(_MAY_BE_REAL.fullmatch(sku))


def read_sku(cell: Cell, *, may_exist: bool = False) -> str:
    """The SKU in a cell. Raises CellError if it is blank, or a spreadsheet has made a date or number of it.

    With `may_exist`, a SKU that `must_exist` passes, and the caller looks it up.
    """
    text = code_text(cell)
    if not text:
        raise CellError("This row has no SKU.")
    if not isinstance(cell, str | float):
        raise CellError(
            "A spreadsheet has made a date of this SKU. Format the column as text and enter it again."
        )
    mangled = _MANGLED.fullmatch(text) and not (may_exist and must_exist(text))
    if mangled or (isinstance(cell, float) and not abs(cell) < _EXACT_BELOW):
        raise CellError(
            "A spreadsheet has made a number of this SKU and lost some of its digits. "
            "Format the column as text and enter it again."
        )
    return text


def sku_or_blank(cell: Cell) -> str:
    """The SKU that a row is filed under: blank if the cell cannot be one."""
    try:
        return read_sku(cell, may_exist=True)
    except CellError:
        return ""


def is_total_label(text: str) -> bool:
    return keyword(text).strip(":") in _LABELS


def last_product_row(rows: list[FileRow], layout: Layout) -> int:
    """The number of the last row that has a price and is no total, or 0."""
    sku = layout.columns["sku"]
    for number, cells in reversed(rows):
        label = as_written(cells[sku]).strip()
        if label and not is_total_label(label) and not all(is_blank(cells[s.price]) for s in layout.slots):
            return number
    return 0


def are_totals(label: str, rows: list[FileRow], last_product: int) -> bool:
    """Whether the `rows` with this label are totals: they come singly, the last after every product."""
    if label.endswith(":") or keyword(label) in _NEVER_A_SKU:
        return True
    numbers = sorted(number for number, _ in rows)
    return 0 < last_product < numbers[-1] and all(b - a > 1 for a, b in pairwise(numbers))
