"""How a price file is read: its sheet, columns and notation, which the user sees and may correct."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import IO

from catalog.file_problems import ProblemLog, Question
from pricing.imports.answers import list_subject, recall_mapping
from pricing.imports.columns.excerpts import excerpt
from pricing.imports.columns.layouts import Layout, find_layout
from pricing.imports.columns.naming import column_name, columns_named
from pricing.imports.columns.parts import Part
from pricing.imports.columns.roles import is_price_header, samples
from pricing.imports.columns.stacked import with_whole_header
from pricing.imports.options import ImportOptions
from pricing.imports.rows.blocks import completed
from pricing.imports.tables.cells import as_written
from pricing.imports.tables.table import FileTable, WhichSheet, open_table
from pricing.imports.xml.catalogs import catalog_table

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
    vendor: str = ""
    """The system whose export it is, if one that is known."""
    headers: list[str] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)
    """The columns that are mapped by hand, now or for an earlier file."""
    recalled: list[str] = field(default_factory=list)
    """The keys of `mapping` that come from the list's last file with these headers."""
    questions: list[Question] = field(default_factory=list)


def open_prices(
    file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
) -> tuple[FileTable, Layout]:
    """A price file's table and layout. Fills in `reading` as far as the headers allow. Raises FileRefused."""
    subject = list_subject(options.list_code) if options.list_code else ""
    table, options = open_recalling(partial(_open, file), options, reading, subject=subject)
    layout = find_layout(table, options, log)
    reading.layout = layout.kind if layout.slots else ""
    note_columns(reading, table, {index: role.meaning for index, role in layout.roles.items()})
    reading.vendor = layout.vendor.name if layout.vendor else ""
    log.questions[:] = [_with_excerpt(question, table, layout) for question in log.questions]
    return completed(table, layout, fill_down=options.fill_down), layout


def open_recalling(
    open_with: Callable[[ImportOptions], FileTable], options: ImportOptions, reading: Reading, *, subject: str
) -> tuple[FileTable, ImportOptions]:
    """Any kind of file's table, and the options with the answers that are remembered for its headers."""
    try:
        table = open_with(options)
        if recalled := _recalled(table.headers, options, subject):
            options = options.model_copy(update={"mapping": recalled | options.mapping})
            table = table if table.recognised else open_with(options)
    except WhichSheet as question:
        reading.sheets = question.names
        raise
    reading.headers, reading.mapping, reading.recalled = table.headers, options.mapping, list(recalled)
    reading.kind, reading.encoding, reading.separator = table.kind, table.encoding, table.separator
    reading.sheet, reading.sheets, reading.header_row = table.sheet, table.sheet_names, table.header_row
    return table, options


def table_as_told(file: IO[bytes], options: ImportOptions, is_header: Callable[..., bool]) -> FileTable:
    """The table that the options point to, or else whose header passes `is_header(cells, mapping)`."""
    return open_table(
        file,
        is_header=partial(is_header, mapping=options.mapping),
        encoding=options.encoding,
        sheet=options.sheet,
        header_row=options.header_row,
        read_xml=partial(catalog_table, options=options),
    )


def note_columns(reading: Reading, table: FileTable, meanings: Mapping[int, str]) -> None:
    """Record what each column was taken to hold, given by its index, with a few of its cells."""
    for index, header in enumerate(table.headers):
        shown = list(dict.fromkeys(as_written(cell)[:100] for cell in samples(table.head, index)))[:_SAMPLES]
        key = column_name(table.headers, index)
        if (header or shown) and header not in list(Part):
            reading.columns.append(ColumnReading(key, header, meanings.get(index, "ignore"), shown))
            reading.ignored += [] if index in meanings else [header or key]


def _with_excerpt(question: Question, table: FileTable, layout: Layout) -> Question:
    """A question about the headers, beside the first rows of the columns that it or its answers name."""
    mapped = [name for answer in question.answers for name in answer.options.get("mapping", ())]
    about = dict.fromkeys(at for name in mapped for at in columns_named(table.headers, name))
    shown = excerpt(table.headers, table.head, [*layout.holding("sku"), *range(len(table.headers))], about)
    return replace(question, excerpt=question.excerpt or shown)


def _open(file: IO[bytes], options: ImportOptions) -> FileTable:
    return with_whole_header(table_as_told(file, options, is_price_header), options.mapping)


def _recalled(headers: list[str], options: ImportOptions, subject: str) -> dict[str, str]:
    """What is remembered of these headers, less the columns and the roles that the options map anew."""
    if options.forget_answers or not subject:
        return {}
    columns = {column_name(headers, at) for name in options.mapping for at in columns_named(headers, name)}
    roles = set(options.mapping.values()) - {"ignore"}
    remembered = recall_mapping(headers, subject)
    return {name: role for name, role in remembered.items() if name not in columns and role not in roles}
