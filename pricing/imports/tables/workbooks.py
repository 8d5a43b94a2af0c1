"""What the readers of XLSX, XLS and ODS share: numbers, dates, and refusing a damaged file."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import ParseError

from catalog.file_problems import FileRefused
from catalog.numbers import plain
from pricing.imports.tables.cells import Cell, FormattedNumber, LabelledNumber, exact
from pricing.imports.tables.formats import NumberFormat

DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet and save it again."
PROTECTED = "The workbook is protected by a password. Save a copy without one."
_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, ParseError, EOFError, RuntimeError, OSError)
EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
MAC_EPOCH = datetime.fromisoformat("1904-01-01")
_DAY = 86_400_000
"""In milliseconds."""


@contextmanager
def refusing_damage(message: str = DAMAGED) -> Iterator[None]:
    """Refuse the file as damaged if a part is missing, or a number or an index makes no sense."""
    try:
        yield
    except (*_FAULTS, LookupError, ValueError, ArithmeticError) as error:
        raise FileRefused(message) from error


def number_cell(number: float, style: NumberFormat, epoch: datetime = EXCEL_EPOCH) -> Cell:
    """A workbook's number in its format. A percentage or a time becomes text: `15%`, `12:00:00`."""
    kind, label, picture = style
    if kind == "percent":
        return f"{plain(exact(number * 100))}%"
    if kind != "number":
        with suppress(ValueError, OverflowError):
            if kind == "date" and number >= 1:
                return serial_date(number, epoch)
            return str(timedelta(milliseconds=round(number * _DAY)))
    if not (label or picture):
        return number
    cell = LabelledNumber(number) if label else FormattedNumber(number)
    cell.picture = picture
    if isinstance(cell, LabelledNumber):
        cell.label = label
    return cell


def date_cell(moment: datetime) -> date:
    """`moment`, or its day if it is midnight: a workbook cannot tell them apart, and mostly means the day."""
    return moment.date() if moment.time() == time.min and not moment.tzinfo else moment


def serial_date(days: float, epoch: datetime = EXCEL_EPOCH) -> date:
    """The date that a spreadsheet stores as a count of days: 47546 is 4 March 2030."""
    return date_cell(epoch + timedelta(milliseconds=round(days * _DAY)))
