"""Dates and times as a file's cells hold them: written out, or as a spreadsheet's count of days."""

import re
from contextlib import suppress
from datetime import date, datetime

from catalog.file_problems import CellError
from catalog.numbers import narrow
from contracts.dates import read_moment
from contracts.written_dates import ORDERS, parse_date
from pricing.imports.tables.cells import Cell, cell_text
from pricing.imports.tables.workbooks import serial_date

_SERIAL = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]+)?|2958465")
"""Days since 1900 as a spreadsheet counts them: the years 1954 to 2119, and its last day."""
_OPEN = re.compile(r"|null|0000-00-00.*|0001-01-01.*")


def is_date(text: str) -> bool:
    """Whether `text` is a date in some order. A plain number is not taken for one, unless as 20300630."""
    text = narrow(text).strip().lower()
    if not _SERIAL.fullmatch(text) and (not text.isdigit() or text.startswith("20")):
        for order in ORDERS:
            with suppress(ValueError, OverflowError):
                return _parse(text, order, unsure=False) is not None
    return False


def read_date(cell: Cell, order: str, *, unsure: bool = False, end: bool = False) -> datetime | None:
    """The moment in a cell, or None for a blank. As an `end`, a day is included whole. Raises CellError.

    While the file is `unsure`, or has no `order`, a date that can be read in two ways is an error.
    """
    try:
        value = cell if isinstance(cell, date) else _parse(narrow(cell_text(cell)).lower(), order, unsure)
        return read_moment(value, end=end)
    except CellError:
        raise
    except (ValueError, OverflowError) as error:
        raise CellError(f"This is not a date: {error}.") from None


def _parse(text: str, order: str, unsure: bool) -> date | None:
    if _OPEN.fullmatch(text):
        return None
    if len(text) <= 60 and _SERIAL.fullmatch(text):
        return serial_date(float(text.replace(",", ".")))
    return parse_date(text, order, unsure=unsure)
