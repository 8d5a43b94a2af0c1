"""What all of a file's rows show about the columns that are not read, gathered as the rows go by."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import permutations
from operator import itemgetter
from typing import NamedTuple

from catalog.file_problems import Answer, Question
from pricing.imports.columns.excerpts import SHOWN_ROWS, excerpt
from pricing.imports.columns.layouts import Layout
from pricing.imports.columns.naming import column_name
from pricing.imports.doubts.words import speaks_of_price
from pricing.imports.rows.skus import is_total_label
from pricing.imports.tables.cells import Cell, FileRow, LabelledNumber, as_written, is_blank
from pricing.imports.tables.table import FileTable
from pricing.imports.values.numbers import possible_values
from pricing.imports.values.units import PriceUnit, label_price_unit, named_price_unit

_KEPT_VALUES = 60
_KEPT_NOTES = 200
_PLACEHOLDERS = ("-", "--", "–", "—", "n/a", "N/A", "NULL")
_FACTOR_COLUMNS = 40
_PATIENCE = 20
"""A product of two columns is given up once it has missed the price this many times more than it hit."""


@dataclass
class ColumnSummary:
    """One column's cells. `values` has the first row of each, and is complete unless `varied`."""

    values: dict[Cell, FileRow] = field(default_factory=dict)
    varied: bool = False
    filled: int = 0
    """In how many rows with a SKU it holds something."""
    remark: FileRow | None = None
    """The first row in which it says something like `per 100`."""

    @property
    def texts(self) -> list[str]:
        return [as_written(cell).strip() for cell in self.values]

    @property
    def holds_numbers(self) -> bool:
        numbers = sum(bool(possible_values(cell)) for cell in self.values)
        return 0 < numbers >= 0.8 * len(self.values)


class Factors(NamedTuple):
    """The indexes of three columns, of which the first two may multiply to the third."""

    quantity: int
    each: int
    price: int


@dataclass
class Tally:
    hits: int = 0
    misses: int = 0
    rows: list[FileRow] = field(default_factory=list)


class Evidence:
    """Takes every row once, and keeps a bounded summary."""

    def __init__(self, table: FileTable, layout: Layout) -> None:
        self.table, self.layout = table, layout
        watched = layout.unread + layout.holding("per") + layout.bare_quantities(table.headers)
        self.columns = {at: ColumnSummary() for at in sorted(set(watched))}
        self.rows = self.priced = 0
        """How many rows have a SKU, and how many of those a price other than zero. Counted if needed."""
        self.first: list[FileRow] = []
        """The first rows with a price."""
        self.unpriced: list[FileRow] = []
        self.notes: list[FileRow] = []
        """The rows that are only a line of text about prices."""
        self.formats: dict[PriceUnit | None, FileRow] = {}
        """The price units in the prices' number formats, None among them if some have none."""
        self.products: dict[Factors, Tally] = {}
        self._given_up: set[Factors] = set()
        self._prices = [slot.price for slot in layout.slots]
        self._sku = layout.columns.get("sku")

    def see(self, rows: list[FileRow]) -> None:
        self._see_notes(rows)
        if self.table.kind != "text":
            self._see_formats(rows)
        if self.columns or len(self.first) < SHOWN_ROWS:
            rows = self._of_products(rows)
            priced = self._see_prices(rows)
            for at, summary in self.columns.items():
                _summarise(summary, at, rows, priced)
            self._see_products(priced)

    def name(self, column: int) -> str:
        return column_name(self.table.headers, column)

    def price_in(self, row: FileRow | None) -> str:
        """A row's first price as it is written, or words for one."""
        cells = (row[1][at] for at in self._prices) if row else ()
        cell = next((cell for cell in cells if possible_values(cell)), "a price")
        return (
            f"{cell:.2f}" if isinstance(cell, float) and cell == round(cell, 2) else as_written(cell).strip()
        )

    def question(
        self, text: str, reason: str, answers: list[Answer], about: Iterable[int], rows: list[FileRow]
    ) -> Question:
        """A question about some columns, beside `rows` and then the file's first."""
        about = list(about)
        option = next(iter(answers[0].options))
        shown = list({row[0]: row for row in [*rows, *self.first]}.values())[:SHOWN_ROWS]
        context = self.layout.holding("sku") + self._prices[:3] + self.layout.holding("min_quantity", "unit")
        column = self.name(about[0]) if len(about) == 1 and option == "mapping" else ""
        shown.sort(key=itemgetter(0))
        return Question(
            text, reason, answers, option, column, excerpt(self.table.headers, shown, context, about)
        )

    def mapped(self, label: str, column: int, target: str) -> Answer:
        return Answer(label, {"mapping": {self.name(column): target}})

    def _of_products(self, rows: list[FileRow]) -> list[FileRow]:
        """The rows without headings, totals and repeated headers, whose cells would blur the evidence."""
        if (sku := self._sku) is None:
            return rows
        labels = {cells[sku] for _, cells in rows}
        words = (cell for cell in labels if isinstance(cell, str) and not cell[-1:].isdigit())
        others = {cell for cell in words if cell in ("", self.table.headers[sku]) or is_total_label(cell)}
        return [row for row in rows if row[1][sku] not in others] if others else rows

    def _see_notes(self, rows: list[FileRow]) -> None:
        one, other = self._sku or 0, next(iter(self._prices), -1)
        for row in [row for row in rows if row[1][one] == "" or row[1][other] == ""]:
            texts = [cell for cell in row[1] if cell != ""]
            is_note = len(texts) == 1 and isinstance(texts[0], str) and " " in texts[0]
            if is_note and len(self.notes) < _KEPT_NOTES and _bears_on_prices(as_written(texts[0])[:300]):
                self.notes.append(row)

    def _see_formats(self, rows: list[FileRow]) -> None:
        for at in self._prices:
            for row in rows:
                if isinstance(cell := row[1][at], float):
                    per = label_price_unit(cell.label) if isinstance(cell, LabelledNumber) else None
                    self.formats.setdefault(per, row)

    def _see_prices(self, rows: list[FileRow]) -> list[FileRow]:
        """Count the rows, and give those with a price: all of them, while no column is known to hold one."""
        unpriced = rows
        for at in self._prices:
            none = {cell for cell in {cells[at] for _, cells in unpriced} if _is_nothing(cell)}
            unpriced = [row for row in unpriced if row[1][at] in none] if none else []
        numbers = {number for number, _ in unpriced} if self._prices else set()
        priced = [row for row in rows if row[0] not in numbers] if numbers else rows
        self.rows, self.priced = self.rows + len(rows), self.priced + len(priced)
        self.first += priced[: SHOWN_ROWS - len(self.first)]
        self.unpriced += unpriced[: SHOWN_ROWS - len(self.unpriced)]
        return priced

    def _see_products(self, rows: list[FileRow]) -> None:
        unread = [at for at in self.layout.unread if self.columns[at].holds_numbers][:_FACTOR_COLUMNS]
        for slot in self.layout.slots[:_FACTOR_COLUMNS] if unread else ():
            counts = self.layout.holding("min_order", "pack_size") + ([] if slot.low is None else [slot.low])
            eaches = unread + self.layout.holding("cost")
            pairs = [(count, each) for count in counts for each in eaches] + list(permutations(unread, 2))
            for factors in {Factors(count, each, slot.price) for count, each in pairs} - self._given_up:
                if not _tally_products(self.products.setdefault(factors, Tally()), factors, rows):
                    self._given_up.add(factors)
                    del self.products[factors]


