"""A table as a CSV or XLSX file, streamed. Text stays text in a spreadsheet, and reads back unchanged."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain, count, islice
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any, NamedTuple

from import_export.formats.base_formats import Format
from tablib import Dataset
from xlsxwriter import Workbook

from catalog.file_problems import quoted
from pricing.imports.tables.cells import escape, unescape
from pricing.imports.tables.limits import MB
from pricing.imports.tables.table import continuation

ExportCell = str | int | Decimal | date | None
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
SHEET_ROWS = 1_048_576
_XLSX_CELL_LENGTH = 32_767
_CSV_ROWS = 2000
_FIRST_DAY = date(1900, 3, 1)
"""Spreadsheets have no earlier date that they agree on."""


class ExportTable(NamedTuple):
    """A table to write. `rows` is read once."""

    headers: Sequence[str]
    rows: Iterable[Sequence[ExportCell]]
    name: str = "Prices"
    separator: str = ","


def file_chunks(table: ExportTable, kind: str) -> Iterator[bytes]:
    """The bytes of a `csv` or `xlsx` file. A CSV starts with the mark that tells Excel it is UTF-8."""
    if kind == "csv":
        yield codecs.BOM_UTF8
        yield from (text.encode() for text in csv_chunks(table))
        return
    with TemporaryFile() as file:
        _write_xlsx(table, file)
        file.seek(0)
        yield from iter(partial(file.read, MB), b"")


def csv_chunks(table: ExportTable) -> Iterator[str]:
    """The text of a CSV file, some thousands of rows at a time."""
    rows = chain([table.headers], table.rows)
    while lines := [
        [_csv_text(value) if value else value for value in row] for row in islice(rows, _CSV_ROWS)
    ]:
        text = io.StringIO()
        csv.writer(text, delimiter=table.separator).writerows(lines)
        yield text.getvalue()


def _csv_text(value: ExportCell) -> str:
    if isinstance(value, str):
        return escape(value)
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _write_xlsx(table: ExportTable, file: IO[bytes]) -> None:
    """Write a workbook. Rows that one sheet cannot hold go on in further sheets, which import as one."""
    rows = iter(table.rows)
    with TemporaryDirectory() as folder:
        book = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for number in count(1):
            first = list(islice(rows, 1))
            if number > 1 and not first:
                break
            sheet = book.add_worksheet(table.name if number == 1 else continuation(table.name, number))
            sheet.freeze_panes(1, 1)
            for column, header in enumerate(table.headers):
                sheet.set_column(
                    column, column, 32 if header == "name" else 16, text if header == "sku" else None
                )
                _write_text(sheet, 0, column, header, bold)
            for at, row in enumerate(islice(chain(first, rows), SHEET_ROWS - 1), 1):
                _write_row(sheet, at, row, text, day)
        book.close()


def _write_row(sheet: Any, at: int, row: Sequence[ExportCell], text: Any, day: Any) -> None:
    for column, value in enumerate(row):
        if value is None or value == "":
            continue
        if isinstance(value, str):
            _write_text(sheet, at, column, value, text)
        elif not isinstance(value, date):
            sheet.write_number(at, column, float(value))
        elif isinstance(value, datetime) or value < _FIRST_DAY:
            sheet.write_string(at, column, value.isoformat(), text)  # A cell's time has no offset.
        else:
            sheet.write_datetime(at, column, value, day)


def _write_text(sheet: Any, row: int, column: int, value: str, style: Any) -> None:
    write_string(sheet, row, column, value if unescape(value) == value else escape(value), style)


def write_string(sheet: Any, row: int, column: int, value: str, style: Any) -> None:
    if value.startswith("<r>"):  # XlsxWriter would take it for its own markup.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)


class CsvFormat(Format):
    """Writes django-import-export's exports of records as price files are written."""

    kind = "csv"

    def get_title(self) -> str:
        return self.kind

    get_extension = get_title

    def get_content_type(self) -> str:
        return CONTENT_TYPES[self.kind]

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: Dataset, **kwargs: Any) -> bytes:
        return b"".join(file_chunks(ExportTable(dataset.headers, dataset, name="Export"), self.kind))


class XlsxFormat(CsvFormat):
    """The same as a workbook, refusing a cell that is too long for one."""

    kind = "xlsx"

    def export_data(self, dataset: Dataset, **kwargs: Any) -> bytes:
        for row in dataset:
            if any(isinstance(cell, str) and len(cell) >= _XLSX_CELL_LENGTH for cell in row):
                raise ValueError(f"A cell of {quoted(row[0])} is too long for a workbook. Export as CSV.")
        return super().export_data(dataset)
