"""What a cell may hold, and how text is kept from being run as a formula."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from catalog.numbers import MAX_DIGITS, plain
from pricing.imports.problems import CellError


@dataclass(frozen=True, slots=True)
class Formula:
    """A formula that was saved without its result."""

    text: str


class LabelledNumber(float):
    """A number whose format shows some text beside it, such as a currency sign."""

    __slots__ = ("label",)
    label: str


Cell = str | float | date | Formula
"""Blank is the empty text. An error cell is its text (`#REF!`), and so is a percentage (`15%`)."""
FileRow = tuple[int, list[Cell]]
"""The row's number as a spreadsheet shows it, and its cells."""


class Worksheet(NamedTuple):
    """One sheet of a workbook, or a whole text file. Each call of `rows` starts from the top."""

    name: str
    rows: Callable[[], Iterator[FileRow]]
    hidden: bool = False


EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_ERROR = re.compile(r"#(N/A|NV|NAME\?|GETTING_DATA|DIV/0!|[A-ZÄÖÜ¡]{3,12}!|#{2,})|Err:\d{3}")
_FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x00"))
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General', re.IGNORECASE)
_FORMAT_PARTS = re.compile(
    r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(?i:General|E[+-])|[0#?.,@]|(.)'
)
"""The groups are the parts of a number format that are shown as they stand."""
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}


def as_written(cell: Cell) -> str:
    """The cell as a spreadsheet would show it: the number 123 is `123`."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return plain(exact(cell))
    return f"={cell.text}" if isinstance(cell, Formula) else cell.isoformat()


def exact(number: float) -> Decimal:
    """The digits that a spreadsheet keeps, without binary noise: 0.1 + 0.2 is 0.3."""
    return Decimal(f"{number:.{MAX_DIGITS}g}")


def cell_text(cell: Cell) -> str:
    """The cell as trimmed text. Raises CellError if a spreadsheet failed to calculate it."""
    if isinstance(cell, Formula):
        raise CellError("This formula has no stored value. Recalculate the workbook and save it again.")
    text = as_written(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if text[:1] in "#E" and _ERROR.fullmatch(text):
        raise CellError("This is a spreadsheet error, not a value.")
    return unescape(text) if text[:1] in "'=" else text


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def escape(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA_LIKE.match(text) else text


def unescape(text: str) -> str:
    """The reverse of `escape`. Also reads `="00123"`, by which other systems keep leading zeros."""
    if text.startswith("'") and _FORMULA_LIKE.match(text):
        return text[1:]
    return match[1] if (match := _TEXT_FORMULA.fullmatch(text)) else text


class NumberFormat(NamedTuple):
    """What an Excel number format does to a number."""

    kind: str
    """`date`, `percent` or `number`."""
    label: str = ""
    """The text beside a positive number: the `€` of `0.00 [$€-407]`."""


def number_format(key: int, code: str | None) -> NumberFormat:
    """The format with this `code` or, if the workbook gives none, the built-in one with this `key`."""
    if code is None:
        return NumberFormat("date" if key in _DATE_FORMATS else "percent" if key in (9, 10) else "number")
    parts = takewhile(lambda part: part[0] != ";", _FORMAT_PARTS.finditer(code))
    label = " ".join("".join(part[part.lastindex] if part.lastindex else " " for part in parts).split())
    code = _FORMAT_LITERALS.sub("", code).lower()
    is_date = re.search("[dmyhs]", code) and not re.search(r"#|(?<![.0])0", code)
    return NumberFormat("percent" if "%" in code else "date" if is_date else "number", label)


def number_cell(number: float, kind: str, label: str) -> Cell:
    """A workbook's number in a format of this kind and label. A percentage becomes text, such as `15%`."""
    if kind == "percent":
        return f"{plain(exact(number * 100))}%"
    if not label:
        return number
    cell = LabelledNumber(number)
    cell.label = label
    return cell


def date_cell(moment: datetime) -> date:
    """`moment`, or its day if it is midnight: a workbook cannot tell them apart, and mostly means the day."""
    return moment.date() if moment.time() == time.min and not moment.tzinfo else moment


def serial_date(days: float, epoch: datetime = EXCEL_EPOCH) -> date:
    """The date that a spreadsheet stores as a count of days: 47546 is 4 March 2030."""
    return date_cell(epoch + timedelta(milliseconds=round(days * 86_400_000)))
