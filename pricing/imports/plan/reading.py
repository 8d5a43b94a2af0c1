"""How a price file is read: what the user sees, and may correct, before it is planned."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import IO

from pricing.imports.columns.layouts import Layout, find_layout, header_ranges
from pricing.imports.columns.meanings import column_name, is_price_header, samples
from pricing.imports.options import ImportOptions
from pricing.imports.problems import CellError, FileRefused, Problem, ProblemLog
from pricing.imports.rows.notation import Evidence, Notation
from pricing.imports.tables.cells import Cell, Row, as_written
from pricing.imports.tables.table import Table, WhichSheet, open_table

_GLANCE_CELLS = 50_000
_SAMPLES = 3
_QUANTITIES = ("min_quantity", "max_quantity", "min_order", "increment")
_DATES = ("valid_from", "valid_until")


@dataclass(frozen=True)
class Column:
    key: str
    """Names this column in `ImportOptions.mapping`."""
    header: str
    meaning: str
    """A key of `synonyms.LABELS`, or a field with more to it, such as `price 10-49 EUR`."""
    samples: list[str]


@dataclass
class Reading:
    """Plain values, so `dataclasses.asdict` gives JSON. What is not known or not needed is blank."""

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
    columns: list[Column] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Glance:
    reading: Reading
    questions: list[Problem]
    """What stops the file from being read, each with the option that settles it, if one does."""
    warnings: list[Problem]


def glance(*, file: IO[bytes], name: str, options: ImportOptions) -> Glance:
    """How the file would be read, from its first rows and with no query. Never raises for a bad file."""
    reading, log = Reading(name), ProblemLog()
    try:
        table, layout = open_prices(file, options, reading, log)
        limit = _GLANCE_CELLS // len(table.headers)
        rows = list(islice(table.rows(), limit))
        evidence = Evidence()
        gather(evidence, layout, rows)
        spelling = settle(evidence, table, options, reading)
        if len(rows) < limit:  # Otherwise later rows may yet settle it.
            log.errors += _doubts(table, layout, spelling, rows)
        return Glance(reading, log.errors, table.warnings() + log.warnings)
    except FileRefused as refusal:
        return Glance(reading, [*log.errors, refusal.problem], log.warnings)


def open_price_table(file: IO[bytes], options: ImportOptions) -> Table:
    return open_table(
        file,
        is_header=partial(is_price_header, mapping=options.mapping),
        encoding=options.encoding,
        sheet=options.sheet,
        header_row=options.header_row,
    )


def open_prices(
    file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
) -> tuple[Table, Layout]:
    """Fills in `reading` as far as the headers allow. Raises FileRefused."""
    try:
        table = open_price_table(file, options)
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
            reading.columns.append(Column(key, header, role.target if role else "ignore", shown))
            reading.ignored += [] if role else [header or key]
    return table, layout


def gather(evidence: Evidence, layout: Layout, rows: list[Row]) -> None:
    for index in layout.holding("price", *_QUANTITIES):
        evidence.see_numbers([cells[index] for _, cells in rows])
    for index in layout.holding(*_DATES):
        evidence.see_dates([cells[index] for _, cells in rows])


def settle(evidence: Evidence, table: Table, options: ImportOptions, reading: Reading) -> Notation:
    spelling = evidence.spelling(options, table.separator)
    reading.decimal, reading.dates = spelling.mark.value, spelling.order.value
    if evidence.has_tier_cells and reading.layout == "rows":
        reading.layout = "cell"
    return spelling


def _doubts(table: Table, layout: Layout, spelling: Notation, rows: list[Row]) -> Iterable[Problem]:
    """The first cell that needs the decimal mark to be given, and the first that needs the date order."""
    doubts: dict[str, Problem] = {}
    try:
        header_ranges(layout, spelling)
    except CellError as error:
        header = table.headers[error.column or 0]
        doubts[error.option] = Problem(error.message, table.header_row, column=header, option=error.option)
    readers: dict[tuple[str, ...], Callable[[Cell], object]] = {
        ("price",): spelling.prices,
        _QUANTITIES: spelling.ranges.__getitem__,
        _DATES: spelling.moment,
    }
    for fields, read in readers.items():
        for index in layout.holding(*fields):
            for cell, number in {cells[index]: number for number, cells in reversed(rows)}.items():
                try:
                    read(cell)
                except CellError as error:
                    if error.option:
                        header, value = table.headers[index], as_written(cell)
                        doubts[error.option] = Problem(error.message, number, "", header, value, error.option)
    return doubts.values()
