"""A workbook that is fit to send: a heading over each table, number formats, and a layout for printing.

XlsxWriter makes all of it but the tables' rows. It takes longer over those than pricing them does, and
wants the heading first, which is known last. So the rows wait on disk as XML, and are spliced in.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import cache, lru_cache, partial
from io import BytesIO
from itertools import chain, islice
from operator import call
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple, Self
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from catalog.numbers import plain
from contracts.currencies import currency_decimals, currency_symbol
from pricing.exports.writing import SHEET_ROWS, write_string
from pricing.imports.tables.table import continuation

Cell = str | Decimal | None
Group = tuple[str, ...]

_CELL_LENGTH = 32_767
_EXACT_DIGITS = 15
"""A spreadsheet rounds a number with more, so such a one is written as text."""
_WIDEST = 48
_HELD_ROWS = 20_000
_ROW_NUMBER = "\0"
"""Stands for a row's number until that is known."""
_UNSAFE = re.compile(r"[&<>\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\n": "&#10;", "\t": "&#9;"}


class ColumnKind(Enum):
    TEXT = auto()
    QUANTITY = auto()
    MONEY = auto()
    PERCENT = auto()
    """Takes 4.5 for 4.5%, and shows its sign."""

    @property
    def alignment(self) -> dict[str, Any]:
        """Numbers stand clear of the next column, and their header of the filter's button."""
        return {"align": "left"} if self == ColumnKind.TEXT else {"align": "right", "indent": 2}


class Column(NamedTuple):
    """A column of a table. One of numbers may hold text too."""

    header: str
    kind: ColumnKind = ColumnKind.TEXT


def tier_columns(*, categories: bool) -> list[Column]:
    """The columns that say which tier of which product a row is, in a price sheet or a notice."""
    return [
        Column("SKU"),
        Column("Product"),
        *([Column("Category")] if categories else []),
        Column("Unit"),
        Column("From quantity", ColumnKind.QUANTITY),
        Column("To quantity", ColumnKind.QUANTITY),
    ]


class Heading(NamedTuple):
    """What stands above a table: a title, facts such as ("Currency", "USD"), and sentences."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    notes: Sequence[str] = ()

    @property
    def height(self) -> int:
        """Its rows, with a blank one and the table's headers."""
        return len(self.facts) + len(self.notes) + 3


