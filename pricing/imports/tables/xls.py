"""The rows of an Excel 97–2003 workbook, which xlrd reads whole."""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.cells import Cell, FileRow
from pricing.imports.tables.formats import NumberFormat, number_format
from pricing.imports.tables.sheets import Merge, SheetView, Worksheet
from pricing.imports.tables.workbooks import (
    DAMAGED,
    EXCEL_EPOCH,
    MAC_EPOCH,
    PROTECTED,
    number_cell,
    refusing_damage,
)


def xls_sheets(data: bytes) -> list[Worksheet]:
    """The worksheets in the bytes of an XLS file. Raises FileRefused."""
    try:
        with refusing_damage():
            book = xlrd.open_workbook(
                file_contents=_workbook_stream(data),
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
            )
            return list(_read_sheets(book))
    except FileRefused:
        raise
    except Exception as error:  # What xlrd raises for a damaged file has no common class.
        raise FileRefused(PROTECTED if "is encrypted" in str(error) else DAMAGED) from error


def _workbook_stream(data: bytes) -> bytes:
    """The workbook's records, out of the container that Word files and encrypted XLSX files also use."""
    # Some exporters mark a sector as used twice, in files that Excel opens.
    container = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise FileRefused(PROTECTED)
    if "workbook" not in streams:
        raise FileRefused("This is not a workbook of Excel 97 or later. Save it as XLSX or CSV.")
    if streams["workbook"].tot_size < container.min_size_std_stream:
        sector, seen = streams["workbook"].first_SID, set()
        while sector >= 0:  # xlrd would follow a loop in a small stream's sectors until memory ran out.
            if sector in seen:
                raise FileRefused(DAMAGED)
            seen.add(sector)
            sector = container.SSAT[sector]
    memory, start, length = container.locate_named_stream("Workbook")
    return memory[start : start + length]


def _read_sheets(book: Any) -> Iterator[Worksheet]:
    limits.check_sheet_count(book.nsheets)
    # Only the formats that the file spells out: xlrd gives the built-in ones a dollar sign in any locale.
    codes = {each.format_key: each.format_str for each in book.format_list}
    styles = [number_format(codes.get(each.format_key), each.format_key) for each in book.xf_list]
    room = limits.MAX_XLS_CELLS
    for index in range(book.nsheets):
        sheet = _BoundedSheet(book, index, styles, room)
        room -= sheet.height * sheet.width
        yield Worksheet(sheet.name, sheet.rows, bool(sheet.visibility), cache(sheet.view))


class _BoundedSheet(xlrd.sheet.Sheet):
    """A sheet that is refused as soon as its values span more than `room` cells.

    xlrd's own would fill memory before its size could be asked, and counts blank cells that have a format.
    """

    def __init__(self, book: Any, index: int, styles: list[NumberFormat], room: int) -> None:
        book._position = book._sh_abs_posn[index]  # As `Book.get_sheet` does, which takes no other class.
        book.getbof(xlrd.biffh.XL_WORKSHEET)
        super().__init__(book, book._position, book.sheet_names()[index], index)
        self.height = self.width = 0
        self._styles, self._room = styles, room
        self._epoch = MAC_EPOCH if book.datemode else EXCEL_EPOCH
        self._rows: dict[int, list[Cell]] = defaultdict(list)
        self.read(book)

    def rows(self) -> Iterator[FileRow]:
        for at in range(self.height):
            cells = self._rows.get(at, [])
            yield at + 1, [*cells, *[""] * (self.width - len(cells))]

    def view(self) -> SheetView:
        view = SheetView()
        for top, below, left, beyond in self.merged_cells:
            view.merge(Merge(top + 1, left, below, beyond - 1))
        view.hidden_columns = {at for at, info in self.colinfo_map.items() if info.hidden or not info.width}
        for at in sorted(self._rows.keys() & self.rowinfo_map.keys()):
            if self.rowinfo_map[at].hidden:
                view.hide_rows(at + 1)
        return view

    def put_cell_ragged(self, row: int, column: int, kind: int | None, value: Any, style: int) -> None:
        """xlrd calls this for each cell that it reads. A number has no `kind`."""
        if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > self._room:
            raise FileRefused(
                f"The workbook's used range is past the limit of {limits.MAX_XLS_CELLS:,} cells for XLS. "
                "Delete any stray cells far from the table, or save it as XLSX."
            )
        if kind == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#VALUE!")
        elif kind == xlrd.XL_CELL_BOOLEAN:
            value = "TRUE" if value else "FALSE"
        elif kind != xlrd.XL_CELL_TEXT:
            value = number_cell(float(value), self._styles[style], self._epoch)
        cells = self._rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value
