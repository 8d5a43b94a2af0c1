"""Opens a file, whatever its kind, and finds the table in it."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice, takewhile
from typing import IO

from catalog.file_problems import FileProblem, FileRefused, quoted
from pricing.imports.tables import limits
from pricing.imports.tables.archive import Archive
from pricing.imports.tables.cells import Cell, FileRow, as_written, is_blank
from pricing.imports.tables.delimited import SEPARATORS, declared_separator, delimited_rows
from pricing.imports.tables.encodings import find_encoding, first_letters
from pricing.imports.tables.ods import OdsBook
from pricing.imports.tables.packed import packed_file
from pricing.imports.tables.sheets import Merge, Worksheet, column_letters
from pricing.imports.tables.xls import xls_sheets
from pricing.imports.tables.xlsx import XlsxBook
from pricing.services.errors import some

HeaderTest = Callable[[Sequence[str]], bool]
XmlReader = Callable[[IO[bytes], str], "FileTable"]
"""Makes a table of an XML file in an encoding."""
HEAD_ROWS = 100
_NAMED = 20
_NOT_A_TABLE = re.compile(r"\s*(%PDF|\{\\rtf|<!doctype html|<html|<table|[\[{]\s*[{\"])", re.IGNORECASE)
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|[A-Za-z_][\w.:-]*(?:>\s*<|\s+[\w:]+\s*=))")


class WhichSheet(FileRefused):
    """The user has to choose one of the sheets called `names`."""

    def __init__(self, message: str, names: list[str]) -> None:
        super().__init__(message, option="sheet")
        self.names = names


@dataclass(frozen=True)
class FileTable:
    """A header and the rows under it, read from the file whenever they are asked for."""

    headers: list[str]
    header_row: int
    """0 if the file has no header. The headers are then blank."""
    recognised: bool
    """Whether the header passed the caller's test, rather than being the first full row."""
    titles: list[FileRow]
    """The rows above the header."""
    head: list[FileRow]
    """The first rows under the header, as they are in the file."""
    parts: list[Worksheet]
    """The sheet that is read, and those that continue it."""
    kind: str = "text"
    """`text`, `xlsx`, `xls`, `ods` or `xml`."""
    encoding: str = ""
    separator: str = ""
    sheet_names: list[str] = field(default_factory=list)
    notes: list[FileProblem] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        return self.parts[0].name

    @property
    def merges(self) -> list[Merge]:
        return self.parts[0].view().merges

    @property
    def hidden_columns(self) -> frozenset[int]:
        return frozenset(at for at in self.parts[0].view().hidden_columns if at < len(self.headers))

    def rows(self) -> Iterator[FileRow]:
        """The rows that hold something, each at least as long as the header. Raises FileRefused.

        Numbers run on through the sheets that continue the first.
        """
        width, total, number = len(self.headers), 0, self.header_row
        for part in self.parts:
            offset = number - self.header_row
            for at, cells in part.rows():
                if at <= self.header_row:
                    continue
                number = at + offset
                if number - self.header_row > limits.MAX_ROWS or total > limits.MAX_CELLS:
                    raise limits.too_long()
                if not cells or (is_blank(cells[0]) and all(map(is_blank, cells))):
                    continue
                if len(cells) < width:
                    cells += [""] * (width - len(cells))
                total += len(cells)
                yield number, cells

    def warnings(self) -> list[FileProblem]:
        """What the user should check. Hidden rows are known once the rows have been read."""
        found = list(self.notes)
        if columns := [at for at in sorted(self.hidden_columns) if self.headers[at]]:
            listed = some([f"{quoted(self.headers[at])} ({column_letters(at)})" for at in columns], _NAMED)
            found.append(FileProblem(f"The sheet has hidden columns: {listed}.", option="mapping"))
        if wide := [
            str(merge)
            for merge in sorted(self.parts[0].view().wide_numbers)
            if merge.top > self.header_row and any(self.headers[merge.left + 1 : merge.right + 1])
        ]:
            message = "A number that is merged across columns was read for the first of them only"
            found.append(FileProblem(f"{message}: {some(wide, _NAMED)}."))
        for part in self.parts:
            under = (range(max(run.start, self.header_row + 1), run.stop) for run in part.view().hidden_rows)
            if runs := [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in under if run]:
                message = (
                    f"The sheet {quoted(part.name)} has hidden rows, which were read like the others: "
                    f"{some(runs, _NAMED)}. Delete them if they should not count."
                )
                found.append(FileProblem(message))
        return found

    def overflow(self, cells: Sequence[Cell]) -> str:
        """What a row of text holds past the last column: the sign of a separator inside a cell."""
        if self.kind != "text":
            return ""
        width = len(self.headers)
        while self.separator == "," and self.header_row and width and not self.headers[width - 1]:
            width -= 1
        return next((as_written(cell) for cell in cells[width:] if not is_blank(cell)), "")


