"""The rows of an OpenDocument spreadsheet, streamed from its XML."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import dropwhile, islice, takewhile
from xml.etree.ElementTree import Element

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.archive import Archive, elements, local
from pricing.imports.tables.cells import Cell, FileRow, Formula
from pricing.imports.tables.formats import NumberFormat
from pricing.imports.tables.ods_styles import OdsStyles
from pricing.imports.tables.sheets import Merge, SheetView, Worksheet
from pricing.imports.tables.workbooks import PROTECTED, date_cell, number_cell, refusing_damage

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_KEPT_ROWS = 300


@dataclass
class _Sheet:
    """What one pass over the workbook has learnt of a sheet."""

    name: str
    hidden: bool
    view: SheetView = field(default_factory=SheetView)
    column_styles: list[str] = field(default_factory=list)
    start: list[FileRow] = field(default_factory=list)


class OdsBook:
    """An open ODS file. Its `sheets` share one XML part, so one pass keeps the first rows of each."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        with refusing_damage():
            if b"encryption-data" in self._manifest():
                raise FileRefused(PROTECTED)
            self._styles = OdsStyles(archive)
        found: dict[str, _Sheet] = {}
        count = 0
        for sheet, row, repeats in self._runs():
            found.setdefault(sheet.name, sheet)
            sheet.start += islice(_repeated(row, repeats), _KEPT_ROWS - len(sheet.start))
            count += repeats
            if count > limits.MAX_ROWS or len(found) > limits.MAX_SHEETS:
                raise FileRefused(
                    f"The workbook is past the limit of {limits.MAX_ROWS:,} rows "
                    f"or {limits.MAX_SHEETS} sheets."
                )
        self.sheets = [self._worksheet(sheet) for sheet in found.values()]

    def _manifest(self) -> bytes:
        if "META-INF/manifest.xml" not in self._archive:
            return b""
        with self._archive.open("META-INF/manifest.xml") as part:
            return part.read(limits.MB)

    def _worksheet(self, sheet: _Sheet) -> Worksheet:
        return Worksheet(sheet.name, lambda: self._rows(sheet), sheet.hidden, lambda: sheet.view)

    def _rows(self, sheet: _Sheet) -> Iterator[FileRow]:
        yield from ((number, list(cells)) for number, cells in sheet.start)
        if len(sheet.start) == _KEPT_ROWS:
            runs = dropwhile(lambda run: run[0].name != sheet.name, self._runs())
            own = takewhile(lambda run: run[0].name == sheet.name, runs)
            rows = (row for _, first, repeats in own for row in _repeated(first, repeats))
            yield from islice(rows, _KEPT_ROWS, None)

    def _runs(self) -> Iterator[tuple[_Sheet, FileRow, int]]:
        """Each row that holds something, with its sheet and how often it is repeated."""
        current, sheet, number = None, _Sheet("", hidden=False), 1
        with refusing_damage():
            for path, element in elements(self._archive, "content.xml", {"table-row"}):
                if element.tag not in (f"{_TABLE}table-row", f"{_TABLE}table-column"):
                    continue
                table = [parent for parent in path if parent.tag == f"{_TABLE}table"][-1]
                if table is not current:
                    hidden = table.get(f"{_TABLE}style-name") in self._styles.hidden_sheets
                    current, sheet, number = table, _Sheet(table.get(f"{_TABLE}name", ""), hidden), 1
                if element.tag == f"{_TABLE}table-column":
                    _note_columns(element, sheet)
                    continue
                repeats = _count(element, "rows-repeated")
                if cells := self._cells(element, number, sheet):
                    if _is_hidden(element):
                        sheet.view.hide_rows(number, repeats)
                    yield sheet, (number, cells), repeats
                number += repeats

    def _cells(self, row: Element, number: int, sheet: _Sheet) -> list[Cell]:
        cells: list[Cell] = []
        index = 0
        for element in row:
            repeats = _count(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)) != "":
                if index + repeats > limits.MAX_COLUMNS:
                    raise limits.too_wide(number)
                cells += [""] * (index - len(cells))
                if isinstance(cell, float):
                    places = range(index, index + repeats)
                    cells += [number_cell(cell, self._format(element, row, sheet, at)) for at in places]
                else:
                    cells += [cell] * repeats
                height, width = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if height * width > 1:
                    sheet.view.merge(Merge(number, index, number + height - 1, index + width - 1))
            index += repeats
        return cells

    def _format(self, cell: Element, row: Element, sheet: _Sheet, column: int) -> NumberFormat:
        """A number's format, with the code of its currency, if it has one, added to the label."""
        name = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
        style = self._styles.number_format(name or "".join(sheet.column_styles[column : column + 1]))
        currency = cell.get(f"{_OFFICE}currency", "")
        return style if currency in style.label else style._replace(label=f"{style.label} {currency}".strip())


def _note_columns(element: Element, sheet: _Sheet) -> None:
    first = len(sheet.column_styles)
    count = min(_count(element, "columns-repeated"), limits.MAX_COLUMNS - first)
    sheet.column_styles += [element.get(f"{_TABLE}default-cell-style-name", "")] * count
    if _is_hidden(element):
        sheet.view.hide_columns(first, count)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _count(element: Element, what: str) -> int:
    text = element.get(f"{_TABLE}number-{what}")
    return max(int(text), 1) if text else 1


def _repeated(row: FileRow, repeats: int) -> Iterator[FileRow]:
    return ((row[0] + step, list(row[1])) for step in range(repeats))


def _cell(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    shown = "\n".join(_text(line) for line in element.iterfind(f"{_TEXT}p"))
    formula = element.get(f"{_TABLE}formula")
    if element.get(f"{_CALC}value-type") == "error" or (formula and shown.startswith(("#", "Err:"))):
        return shown or "#VALUE!"
    if kind in ("float", "currency", "percentage") and (value := element.get(f"{_OFFICE}value")):
        return number_cell(float(value), NumberFormat("percent" if kind == "percentage" else "number"))
    if kind == "date":
        return date_cell(datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]))
    if formula and kind != "string" and not len(element):
        return Formula(formula.partition("=")[2])
    return element.get(f"{_OFFICE}string-value") or shown


def _text(element: Element) -> str:
    tag = local(element.tag)
    if tag == "s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    own = {"tab": "\t", "line-break": "\n"}.get(tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
