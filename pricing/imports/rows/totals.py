"""Rows of totals, told from products that happen to be called `SUM`."""

from itertools import pairwise

from pricing.imports.columns.layouts import Layout
from pricing.imports.rows.numbers import keyword
from pricing.imports.tables.cells import Row, as_written, is_blank

_NEVER_A_SKU = {"subtotal", "grand total", "合计", "合計", "итого"}
_LABELS = _NEVER_A_SKU | {"total", "totals", "sum", "summe", "gesamt"}


def is_total_label(text: str) -> bool:
    return keyword(text).strip(":") in _LABELS


def last_product_row(rows: list[Row], layout: Layout) -> int:
    """The number of the last row that has a price and is no total, or 0."""
    sku = layout.columns["sku"]
    for number, cells in reversed(rows):
        label = as_written(cells[sku]).strip()
        if label and not is_total_label(label) and not all(is_blank(cells[s.price]) for s in layout.slots):
            return number
    return 0


def are_totals(label: str, rows: list[Row], last_product: int) -> bool:
    """Totals come one at a time, and the last of them follows every product."""
    if label.endswith(":") or keyword(label) in _NEVER_A_SKU:
        return True
    numbers = sorted(number for number, _ in rows)
    return 0 < last_product < numbers[-1] and all(b - a > 1 for a, b in pairwise(numbers))
