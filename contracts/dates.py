"""Moments and periods as they are typed and shown, in the site's time zone."""

from contextlib import suppress
from datetime import date, datetime

from django.utils.timezone import get_default_timezone

from catalog.file_problems import CellError, quoted
from catalog.numbers import narrow
from contracts import periods
from contracts.periods import Period, from_moment, to_moment
from contracts.written_dates import parse_date, proven_order


def read_moment(value: str | date | None, *, end: bool = False) -> datetime | None:
    """An ISO date or time as a moment. As an `end`, a date includes its whole day."""
    return None if value is None else to_moment(value, get_default_timezone(), end=end)


def typed_moment(text: str, *, end: bool = False) -> datetime | None:
    """What was typed in a box: ISO, as pages print it, or as a spreadsheet does. Raises ValueError.

    A date in which the day or the month could come first is not guessed at.
    """
    with suppress(ValueError):
        return read_moment(text, end=end)
    try:
        value = parse_date(" ".join(narrow(text).lower().split()), proven_order(text) or "")
    except (CellError, ValueError, OverflowError) as error:
        cause = "could be read in two ways" if getattr(error, "option", "") else "is not a date"
        raise ValueError(f"{quoted(text)} {cause}. Write it like 30 Jun 2030") from None
    return read_moment(value, end=end)


def local_moment(moment: datetime | None, *, end: bool = False) -> date | None:
    """`moment` as a spreadsheet's cell holds it: a date if it is the edge of a day, else the local time."""
    return moment and from_moment(moment, get_default_timezone(), end=end)


def write_moment(moment: datetime | None, *, end: bool = False) -> str | None:
    """The ISO text that `read_moment` reads back as `moment`."""
    return None if moment is None else from_moment(moment, get_default_timezone(), end=end).isoformat()


def show_moment(moment: datetime, *, end: bool = False) -> str:
    return periods.show_moment(moment, get_default_timezone(), end=end)


def show_period(period: Period) -> str:
    return periods.show_period(period, get_default_timezone())
