"""Dates and times as people write them, in a box or in a file: “10 Jan 2028, 14:00”, “30.6.2030”."""

import re
from datetime import date, datetime, time
from functools import cache

from babel.dates import get_month_names

from catalog.file_problems import CellError
from catalog.numbers import narrow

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
ORDERS = {"dmy": "day first", "mdy": "month first"}
NOT_A_DATE = "This is not a date such as 2030-06-30."


def proven_order(text: str) -> str | None:
    """The date order, if `text` is a date in one of them, and not in the other or with its year first."""
    match = _YEAR_LAST.fullmatch(_TIME.sub("", narrow(text).strip().lower()[:60]))
    return None if not match or _may_start_with_year(match) else _fitting_order(match)


def _may_start_with_year(match: re.Match[str]) -> bool:
    """Whether the first number could be the year: 30-06-15 is as good a date in 2030 as in 2015."""
    return len(match[1]) == len(match[4]) == 2 and int(match[3]) <= 12 and 1 <= int(match[4]) <= 31


def _fitting_order(match: re.Match[str]) -> str | None:
    first, second = int(match[1]), int(match[3])
    return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None


def parse_date(text: str, order: str, *, unsure: bool = False) -> date:
    """The day or the time in `text`, which is in lower case. Raises CellError or ValueError."""
    if len(text) > 60:
        raise CellError(NOT_A_DATE)
    clock = _TIME.search(text)
    day = _day(_WEEKDAY.sub("", text[: clock.start()] if clock else text), order, unsure)
    return datetime.combine(day, _time(clock)) if clock else day


def _day(text: str, order: str, unsure: bool) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, own = int(match[1]), int(match[3]), _fitting_order(match)
        if own and order and own != order:
            raise CellError(f"This does not fit the file's dates, which are {ORDERS[order]}.", option="dates")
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
    raise CellError(NOT_A_DATE)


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
