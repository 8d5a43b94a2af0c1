"""The rows of an Excel 97–2003 workbook.

calamine reads the values. It gives error cells as blanks and percentages as plain numbers, and fills a
sheet's whole used range in memory, so the workbook's records are looked through first.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pricing.imports.problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.archive import DAMAGED, refusing_damage
from pricing.imports.tables.cells import (
    Cell,
    Row,
    Sheet,
    date_cell,
    format_kind,
    format_label,
    number_cell,
    percent_cell,
)

_FORMULA, _END, _PASSWORD, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0xE0
_DIMENSIONS, _ERROR, _FORMAT = 0x200, 0x205, 0x41E
_VALUES = {_FORMULA, _NUMBERS, _ERROR, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_LAST_SECTOR = 0xFFFFFFFA
_PROTECTED = "The workbook is protected by a password. Save a copy without one."


@dataclass
class _Marks:
    """What calamine does not say about a sheet. Cells are keyed by row and column."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percents: set[tuple[int, int]] = field(default_factory=set)
    labels: dict[tuple[int, int], str] = field(default_factory=dict)
    height: int = 0
    width: int = 0


def xls_sheets(data: bytes) -> list[Sheet]:
    try:
        with refusing_damage():
            marks = _read_marks(_workbook_stream(data))
        if sum(sheet.height * sheet.width for sheet in marks) > limits.MAX_XLS_CELLS:
            raise FileRefused(
                f"The workbook's used range is past the limit of {limits.MAX_XLS_CELLS:,} cells for XLS. "
                "Delete any stray cells far from the table, or save it as XLSX."
            )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if isinstance(error, CalamineError | struct.error) or type(error).__name__ == "PanicException":
            raise FileRefused(DAMAGED) from error
        raise
    return [
        Sheet(sheet.name, partial(_rows, book, sheet.name, found), sheet.visible != SheetVisibleEnum.Visible)
        for sheet, found in zip(book.sheets_metadata, marks, strict=False)
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(book: CalamineWorkbook, name: str, marks: _Marks) -> Iterator[Row]:
    for row, values in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
        cells = [_cell(value, (row, column), marks) for column, value in enumerate(values)]
        yield row + 1, cells


def _cell(value: object, place: tuple[int, int], marks: _Marks) -> Cell:
    if place in marks.errors:
        return marks.errors[place]
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        label = marks.labels.get(place, "")
        return percent_cell(value) if place in marks.percents else number_cell(float(value), label)
    if isinstance(value, datetime):
        return date_cell(value)
    return value if isinstance(value, date) else str(value)


def _workbook_stream(data: bytes) -> bytes:
    """The records, out of the compound file that holds them in chains of sectors."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, small_size, small_table, _, more_tables = struct.unpack_from("<6I", data, 48)
    if size not in (512, 4096):
        raise ValueError(size)
    body = data[size:]
    tables = _numbers(data[76:512])
    while more_tables < _LAST_SECTOR and len(tables) <= len(data) // size + 109:
        *found, more_tables = _numbers(body[more_tables * size :][:size])
        tables += found
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in dict.fromkeys(tables)))
    entries = {
        name.decode("utf-16-le", "replace").partition("\0")[0].lower(): (start, length)
        for name, start, length in struct.iter_unpack("<64s52xII4x", _chain(body, table, directory, size))
    }
    if "encryptedpackage" in entries:
        raise FileRefused(_PROTECTED)
    if entries and "workbook" not in entries:
        raise FileRefused("This is not a workbook of Excel 97 or later. Save it as XLSX or CSV.")
    start, length = entries["workbook"]
    if length < small_size:
        small_body = _chain(body, table, next(iter(entries.values()))[0], size)
        return _chain(small_body, _numbers(_chain(body, table, small_table, size)), start, 64)[:length]
    return _chain(body, table, start, size)[:length]


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chain(body: bytes, table: list[int], at: int, size: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while at < _LAST_SECTOR:
        if at in sectors:
            raise ValueError("The sectors form a loop.")
        sectors[at] = body[at * size : (at + 1) * size]
        at = table[at]
    return b"".join(sectors.values())


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _read_marks(stream: bytes) -> list[_Marks]:
    codes, styles, starts = {}, [], []
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise FileRefused(_PROTECTED)
        if kind == _FORMAT:
            encoding = "utf-16-le" if record[4] & 1 else "latin-1"
            codes[struct.unpack_from("<H", record)[0]] = record[5:].decode(encoding, "replace")
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", record, 2)[0])
        elif kind == _SHEET:
            starts.append(struct.unpack_from("<I", record)[0])
    if len(starts) > limits.MAX_SHEETS:
        raise FileRefused(f"The workbook is past the limit of {limits.MAX_SHEETS} sheets.")
    percent = {at for at, number in enumerate(styles) if format_kind(number, codes.get(number)) == "percent"}
    labels = {at: label for at, number in enumerate(styles) if (label := format_label(codes.get(number, "")))}
    return [_sheet_marks(_records(stream, start), percent, labels) for start in starts]


def _sheet_marks(
    records: Iterator[tuple[int, bytes]], percent_styles: set[int], labels: dict[int, str]
) -> _Marks:
    marks = _Marks()
    for kind, record in records:
        if kind == _DIMENSIONS:
            top, bottom, left, right = struct.unpack_from("<IIHH", record)
            if not (top <= bottom <= 65_536 and left <= right <= 257):
                raise ValueError("The sheet is larger than the format allows.")
        if kind not in _VALUES:
            continue
        row, column = struct.unpack_from("<HH", record)
        styles = (
            struct.iter_unpack("<H4x", record[4:-2])
            if kind == _NUMBERS
            else [struct.unpack("<H", record[4:6])]
        )
        for at, (style,) in enumerate(styles, column):
            marks.height, marks.width = max(marks.height, row + 1), max(marks.width, at + 1)
            if style in percent_styles:
                marks.percents.add((row, at))
            elif style in labels and len(marks.labels) < limits.MAX_XLS_CELLS:
                marks.labels[row, at] = labels[style]
        if kind == _ERROR and record[7]:
            marks.errors[row, column] = _ERRORS.get(record[6], "#VALUE!")
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            marks.errors[row, column] = _ERRORS.get(record[8], "#VALUE!")
    return marks