def _summarise(summary: ColumnSummary, at: int, rows: list[FileRow], priced: list[FileRow]) -> None:
    cells = [cells[at] for _, cells in rows]
    summary.filled += len(cells) - cells.count("")
    distinct = set(cells) if priced is rows else {cells[at] for _, cells in priced}
    if not summary.varied and (
        not distinct.issubset({"", *_PLACEHOLDERS, *summary.values}) or not summary.values
    ):
        for row in priced if distinct - {""} else rows:
            if not is_blank(cell := row[1][at]) and cell not in summary.values and cell not in _PLACEHOLDERS:
                if len(summary.values) == _KEPT_VALUES:
                    summary.varied = True
                    break
                summary.values[cell] = row
    if summary.remark is None:
        short = (cell for cell in distinct if isinstance(cell, str) and "00" in cell and len(cell) < 40)
        if remarks := {cell for cell in short if not cell[0].isdigit() and _is_remark(cell)}:
            summary.remark = next(row for row in priced if row[1][at] in remarks)


def _bears_on_prices(note: str) -> bool:
    return speaks_of_price(note) or bool(named_price_unit(note))


def _is_remark(text: str) -> bool:
    """Whether a cell says `per 100` in words: `AB/100` is likelier to be a code."""
    named = named_price_unit(text) if " " in text or text[0] in "/每" else None
    return bool(named and named[0].size > 1 and ("/" not in text or text[0] == "/"))


def _is_nothing(cell: Cell) -> bool:
    """Whether a price's cell is blank, zero or words."""
    if isinstance(cell, str):
        return not cell.strip("0.,$€£ ") or not (cell[-1].isdigit() or any(map(str.isdigit, cell)))
    return not cell


def _tally_products(tally: Tally, factors: Factors, rows: list[FileRow]) -> bool:
    """Count the rows whose price is the product of the two columns. False if that is hopeless."""
    cells_of = itemgetter(*factors)
    verdicts: dict[tuple[Cell, ...], bool | None] = {}
    for row in rows:
        if (cells := cells_of(row[1])) not in verdicts:
            verdicts[cells] = _multiplies(*cells)
        if verdict := verdicts[cells]:
            tally.hits += 1
            tally.rows += [row] * (len(tally.rows) < SHOWN_ROWS)
        elif verdict is not None:
            tally.misses += 1
            if tally.misses > tally.hits + _PATIENCE:
                return False
    return True


def _multiplies(quantity: Cell, each: Cell, price: Cell) -> bool | None:
    """Whether a whole quantity times an amount is the price, to the cent. None if the row cannot tell."""
    counts, amounts, prices = possible_values(quantity), possible_values(each), possible_values(price)
    if not (any(counts) and any(amounts) and any(prices)):
        return None
    if amounts == [1] and set(counts) & set(prices):
        return None
    if counts == [1]:
        return None if set(amounts) & set(prices) else False
    return any(
        abs(count * amount - total) <= min(0.005 * (count + 1), 0.01 * total)
        for count in counts
        if count > 1 and count.is_integer()
        for amount in amounts
        for total in prices
    )