def header_key(header: str) -> str:
    """A header without its case, accents, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def continuation(name: str, number: int) -> str:
    """The name of the sheet that takes the rows which the one before cannot hold."""
    return f"{name} (part {number})"


def open_table(
    file: IO[bytes],
    *,
    is_header: HeaderTest = lambda cells: False,
    encoding: str = "",
    sheet: str = "",
    header_row: int | None = None,
    read_xml: XmlReader | None = None,
) -> FileTable:
    """The table in a seekable file, whose kind is told by its content. Raises FileRefused.

    `is_header` picks the header among title rows, the separator, and the sheet. Without it the
    header is the first row that is as full as most. A `header_row` of 0 says that there is none.
    Without `read_xml`, XML is refused.
    """
    size = file.seek(0, io.SEEK_END)
    if not size:
        raise FileRefused("The file is empty.")
    if fault := limits.size_fault(size):
        raise FileRefused(fault)
    file.seek(0)
    signature = file.read(4)
    find = partial(_find_table, is_header=is_header, header_row=header_row)
    if signature == b"\xd0\xcf\x11\xe0":
        file.seek(0)
        return replace(_pick_sheet(xls_sheets(file.read()), sheet, find), kind="xls")
    if signature != b"PK\x03\x04":
        return _open_text(file, encoding, find, read_xml)
    archive = Archive(file, size)
    if "content.xml" in archive:
        return replace(_pick_sheet(OdsBook(archive).sheets, sheet, find), kind="ods")
    if "_rels/.rels" in archive:
        return replace(_pick_sheet(XlsxBook(archive).sheets, sheet, find), kind="xlsx")
    packed = packed_file(archive)
    table = _open_text(packed.file, encoding, find, read_xml)
    if packed.others:
        message = f"Of the archive, only {quoted(packed.name)} was read"
        table.notes.append(FileProblem(f"{message}, not {some(list(map(quoted, packed.others)))}."))
    return table


def _open_text(
    file: IO[bytes], given: str, find: Callable[[Worksheet], FileTable | None], read_xml: XmlReader | None
) -> FileTable:
    encoding, sample = find_encoding(file, given)
    start = first_letters(file, encoding)
    if _NOT_A_TABLE.match(start):
        raise FileRefused("This is a document or a web page, not a table. Save it as CSV or XLSX.")
    if not _XML.match(start):
        table = _delimited_table(file, encoding, find)
    elif read_xml:
        table = replace(read_xml(file, encoding), encoding=encoding)
    else:
        raise FileRefused(
            "This is XML, not a table. Upload a BMEcat or Optimizely catalog as a price file, which can "
            "create its products. Save any other as CSV or XLSX."
        )
    if sample:
        message = (
            f"The file is not UTF-8, and was read as {encoding}. Check that {quoted(sample)} is spelt right."
        )
        table.notes.append(FileProblem(message, option="encoding"))
    return table


def _delimited_table(
    file: IO[bytes], encoding: str, find: Callable[[Worksheet], FileTable | None]
) -> FileTable:
    tables = []
    for separator in declared_separator(file, encoding) or SEPARATORS:
        if table := find(Worksheet("", partial(delimited_rows, file, encoding, separator))):
            tables.append(replace(table, encoding=encoding, separator=separator))
    if not tables:
        list(islice(delimited_rows(file, encoding, ","), HEAD_ROWS))  # Names the fault, if there is one.
        raise FileRefused("The file has no header row with anything in it.")
    table = max(tables, key=_separator_fit)
    _check_length(file, table)
    return table


def _separator_fit(table: FileTable) -> tuple[bool, bool, float]:
    """How well a separator explains the first rows."""
    even = sum(len(cells) == len(table.headers) for _, cells in table.head)
    return table.recognised, len(table.headers) > 1, round((even + 1) / (len(table.head) + 1), 1)


def _check_length(file: IO[bytes], table: FileTable) -> None:
    """Refuses too many rows before any is parsed."""
    file.seek(0)
    chunks = iter(partial(file.read, limits.MB), b"")
    lines = sum(max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in chunks)
    if lines - table.header_row > limits.MAX_ROWS:
        raise limits.too_long()


def _pick_sheet(
    sheets: list[Worksheet], wanted: str, find: Callable[[Worksheet], FileTable | None]
) -> FileTable:
    """The table in the `wanted` sheet, or in the one visible sheet that has one. Raises WhichSheet."""
    limits.check_sheet_count(len(sheets))
    names = [sheet.name for sheet in sheets]
    candidates = [sheets[_sheet_index(names, wanted)]] if wanted else [s for s in sheets if not s.hidden]
    tables = {sheet.name: table for sheet in candidates if (table := find(sheet))}
    if not tables and wanted:
        raise WhichSheet(f"The sheet {quoted(wanted)} is empty.", names)
    hidden = [sheet.name for sheet in sheets if sheet.hidden]
    if not tables and hidden:
        raise WhichSheet(f"Only hidden sheets may hold anything: {some(list(map(quoted, hidden)))}.", names)
    if not tables:
        raise FileRefused("The workbook is empty.")
    table = max(
        tables.values(), key=lambda table: (table.recognised, bool(table.head), len(table.headers) > 1)
    )
    following = (continuation(table.sheet, number) for number in count(2))
    for name in takewhile(names.__contains__, following):
        more = find(sheets[names.index(name)])
        if more and (more.headers, more.header_row) == (table.headers, table.header_row):
            table.parts.extend(more.parts)
    read = [part.name for part in table.parts]
    others = [other for name, other in tables.items() if name not in read and other.head]
    if rivals := [other.sheet for other in others if other.recognised]:
        listed = ", ".join(map(quoted, [table.sheet, *rivals]))
        raise WhichSheet(f"Several sheets hold such a table: {listed}. Choose one.", names)
    if unread := [other.sheet for other in others if len(other.headers) > 1 and len(other.head) > 1]:
        message = f"Only the sheet {quoted(table.sheet)} was read, not {', '.join(map(quoted, unread))}."
        table.notes.append(FileProblem(message, option="sheet"))
    if unseen := [quoted(name) for name in hidden if name not in read]:
        message = f"The workbook has hidden sheets, which were not read: {some(unseen, _NAMED)}."
        table.notes.append(FileProblem(message, option="sheet"))
    return replace(table, sheet_names=names)


def _sheet_index(names: list[str], wanted: str) -> int:
    """The sheet with exactly that name, else with that name in any case, else with that number."""
    numbers = [str(at + 1) for at in range(len(names))]
    for keys in (names, [name.strip().casefold() for name in names], numbers):
        for key in (wanted, wanted.strip().casefold()):
            if key in keys:
                return keys.index(key)
    listed = ", ".join(map(quoted, names))
    raise WhichSheet(f"There is no sheet {quoted(wanted)}. The sheets are {listed}.", names)


def _find_table(sheet: Worksheet, *, is_header: HeaderTest, header_row: int | None) -> FileTable | None:
    rows = _first_rows(sheet)
    if header_row == 0 and rows:
        return FileTable([""] * max(len(cells) for _, cells in rows), 0, False, [], rows, [sheet])
    texts = {number: [as_written(cell).strip() for cell in cells] for number, cells in rows}
    if header_row:
        texts = {number: cells for number, cells in texts.items() if number == header_row}
    if not texts:
        return None
    found = next((number for number, cells in texts.items() if is_header(cells)), None)
    number = found or _first_full_row(texts)
    titles, head = [row for row in rows if row[0] < number], [row for row in rows if row[0] > number]
    return FileTable(texts[number], number, found is not None, titles, head, [sheet])


def _first_rows(sheet: Worksheet) -> list[FileRow]:
    """The first rows that hold anything, among which the header is looked for.

    A fault in text may only mean the wrong separator; reading the rows reports it if it is real.
    """
    rows: list[FileRow] = []
    try:
        for row in islice(sheet.rows(), 100 * HEAD_ROWS):
            if not all(map(is_blank, row[1])):
                rows.append(row)
            if len(rows) == HEAD_ROWS or len(row[1]) > limits.MAX_COLUMNS:
                break
    except FileRefused:
        if sheet.name:
            raise
    if rows and len(rows[-1][1]) > limits.MAX_COLUMNS:
        raise limits.too_wide(rows[-1][0])
    return rows


def _first_full_row(texts: dict[int, list[str]]) -> int:
    filled = {number: sum(map(bool, cells)) for number, cells in texts.items()}
    widths = Counter(width for width in filled.values() if width > 1)
    usual = max(widths, key=lambda width: (widths[width] * width, width), default=1)
    return next(number for number, width in filled.items() if width >= usual)
