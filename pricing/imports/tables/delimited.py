"""The rows of CSV, TSV and pasted text."""

import csv
import re
from collections.abc import Iterator
from typing import IO, cast

from pricing.imports.problems import FileRefused
from pricing.imports.tables.cells import Cell, Row
from pricing.imports.tables.encodings import read_lines

SEPARATORS = "\t;|,"
"""A comma comes last, since it also appears inside numbers."""

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\s]*', re.IGNORECASE)
_UNCLOSED = "A quotation mark opens on this row and is not closed where its cell ends."


def declared_separator(file: IO[bytes], encoding: str) -> str | None:
    """The separator that a first line such as `sep=;` names."""
    match = _SEPARATOR_LINE.fullmatch(next(read_lines(file, encoding)))
    return match[1] if match else None


def delimited_rows(file: IO[bytes], encoding: str, separator: str) -> Iterator[Row]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in read_lines(file, encoding):
            taken.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    while True:
        number += 1
        try:
            cells = next(reader, None)
        except csv.Error:
            cells = _loosely(taken, separator, number)
        if cells is None:
            return
        if len(taken) > 1 and _swallowed_rows(taken, cells, separator):
            raise FileRefused(_UNCLOSED, row=number)
        if number > 1 or not _SEPARATOR_LINE.fullmatch(taken[0]):
            yield number, cast(list[Cell], cells)
        taken.clear()


def _loosely(lines: list[str], separator: str, number: int) -> list[str]:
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
