"""What the readers of XLSX, XLS and ODS share: number formats, dates, and refusing a damaged file."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import takewhile
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from catalog.file_problems import FileRefused
from catalog.numbers import plain
from pricing.imports.tables.cells import Cell, LabelledNumber, exact

DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet and save it again."
PROTECTED = "The workbook is protected by a password. Save a copy without one."
_FAULTS = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, RuntimeError, OSError)
EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General', re.IGNORECASE)
_FORMAT_PARTS = re.compile(
    r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(?i:General|E[+-])|[0#?.,@]|(.)'
)
"""The groups are the parts of a number format that are shown as they stand."""
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Refuse the file as damaged if a part is missing, or a number or an index makes no sense."""
    try:
        yield
    except (*_FAULTS, LookupError, ValueError, ArithmeticError) as error:
        raise FileRefused(DAMAGED) from error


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
