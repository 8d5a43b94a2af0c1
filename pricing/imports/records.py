"""Reads files of records, such as products or accounts, for `catalog.resources`, as price files are read."""

import io
from collections.abc import Sequence
from typing import Any

from import_export.formats.base_formats import Format

from catalog.file_problems import CellError, FileProblem, FileRefused, quoted
from catalog.resources.reader import CellKind, Heading, ReadingChoices, SheetValues
from pricing.imports.options import ImportOptions
from pricing.imports.rows.skus import read_sku
from pricing.imports.tables.cells import Cell, FileRow, as_written, cell_text, is_blank
from pricing.imports.tables.table import FileTable, header_key, open_table
from pricing.imports.values.notation import Notation, NotationTally

MAX_ROWS = 250_000
"""These files are imported while the user waits, and are held in memory."""


class UploadedTable:
    """The bytes of an uploaded file, as a `catalog.resources.reader.UploadedSheet`."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def read(self, headings: Sequence[Heading], choices: ReadingChoices) -> SheetValues:
        known = {header_key(name): each for each in headings for name in (*each.synonyms, each.name)}
        required = {each for each in headings if each.required}
        table = open_table(
            io.BytesIO(self.data),
            is_header=lambda cells: required.issubset(known.get(header_key(cell)) for cell in cells),
            encoding=choices.encoding,
            sheet=choices.sheet,
        )
        rows = _rows(table)
        found = {at: known[key] for at, key in enumerate(map(header_key, table.headers)) if key in known}
        unknown = [
            quoted(header or f"column {at + 1}")
            for at, header in enumerate(table.headers)
            if at not in found and (header or not all(is_blank(cells[at]) for _, cells in rows))
        ]
        _check_headers(table, found, headings, [] if choices.ignore_unknown else unknown)
        if not rows:
            raise FileRefused("There are no rows under the header.")
        cells = _CellReader(_notation(table, rows, found, choices))
        values = {
            number: [cells.read(row[at], heading) for at, heading in found.items()] for number, row in rows
        }
        notes = [problem.message for problem in table.warnings()]
        notes += [f"These columns are ignored: {', '.join(unknown)}."] if unknown else []
        notes += ["Numbers with more than 9 decimals are rounded."] if cells.has_rounded else []
        return SheetValues([heading.name for heading in found.values()], values, notes)


def _rows(table: FileTable) -> list[FileRow]:
    rows: list[FileRow] = []
    spilt = []
    for number, cells in table.rows():
        if len(rows) == MAX_ROWS:
            raise FileRefused(f"The file is past the limit of {MAX_ROWS:,} rows. Split it.")
        if extra := table.overflow(cells):
            message = (
                "This is past the last column. Put quotation marks around a cell that holds the separator."
            )
            spilt.append(FileProblem(message, number, value=extra))
        rows.append((number, cells))
    if spilt:
        raise FileRefused(spilt)
    return rows


def _check_headers(
    table: FileTable, found: dict[int, Heading], headings: Sequence[Heading], unknown: list[str]
) -> None:
    faults = []
    for heading in headings:
        headers = [quoted(table.headers[at]) for at, each in found.items() if each == heading]
        if len(headers) > 1:
            faults.append(
                FileProblem(f"The columns {' and '.join(headers)} are both “{heading.name}”. Keep one.")
            )
        elif heading.required and not headers:
            faults.append(FileProblem(f"The file needs a column “{heading.name}”."))
    if unknown:
        names = ", ".join(heading.name for heading in headings)
        message = f"These columns are not known: {', '.join(unknown)}. The known ones are {names}."
        faults.append(FileProblem(message, option="ignore_unknown"))
    if faults:
        raise FileRefused([fault._replace(row=table.header_row) for fault in faults])


def _notation(
    table: FileTable, rows: list[FileRow], found: dict[int, Heading], choices: ReadingChoices
) -> Notation:
    tally = NotationTally()
    for at, heading in found.items():
        if heading.kind in (CellKind.QUANTITY, CellKind.AMOUNT):
            tally.see_numbers(cells[at] for _, cells in rows)
        elif heading.kind in (CellKind.START, CellKind.END):
            tally.see_dates(cells[at] for _, cells in rows)
    options = ImportOptions.model_validate({"decimal": choices.decimal, "dates": choices.dates})
    return tally.notation(options, table.separator)


class _CellReader:
    """Reads each cell as its heading's kind of value, or gives a `FileProblem` in its place."""

    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self.has_rounded = False

    def read(self, cell: Cell, heading: Heading) -> Any:
        try:
            return self._value(cell, heading.kind)
        except CellError as error:
            message = error.message if heading.name == "sku" else error.message.replace("SKU", "code")
            return FileProblem(message, column=heading.name, value=as_written(cell), option=error.option)

    def _value(self, cell: Cell, kind: CellKind) -> Any:
        if kind in (CellKind.START, CellKind.END):
            return self.notation.moment(cell, end=kind is CellKind.END)
        if kind is CellKind.QUANTITY:
            return self.notation.quantities[cell]
        if kind is CellKind.AMOUNT:
            amount = self.notation.amounts[cell]
            self.has_rounded |= bool(amount and amount.rounded)
            return amount.value if amount else None
        text = cell_text(cell)
        if "\0" in text:
            raise CellError("This holds a NUL character.")
        return read_sku(cell) if text and kind is CellKind.CODE else text


class AnyTableFormat(Format):
    """The one import format for django-import-export: it tells the kind of file from its content."""

    def __init__(self, encoding: str | None = None) -> None:
        """The encoding too is found from the content."""

    def get_title(self) -> str:
        return "csv, tsv, xlsx, xls or ods"

    def can_import(self) -> bool:
        return True

    def create_dataset(self, in_stream: bytes) -> UploadedTable:
        return UploadedTable(in_stream)
