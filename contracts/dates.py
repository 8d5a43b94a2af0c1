"""Moments and periods as they are typed and shown, in the site's time zone."""

from datetime import date, datetime

from django.utils.timezone import get_default_timezone

from contracts import periods
from contracts.periods import Period, from_moment, to_moment


def read_moment(value: str | date | None, *, end: bool = False) -> datetime | None:
    """An ISO date or time as a moment. As an `end`, a date includes its whole day."""
    return None if value is None else to_moment(value, get_default_timezone(), end=end)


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
