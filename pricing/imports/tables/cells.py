"""What a cell may hold, and how text is kept from being run as a formula."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from catalog.file_problems import CellError
from catalog.numbers import MAX_DIGITS, plain
from pricing.imports.tables.formats import spelt


@dataclass(frozen=True, slots=True)
class Formula:
    """A formula that was saved without its result."""

    text: str


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A value that the file's reader could not make sense of, and why."""

    text: str
    reason: str
    option: str = ""


class FormattedNumber(float):
    """A number whose format would matter if it were a code: 421 may be shown as 000421."""

    __slots__ = ("picture",)
    picture: str


class LabelledNumber(FormattedNumber):
    """A number whose format shows some text beside it, such as a currency sign."""

    __slots__ = ("label",)
    label: str


Cell = str | float | date | Formula | Unreadable
"""Blank is the empty text. An error cell is its text (`#REF!`), and so is a percentage (`15%`)."""
FileRow = tuple[int, list[Cell]]
"""The row's number as a spreadsheet shows it, and its cells."""


_ERROR = re.compile(r"#(N/A|NV|NAME\?|GETTING_DATA|DIV/0!|[A-ZÄÖÜ¡]{3,12}!|#{2,})|Err:\d{3}")
_NEEDS_ESCAPE = re.compile(r"'*[=+\-@\t\r]|'+(?:[0-9][0-9.,/ -]*|0[^\s']*)\Z")
"""Text that looks like a formula, or like digits that an apostrophe keeps from becoming a number."""
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x00"))


def as_written(cell: Cell) -> str:
    """The cell as a spreadsheet would show it: the number 123 is `123`."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return plain(exact(cell))
    if isinstance(cell, Unreadable):
        return cell.text
    return f"={cell.text}" if isinstance(cell, Formula) else cell.isoformat()


def exact(number: float) -> Decimal:
    """The digits that a spreadsheet keeps, without binary noise: 0.1 + 0.2 is 0.3."""
    return Decimal(f"{number:.{MAX_DIGITS}g}")


def cell_text(cell: Cell) -> str:
    """The cell as trimmed text. Raises CellError if it has no value that can be read."""
    if isinstance(cell, Formula):
        raise CellError("This formula has no stored value. Recalculate the workbook and save it again.")
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason, option=cell.option)
    text = as_written(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if text[:1] in "#E" and _ERROR.fullmatch(text):
        raise CellError("This is a spreadsheet error, not a value.")
    return unescape(text) if text[:1] in "'=" else text


def code_text(cell: Cell) -> str:
    """A SKU or another code as its cell shows it, with the zeros that its format adds. Raises CellError."""
    text = cell_text(cell)
    return spelt(text, cell.picture) if isinstance(cell, FormattedNumber) else text


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def escape(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would take it for a formula, or drop its own."""
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def unescape(text: str) -> str:
    """The reverse of `escape`. Also reads `="00123"`, by which other systems keep leading zeros."""
    if text.startswith("'") and _NEEDS_ESCAPE.match(text):
        return text[1:]
    return match[1] if (match := _TEXT_FORMULA.fullmatch(text)) else text
