"""Dates and times, as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time
from functools import cache

from babel.dates import get_month_names

from catalog.file_problems import CellError
from contracts.dates import read_moment
from pricing.imports.tables.cells import Cell, cell_text
from pricing.imports.tables.workbooks import serial_date
from pricing.imports.values.numbers import narrow

_TIME = re.compile(
    r"(?:t|,? +)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,9}))?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_YEAR_FIRST = re.compile(
    r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})[日.]?|([0-9]{2})([0-9]{2}))"
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY, _MONTH, _YEAR = (
    r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?",
    r"(?P<month>[^\W\d]+)",
    r"(?P<year>[0-9]{4}|[0-9]{2})",
)
_NAMED = [re.compile(r"[-/., ]+".join(parts)) for parts in ((_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR))]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_SERIAL = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]+)?|2958465")
"""Days since 1900 as a spreadsheet counts them: the years 1954 to 2119, and its last day."""
_OPEN = re.compile(r"|null|0000-00-00.*|0001-01-01.*")
_ORDERS = {"dmy": "day first", "mdy": "month first"}
_NOT_A_DATE = "This is not a date such as 2030-06-30."


def proven_order(text: str) -> str | None:
    """The date order, if `text` is a date in one of them, and not in the other or with its year first."""
    match = _YEAR_LAST.fullmatch(_TIME.sub("", narrow(text).strip().lower()[:60]))
    return None if not match or _may_start_with_year(match) else _fitting_order(match)


def is_date(text: str) -> bool:
    """Whether `text` is a date in some order. A plain number is not taken for one, unless as 20300630."""
    text = narrow(text).strip().lower()
    if not _SERIAL.fullmatch(text) and (not text.isdigit() or text.startswith("20")):
        for order in _ORDERS:
            with suppress(ValueError, OverflowError):
                return _parse(text, order, unsure=False) is not None
    return False


def _may_start_with_year(match: re.Match[str]) -> bool:
    """Whether the first number could be the year: 30-06-15 is as good a date in 2030 as in 2015."""
    return len(match[1]) == len(match[4]) == 2 and int(match[3]) <= 12 and 1 <= int(match[4]) <= 31


def _fitting_order(match: re.Match[str]) -> str | None:
    first, second = int(match[1]), int(match[3])
    return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None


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
    if len(text) > 60:
        raise CellError(_NOT_A_DATE)
    if _SERIAL.fullmatch(text):
        return serial_date(float(text.replace(",", ".")))
    clock = _TIME.search(text)
    day = _day(_WEEKDAY.sub("", text[: clock.start()] if clock else text), order, unsure)
    return datetime.combine(day, _time(clock)) if clock else day


def _day(text: str, order: str, unsure: bool) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, own = int(match[1]), int(match[3]), _fitting_order(match)
        if own and order and own != order:
            raise CellError(
                f"This does not fit the file's dates, which are {_ORDERS[order]}.", option="dates"
            )
        if first != second and max(first, second) <= 12 and (unsure or not order):
            cause = "the file has dates of both kinds" if order else "nothing in the file settles which"
            raise CellError(f"The day or the month could come first, and {cause}.", option="dates")
        if own and _may_start_with_year(match) and match[1] != match[4] and (unsure or not order):
            raise CellError(
                "The day or the year could come first. If it is the year, write it in full.", option="dates"
            )
        day, month = (first, second) if (own or order) == "dmy" else (second, first)
        return date(_year(match[4]), month, day)
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _months():
            return date(_year(match["year"]), _months()[match["month"]], int(match["day"]))
    raise CellError(_NOT_A_DATE)


def _year(digits: str) -> int:
    if len(digits) == 2 and int(digits) >= 70:
        raise CellError(f"The year could be 19{digits} or 20{digits}. Write it in full.")
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _time(clock: re.Match[str]) -> time:
    hour, minute, second, fraction, half, zone = clock.groups("")
    if half and not 1 <= int(hour) <= 12:
        raise CellError("This is not a time of day.")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = "Z" if zone.isalpha() else zone
    return time.fromisoformat(f"{hours:02}:{minute}:{second or '00'}.{fraction or 0}{offset}")


@cache
def _months() -> dict[str, int]:
    return {"sept": 9, "mrz": 3} | {
        name.lower().rstrip("."): number
        for locale in ("nl", "pt", "it", "es", "fr", "de", "en")
        for names in (get_month_names("wide", locale=locale), get_month_names("abbreviated", locale=locale))
        for number, name in names.items()
    }
