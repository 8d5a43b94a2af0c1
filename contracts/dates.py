"""Moments and periods as they are typed and shown, in the site's time zone."""

from datetime import date, datetime

from django.utils import dateformat
from django.utils.timezone import get_default_timezone

from contracts.periods import Period, from_moment, to_moment


def read_moment(value: str | date | None, *, end: bool = False) -> datetime | None:
    """An ISO date or time as a moment. As an `end`, a date includes its whole day."""
    return None if value is None else to_moment(value, get_default_timezone(), end=end)


def write_moment(moment: datetime | None, *, end: bool = False) -> str | None:
    """The ISO text that `read_moment` reads back as `moment`."""
    return None if moment is None else from_moment(moment, get_default_timezone(), end=end).isoformat()


def show_moment(moment: datetime, *, end: bool = False) -> str:
    """“30 Jun 2030”, with the time unless `moment` is the edge of a day."""
    value = from_moment(moment, get_default_timezone(), end=end)
    return dateformat.format(value, "j M Y, H:i" if isinstance(value, datetime) else "j M Y")


def show_period(period: Period) -> str:
    """“from 1 Jan 2030 until 30 Jun 2030”, either half of that, or “always”."""
    parts = []
    if period.start:
        parts.append(f"from {show_moment(period.start)}")
    if period.end:
        parts.append(f"until {show_moment(period.end, end=True)}")
    return " ".join(parts) or "always"
