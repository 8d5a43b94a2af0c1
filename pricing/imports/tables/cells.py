"""What a cell may hold, and how text is kept from being run as a formula."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from catalog.file_problems import CellError
from catalog.numbers import MAX_DIGITS, plain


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


_ERROR = re.compile(r"#(N/A|NV|NAME\?|GETTING_DATA|DIV/0!|[A-ZÄÖÜ¡]{3,12}!|#{2,})|Err:\d{3}")
_FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x00"))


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
