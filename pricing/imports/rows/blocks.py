"""Rows that lean on the row above, and cells that another system spells in its own way."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from pricing.imports.columns.layouts import Layout
from pricing.imports.columns.vendors import vendor_key
from pricing.imports.rows.skus import is_total_label, sku_or_blank
from pricing.imports.tables.cells import Cell, FileRow, as_written, is_blank
from pricing.imports.tables.table import FileTable

_NEVER_FILLED = ("sku", "min_quantity", "max_quantity", "delete")

Step = Callable[[Iterable[FileRow]], Iterator[FileRow]]


@dataclass(frozen=True)
class _CompletedTable(FileTable):
    steps: Sequence[Step] = field(default=(), kw_only=True)

    def rows(self) -> Iterator[FileRow]:
        rows = super().rows()
        for step in self.steps:
            rows = step(rows)
        return rows


def completed(table: FileTable, layout: Layout, *, fill_down: bool) -> FileTable:
    """The table with each row standing on its own, and spelt as Tierbook reads it."""
    steps: list[Step] = []
    if vendor := layout.vendor:
        variants = [at for at in layout.unread if vendor_key(table.headers[at]) in vendor.variants.split()]
        if variants and "sku" in layout.columns:
            steps.append(lambda rows: _overridden(rows, layout.columns["sku"], variants[0]))
        spellings = {at: spell for name, spell in vendor.spellings.items() for at in layout.holding(name)}
        steps.append(lambda rows: _respelt(rows, spellings))
        if once := [at for name in vendor.stated_once for at in layout.holding(name)]:
            steps.append(lambda rows: _filled(rows, once, lambda cells: True))
    if fill_down and "sku" in layout.columns:
        shared = [at for name, at in layout.columns.items() if name not in _NEVER_FILLED]
        columns = [layout.columns["sku"], *shared]
        steps.append(lambda rows: _filled(rows, columns, lambda cells: _continues(cells, layout)))
    return _CompletedTable(**vars(table), steps=steps) if steps else table


class Orphans:
    """The products that have a row with a price and no SKU under them, which may be one of their tiers."""

    def __init__(self, layout: Layout) -> None:
        self.under: dict[str, int] = {}
        """By SKU, the first such row."""
        self.example: list[FileRow] = []
        """The first such product's last row, and the row under it."""
        self._layout, self._sku = layout, layout.columns["sku"]
        self._above: FileRow | None = None

    def see(self, rows: list[FileRow]) -> None:
        """Take the next rows, in the file's order."""
        column = self._sku
        if not any(map(is_blank, {cells[column] for _, cells in rows})):
            self._above = rows[-1]
            return
        for row in rows:
            if not is_blank(row[1][column]):
                self._above = row
            elif self._above and _continues(row[1], self._layout):
                self.under.setdefault(sku_or_blank(self._above[1][column]), row[0])
                self.example = self.example or [self._above, row]


def _continues(cells: list[Cell], layout: Layout) -> bool:
    """Whether a row with no SKU could be a tier of the product above."""
    return layout.has_price(cells) and not any(
        is_total_label(as_written(cell)[:30]) for cell in cells if cell
    )


def _filled(
    rows: Iterable[FileRow], columns: Sequence[int], continues: Callable[[list[Cell]], bool]
) -> Iterator[FileRow]:
    """Where the first of `columns` is blank, those that are blank take their cells from the row above."""
    above: list[Cell] = []
    for number, cells in rows:
        if not is_blank(cells[columns[0]]):
            above = cells
        elif above and continues(cells):
            for at in columns:
                cells[at] = above[at] if is_blank(cells[at]) else cells[at]
            above = cells
        yield number, cells


def _overridden(rows: Iterable[FileRow], column: int, finer: int) -> Iterator[FileRow]:
    for number, cells in rows:
        if not is_blank(cells[finer]):
            cells[column] = cells[finer]
        yield number, cells


def _respelt(rows: Iterable[FileRow], spellings: Mapping[int, Callable[[Cell], Cell]]) -> Iterator[FileRow]:
    for number, cells in rows:
        for at, spell in spellings.items():
            cells[at] = spell(cells[at])
        yield number, cells
