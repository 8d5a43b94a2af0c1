"""The rows of an OpenDocument spreadsheet, streamed from its XML."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from itertools import dropwhile, islice, takewhile
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.archive import elements, local
from pricing.imports.tables.cells import Cell, FileRow, Formula, Worksheet
from pricing.imports.tables.workbooks import PROTECTED, date_cell, number_cell, refusing_damage

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_KEPT_ROWS = 300


def ods_sheets(archive: ZipFile) -> list[Worksheet]:
    """The sheets of an ODS file. They share one XML part, so one pass keeps the first rows of each."""
    if b"encryption-data" in _manifest(archive):
        raise FileRefused(PROTECTED)
    starts: dict[str, list[FileRow]] = {}
    count = 0
    for name, row, repeats in _runs(archive):
        start = starts.setdefault(name, [])
        start += islice(_repeated(row, repeats), _KEPT_ROWS - len(start))
        count += repeats
        if count > limits.MAX_ROWS or len(starts) > limits.MAX_SHEETS:
            raise FileRefused(
                f"The workbook is past the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_SHEETS} sheets."
            )
    return [Worksheet(name, partial(_rows, archive, name, start)) for name, start in starts.items()]


def _manifest(archive: ZipFile) -> bytes:
    if "META-INF/manifest.xml" not in archive.NameToInfo:
        return b""
    with refusing_damage(), archive.open("META-INF/manifest.xml") as part:
        return part.read(limits.MB)


def _rows(archive: ZipFile, name: str, start: list[FileRow]) -> Iterator[FileRow]:
    yield from ((number, list(cells)) for number, cells in start)
    if len(start) == _KEPT_ROWS:
        runs = takewhile(lambda run: run[0] == name, dropwhile(lambda run: run[0] != name, _runs(archive)))
        yield from islice(
            (row for _, first, repeats in runs for row in _repeated(first, repeats)), _KEPT_ROWS, None
        )


def _repeated(row: FileRow, repeats: int) -> Iterator[FileRow]:
    return ((row[0] + step, list(row[1])) for step in range(repeats))


def _runs(archive: ZipFile) -> Iterator[tuple[str, FileRow, int]]:
    """Each row that holds something, with its sheet and how often it is repeated."""
    sheet, number = None, 1
    with refusing_damage():
        for path, element in elements(archive, "content.xml", {"table-row"}):
            if element.tag != f"{_TABLE}table-row":
                continue
            table = [parent for parent in path if parent.tag == f"{_TABLE}table"][-1]
            if table is not sheet:
                sheet, number = table, 1
            repeats = max(int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1)
            if cells := _cells(element, number):
                yield table.get(f"{_TABLE}name", ""), (number, cells), repeats
            number += repeats


def _cells(row: Element, number: int) -> list[Cell]:
    cells: list[Cell] = []
    index = 0
    for element in row:
        repeats = max(int(element.get(f"{_TABLE}number-columns-repeated", 1)), 1)
        if (cell := _cell(element)) != "":
            if index + repeats > limits.MAX_COLUMNS:
                raise limits.too_wide(number)
            cells += [""] * (index - len(cells))
            cells += [cell] * repeats
        index += repeats
    return cells


def _cell(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    shown = "\n".join(_text(line) for line in element.iterfind(f"{_TEXT}p"))
    if element.get(f"{_CALC}value-type") == "error" or shown.startswith(("#", "Err:")):
        return shown or "#VALUE!"
    if kind in ("float", "currency", "percentage") and (value := element.get(f"{_OFFICE}value")):
        label = element.get(f"{_OFFICE}currency", "")
        return number_cell(float(value), "percent" if kind == "percentage" else "number", label)
    if kind == "date":
        return date_cell(datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]))
    formula = element.get(f"{_TABLE}formula")
    if formula and kind != "string" and not len(element):
        return Formula(formula.partition("=")[2])
    return element.get(f"{_OFFICE}string-value") or shown


def _text(element: Element) -> str:
    tag = local(element.tag)
    if tag == "s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    own = {"tab": "\t", "line-break": "\n"}.get(tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
