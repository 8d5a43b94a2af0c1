"""Rows of a text file in which a separator without quotation marks has cut one cell in two."""

import re

from catalog.file_problems import CellError, quoted
from pricing.imports.columns.layouts import Layout
from pricing.imports.tables.cells import Cell, as_written, is_blank
from pricing.imports.tables.table import FileTable, header_key

_THOUSANDS = re.compile(r"[^\d.,]{0,4}([1-9][0-9]{0,2}),([0-9]{3})(\.[0-9]+)?[^\d.,]{0,4}")
_OTHER_PRICE = re.compile(
    r"[^\d.,]{0,4}(?:[0-9]+|[0-9]{1,3}(?:[.' ][0-9]{3})+),[0-9]+[^\d.,]{0,4}|.*:.*,.*:.*"
)
"""A price with a decimal comma, or several tiers."""
_NUMBER = re.compile(r"[$€£¥]? ?[0-9]+(?:\.[0-9]+)? ?[$€£¥]?|[0-9][-+0-9]*:.+")
_HOLDS_WORDS = re.compile(r"^unit$|^uom$|note|comment|remark|memo|desc|name|title|text")
_WORD_FIELDS = ("name", "unit", "market", "audience", "group", "website")
_IMPLAUSIBLE_RATIO = 5
"""A price of 99 may well stand beside 129.00. One of 1 beside 234.50 is likelier to be 1,234.50."""


class SplitCheck:
    """Finds rows in which a comma has cut a number in two, as in `A,1,234.50` under `sku,price,name`.

    It judges a row by its length and, where the first rows show that lengths prove nothing, by its cells.
    """

    def __init__(self, table: FileTable, layout: Layout) -> None:
        self._table, self._roles = table, layout.roles
        commas, width = table.separator == ",", len(table.headers)
        self._prices = layout.holding("price")
        self._numbers = layout.holding("price", "min_quantity", "max_quantity") if commas else []
        rows = [
            cells
            for _, cells in table.head
            if commas and any(at < len(cells) and not is_blank(cells[at]) for at in self._prices)
        ]
        self._shortest = min(map(len, rows), default=width)
        self._ragged = self._shortest < width - (bool(table.header_row) and not table.headers[-1])
        whole = [row for row in rows if not any(self._joined(row, at) for at in self._numbers)]
        self._numeric = {at for row in whole for at, cell in enumerate(row) if _is_number(cell)}
        """The columns that hold a number in a row which cannot have been split."""
        self._wordy = {at for at in range(width) if self._holds_words(at, rows)} - self._numeric
        self.safe_width = width - (commas and not table.headers[-1])
        """A row with no more cells than this needs no check."""
        if self._ragged or any(self._split(row) for row in rows if len(row) == width):
            self.safe_width = 0

    def check(self, cells: list[Cell]) -> None:
        """Raise CellError if the row seems to have such a cut."""
        extra = self._table.overflow(cells)
        split = "" if extra else self._split(cells)
        advice = f"A cell that holds {quoted(self._table.separator)} must be in quotation marks."
        if extra or (split and len(cells) > len(self._table.headers)):
            detail = f"there is also {quoted(extra)}" if extra else f"{quoted(split)} may be one number"
            raise CellError(f"The row has more cells than the header ({detail}). {advice}")
        if split:
            raise CellError(
                f"{quoted(split)} may be one number or two cells. {advice} If they are two, write the "
                "first with its decimals, as in 5.00."
            )

    def _split(self, cells: list[Cell]) -> str:
        """The first number that seems to have been cut in two."""
        for at in self._numbers:
            if (joined := self._joined(cells, at)) and self._is_suspect(cells, at, joined):
                return joined
        return ""

    def _joined(self, cells: list[Cell], at: int) -> str:
        """A cell and the next, if they could be one number."""
        joined = ",".join(map(as_written, cells[at : at + 2])).strip()
        if at + 1 >= len(cells) or len(joined) > 200:
            return ""
        thousands = _THOUSANDS.fullmatch(joined)
        if at in self._prices:
            return joined if thousands or _OTHER_PRICE.fullmatch(joined) else ""
        price_follows = at + 1 not in self._prices or any(map(_is_number, cells[at + 2 : at + 3]))
        return joined if thousands and not thousands[3] and price_follows else ""

    def _is_suspect(self, cells: list[Cell], at: int, joined: str) -> bool:
        width = len(self._table.headers) if self._table.header_row else self._shortest
        if len(cells) > max(width, self._shortest):
            return True
        thousands = _THOUSANDS.fullmatch(joined)
        if not self._ragged and len(cells) <= width:
            return bool(thousands and thousands[3]) and at + 1 in self._wordy
        landing = next(column for column in range(at + 1, width + 1) if column not in self._numbers)
        if landing in self._wordy and landing < len(cells) and _is_number(cells[landing]):
            return True
        if not thousands:
            return False
        if thousands[2] == "000":
            return True
        if at + 1 in self._numeric:
            return False
        implausible = thousands[3] and int(thousands[2]) > _IMPLAUSIBLE_RATIO * int(thousands[1])
        return bool(implausible) or (self._ragged and at + 1 not in self._roles)

    def _holds_words(self, at: int, rows: list[list[Cell]]) -> bool:
        if at in self._roles:
            return self._roles[at].field in _WORD_FIELDS
        return bool(_HOLDS_WORDS.search(header_key(self._table.headers[at]))) or any(
            as_written(row[at]).strip()[:2].isalpha() for row in rows if at < len(row)
        )


def _is_number(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(as_written(cell).strip()))
