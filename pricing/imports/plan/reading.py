"""How a price file is read: its sheet, columns and notation, which the user sees and may correct."""

from dataclasses import dataclass, field
from functools import partial
from typing import IO

from catalog.file_problems import ProblemLog
from pricing.imports.columns.layouts import Layout, find_layout
from pricing.imports.columns.roles import column_name, is_price_header, samples
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import as_written
from pricing.imports.tables.table import FileTable, WhichSheet, open_table

_SAMPLES = 3


@dataclass(frozen=True)
class ColumnReading:
    """One column of a file, with what it was taken to hold and a few of its cells."""

    key: str
    """Names this column in `ImportOptions.mapping`."""
    header: str
    meaning: str
    """A key of `synonyms.LABELS`, or a field with more to it, such as `price 10-49 EUR`."""
    samples: list[str]


@dataclass
class Reading:
    """How a file was read. An upload stores this as JSON. What is not known or not needed is blank."""

    file_name: str
    kind: str = ""
    """`text`, `xlsx`, `xls` or `ods`."""
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    header_row: int | None = None
    layout: str = ""
    """A key of `layouts.LAYOUTS`."""
    decimal: str = ""
    dates: str = ""
    currency: str = ""
    """The one that was taken for prices that name none. Only a plan knows it."""
    columns: list[ColumnReading] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)


def open_prices(
    file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
) -> tuple[FileTable, Layout]:
    """A price file's table and layout. Fills in `reading` as far as the headers allow. Raises FileRefused."""
    try:
        table = open_table(
            file,
            is_header=partial(is_price_header, mapping=options.mapping),
            encoding=options.encoding,
            sheet=options.sheet,
            header_row=options.header_row,
        )
    except WhichSheet as question:
        reading.sheets = question.names
        raise
    layout = find_layout(table, options.mapping, log)
    reading.kind, reading.encoding, reading.separator = table.kind, table.encoding, table.separator
    reading.sheet, reading.sheets, reading.header_row = table.sheet, table.sheet_names, table.header_row
    reading.layout = layout.kind if layout.slots else ""
    for index, header in enumerate(table.headers):
        shown = list(dict.fromkeys(as_written(cell)[:100] for cell in samples(table.head, index)))[:_SAMPLES]
        role, key = layout.roles.get(index), column_name(table.headers, index)
        if header or shown:
            reading.columns.append(ColumnReading(key, header, role.target if role else "ignore", shown))
            reading.ignored += [] if role else [header or key]
    return table, layout
