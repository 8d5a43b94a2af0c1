"""The rows of CSV, TSV and pasted text."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO, cast

from catalog.file_problems import FileRefused
from pricing.imports.tables.cells import Cell, FileRow
from pricing.imports.tables.encodings import read_lines

SEPARATORS = "\t;|,"
"""A comma comes last, since it also appears inside numbers."""

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\s]*', re.IGNORECASE)
_UNCLOSED = "A quotation mark opens on this row and is not closed where its cell ends."


def declared_separator(file: IO[bytes], encoding: str) -> str | None:
    """The separator that a first line such as `sep=;` names."""
    match = _SEPARATOR_LINE.fullmatch(next(read_lines(file, encoding)))
    return match[1] if match else None


def delimited_rows(file: IO[bytes], encoding: str, separator: str) -> Iterator[FileRow]:
    """The rows of a text file, cut at `separator`. Raises FileRefused for a stray quotation mark."""
    lines = read_lines(file, encoding)
    for number, line in enumerate(lines, 1):
        if number == 1 and _SEPARATOR_LINE.fullmatch(line):
            continue
        cells = (
            _quoted_row(line, lines, separator, number)
            if '"' in line
            else line.rstrip("\r\n").split(separator)
        )
        yield number, cast("list[Cell]", cells)


def _quoted_row(first: str, following: Iterator[str], separator: str, number: int) -> list[str]:
    """A row with quotation marks, which takes as many of the following lines as its cells span."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in chain([first], following):
            taken.append(line)
            yield line

    try:
        cells = next(csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return _row_with_stray_quotes(taken, separator, number)
    if len(taken) > 1 and _swallowed_rows(taken, cells, separator):
        raise FileRefused(_UNCLOSED, row=number)
    return cells


def _row_with_stray_quotes(lines: list[str], separator: str, number: int) -> list[str]:
    """Reads a cell such as `"5" bolt`, as long as its quotes do not reach into other rows."""
    if len(lines) > 1 or lines[0].count('"') % 2:
        raise FileRefused(_UNCLOSED, row=number)
    try:
        return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise FileRefused("A cell of this row is too long.", row=number) from None


def _swallowed_rows(lines: list[str], cells: list[str], separator: str) -> bool:
    """Whether a cell with line breaks is really whole rows between two stray quotation marks."""
    return len(cells) > 1 and all(
        line.count(separator) >= len(cells) - 1 and line.count('"') < 2 for line in lines
    )