class Workbook:
    """A workbook of tables, with amounts in `currency`. Use it in a `with` block, and `save` it there."""

    def __init__(self, currency: str, pattern: "Workbook | None" = None) -> None:
        """With a `pattern`, all its rows are lines of that one's tables, which many workbooks can share."""
        self._pattern = pattern
        self._styles: list[tuple[str, ColumnKind, int | None]] = []
        self.currency = currency
        self._tables: list[Table] = []
        self._frame = BytesIO()
        self._book = xlsxwriter.Workbook(self._frame, {"in_memory": True})
        self.style = cache(self._add_style)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for table in self._tables:
            table.rows.close()

    def add_table(self, name: str, columns: Sequence[Column], currency: str = "") -> "Table":
        """A table on a worksheet of this name. Rows that one cannot hold go on in further worksheets."""
        self._tables.append(Table(self, name, columns, currency or self.currency))
        return self._tables[-1]

    def add_table_like(self, name: str, model: "Table") -> "Table":
        """A table for the `lines` of one of the pattern's."""
        table = self.add_table(name, model.columns, model.currency)
        table._longest = model._longest
        return table

    def save(self, file: IO[bytes]) -> None:
        for key in self._pattern._styles if self._pattern else ():
            self.style(*key)  # In the same order, so that they get the same numbers.
        parts = {}
        for table in self._tables:
            rows, room = iter(table.rows), SHEET_ROWS - table.heading.height
            for number, start in enumerate(range(0, table.rows.count or 1, room), 1):
                count = min(room, table.rows.count - start)
                sheet = self._book.add_worksheet(continuation(table.name, number) if start else table.name)
                self._lay_out(sheet, table, count)
                parts[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = table, islice(rows, count), count
        self._book.close()
        with ZipFile(self._frame) as frame, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as whole:
            for name in frame.namelist():
                if name not in parts:
                    whole.writestr(name, frame.read(name))
                    continue
                is_huge = parts[name][0].rows.size > ZIP64_LIMIT // 2
                with whole.open(name, "w", force_zip64=is_huge) as part:
                    part.writelines(_spliced(frame.read(name), *parts[name]))

    def _add_style(self, currency: str, kind: ColumnKind, places: int | None) -> int:
        """The number of a cell's style. With no `places`, it is for text."""
        self._styles.append((currency, kind, places))
        number_format = "@" if places is None else self._number_format(currency, kind, places)
        style = {"num_format": number_format, "text_wrap": places is None, "valign": "top", **kind.alignment}
        return self._book.add_format(style)._get_xf_index()

    def _number_format(self, currency: str, kind: ColumnKind, places: int) -> str:
        digits = f"#,##0.{'0' * places}".rstrip(".")
        if kind == ColumnKind.PERCENT:
            return f"+{digits}%;-{digits}%;{digits}%"
        if kind == ColumnKind.MONEY:
            symbol = currency_symbol(currency)
            return f'"{symbol}{" " * symbol[-1].isalpha()}"{digits}'
        return digits

    def _lay_out(self, sheet: Any, table: "Table", count: int) -> None:
        """Write a worksheet's heading and headers, and set it up for the screen and for paper."""
        heading, style, last = table.heading, self._book.add_format, len(table.columns) - 1
        top = heading.height - 1
        bold = style({"bold": True})
        write_string(sheet, 0, 0, heading.title, style({"bold": True, "font_size": 16}))
        sheet.set_row(0, 24)
        for row, (label, value) in enumerate(heading.facts, 1):
            write_string(sheet, row, 0, label, bold)
            write_string(sheet, row, 1, value, style())
        for row, note in enumerate(heading.notes, len(heading.facts) + 1):
            write_string(sheet, row, 0, note, style({"font_color": "#4B5563"}))
        widths = table.widths()
        widths[0] = max([widths[0], *(len(label) + 2 for label, _ in heading.facts)])
        longest = max(len(heading.title) * 1.5, *map(len, [*heading.notes, ""]))
        widths[last] += max(min(longest, 120) - sum(widths), 0)  # Or the heading would be cut off on paper.
        for at, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
            header = style(
                {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F2937", **column.kind.alignment}
            )
            sheet.write_string(top, at, column.header, header)
            sheet.set_column(at, at, width)
        if count:
            line = style({"top": 1, "top_color": "#BFC5CE"})
            where_first_differs = {
                "type": "formula",
                "criteria": f"=$A{top + 2}<>$A{top + 1}",
                "format": line,
            }
            sheet.conditional_format(top + 1, 0, top + count, last, where_first_differs)
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, top + count, last)
        sheet.ignore_errors({"number_stored_as_text": f"A1:{xl_col_to_name(last)}{SHEET_ROWS}"})
        sheet.hide_gridlines(2)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        title = "".join(filter(str.isprintable, heading.title[:100])).replace("&", "&&")
        sheet.set_footer(f"&L{title}&RPage &P of &N")


class Table:
    """A table of a workbook, with a line wherever its first column changes.

    Its `heading` may be set at any time before the workbook is saved.
    """

    def __init__(self, book: Workbook, name: str, columns: Sequence[Column], currency: str) -> None:
        self.currency = currency
        self.name = name
        self.columns = columns
        self.heading = Heading(name)
        self.rows = _WaitingRows()
        self._book = book
        self._longest = [0] * len(columns)
        self._writers = [self._cell_writer(at) for at in range(len(columns))]

    def add(self, rows: Iterable[Sequence[Cell]], group: Group = ()) -> None:
        """Add rows to a group. The groups come in the order of their names, and the one with none last."""
        self.rows.add(self.lines(rows), group)

    def lines(self, rows: Iterable[Sequence[Cell]]) -> list[str]:
        """Rows as `rows.add` takes them."""
        return [f'<row r="{_ROW_NUMBER}">{"".join(map(call, self._writers, row))}</row>' for row in rows]

    def widths(self) -> list[float]:
        """Each column's, with room in its header for the filter's button. Longer text wraps."""
        return [
            max(len(column.header) + 5, min(longest * 1.1 + 2, _WIDEST))
            for column, longest in zip(self.columns, self._longest, strict=True)
        ]

    def _cell_writer(self, at: int) -> Callable[[Any], str]:
        """A function from a value to its cell in one column."""
        kind, longest = self.columns[at].kind, self._longest
        style = partial(self._book.style, self.currency, kind)
        start = cache(lambda places: f'<c r="{xl_col_to_name(at)}{_ROW_NUMBER}" s="{style(places)}"')
        is_percent = kind == ColumnKind.PERCENT
        fewest_places = currency_decimals(self.currency) if kind == ColumnKind.MONEY else int(is_percent)

        def cell(value: Cell) -> str:
            if isinstance(value, Decimal):
                text = plain(value)
                whole, _, fraction = text.partition(".")
                if len(text) > _EXACT_DIGITS and len((whole + fraction).strip("-0")) > _EXACT_DIGITS:
                    return cell(text)
                places = max(len(fraction), fewest_places)
                width = len(whole) * 4 // 3 + places + 6
                xml = f"{start(places)}><v>{plain(value.scaleb(-2)) if is_percent else text}</v></c>"
            elif value:
                width, text = len(value), _UNSAFE.sub(_escaped, value[:_CELL_LENGTH])
                xml = f'{start(None)} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
            else:
                return ""
            if width > longest[at]:
                longest[at] = width
            return xml

        # Most values come again and again. Prices do not, and hashing one takes longer than writing it.
        return cell if kind == ColumnKind.MONEY else lru_cache(maxsize=512)(cell)


class _WaitingRows:
    """Rows of XML on disk, which come back group by group."""

    def __init__(self) -> None:
        self.count = self.size = 0
        self._file = TemporaryFile()  # noqa: SIM115
        self._held: dict[Group, list[str]] = defaultdict(list)
        self._stored = 0
        self._places: dict[Group, list[tuple[int, int]]] = defaultdict(list)

    def add(self, lines: list[str], group: Group) -> None:
        if lines:
            self._held[group] += lines
            self.count += len(lines)
        if self.count - self._stored >= _HELD_ROWS:
            self._store()

    def __iter__(self) -> Iterator[bytes]:
        self._store()
        groups = sorted(self._places, key=lambda group: (not group, [*map(str.casefold, group)], group))
        return chain.from_iterable(self._read(*place) for group in groups for place in self._places[group])

    def close(self) -> None:
        self._file.close()

    def _store(self) -> None:
        for group, lines in self._held.items():
            length = self._file.write("\n".join(lines).encode())
            self._places[group].append((self.size, length))
            self.size += length
        self._held.clear()
        self._stored = self.count

    def _read(self, start: int, length: int) -> list[bytes]:
        self._file.seek(start)
        return self._file.read(length).split(b"\n")


def _spliced(frame: bytes, table: Table, rows: Iterator[bytes], count: int) -> Iterator[bytes]:
    """A worksheet's XML, with `count` rows under those that it has."""
    top, mark = table.heading.height, _ROW_NUMBER.encode()
    before, end, after = frame.partition(b"</sheetData>")
    extent = f'<dimension ref="A1:{xl_col_to_name(len(table.columns) - 1)}{top + count}"/>'
    yield re.sub(rb"<dimension [^>]*>", extent.encode(), before, count=1)
    numbered = (row.replace(mark, b"%d" % number) for number, row in enumerate(rows, top + 1))
    while chunk := b"".join(islice(numbered, 1000)):
        yield chunk
    yield end + after


def _escaped(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"
