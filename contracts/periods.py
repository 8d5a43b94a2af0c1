"""Periods of time, and how their ends are read and written. Plain Python, so the engine can share it."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

FIRST_YEAR, LAST_YEAR = 1000, 9998
"""The years that survive any change of time zone and a day added to an end."""


class Period(NamedTuple):
    """The time from `start` up to, but not including, `end`. None leaves that side open."""

    start: datetime | None = None
    end: datetime | None = None

    def covers(self, moment: datetime) -> bool:
        return (self.start is None or self.start <= moment) and (self.end is None or moment < self.end)

    @property
    def is_empty(self) -> bool:
        return self.start is not None and self.end is not None and self.end <= self.start

    @property
    def some_moment(self) -> datetime:
        """A moment inside the period: its start, or the earliest that there is."""
        return self.start or datetime.min.replace(tzinfo=UTC)

    def shared_with(self, other: "Period") -> "Period | None":
        """The part of time in both periods, if there is one."""
        shared = Period(
            max(filter(None, (self.start, other.start)), default=None),
            min(filter(None, (self.end, other.end)), default=None),
        )
        return None if shared.is_empty else shared

    def split(self, moments: Iterable[datetime | None]) -> Iterator["Period"]:
        """This period cut, in order, at each of `moments` that falls inside it."""
        cuts = sorted({at for at in moments if at is not None and at != self.start and self.covers(at)})
        return (Period(*ends) for ends in pairwise([self.start, *cuts, self.end]))


ALWAYS = Period()


def joined(periods: Iterable[Period]) -> list[Period]:
    """`periods`, which are in order, with those that touch made one."""
    result: list[Period] = []
    for period in periods:
        if result and result[-1].end == period.start:
            result[-1] = Period(result[-1].start, period.end)
        else:
            result.append(period)
    return result


def united(periods: Iterable[Period]) -> list[Period]:
    """All the time that `periods` cover, as the fewest periods, in order."""
    result: list[Period] = []
    for period in sorted(periods, key=lambda each: each.some_moment):
        end = result[-1].end if result else None
        if not result or (end and end < period.some_moment):
            result.append(period)
        elif end:
            result[-1] = Period(result[-1].start, period.end and max(end, period.end))
    return result


def to_moment(value: str | date, zone: tzinfo, *, end: bool = False) -> datetime | None:
    """An ISO date or time as a moment in UTC; blank is None. Raises ValueError with a readable cause.

    A date alone is a whole day in `zone`, so as an `end` it is the midnight that follows. An end in
    the year 9999 is how other systems write "never", and is left open.
    """
    if isinstance(value, str):
        if not value.strip():
            return None
        value = _parse(value.strip())
    if end and value.year > LAST_YEAR:
        return None
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"the year {value.year} is out of range")
    if not isinstance(value, datetime):
        value = datetime.combine(value + timedelta(days=end), time.min)
    return (value if value.tzinfo else value.replace(tzinfo=zone)).astimezone(UTC)


def from_moment(moment: datetime, zone: tzinfo, *, end: bool = False) -> date | datetime:
    """The reverse of `to_moment`: a date where `moment` is the edge of a day, else the local time."""
    local = moment.astimezone(zone)
    if datetime.combine(local.date(), time.min, zone).astimezone(UTC) == moment:
        return local.date() - timedelta(days=end)
    return local


def show_moment(moment: datetime, zone: tzinfo, *, end: bool = False) -> str:
    """A moment in words: “30 Jun 2030”, with the time unless it is the edge of a day."""
    value = from_moment(moment, zone, end=end)
    return f"{value.day} {value:%b %Y}" + (f", {value:%H:%M}" if isinstance(value, datetime) else "")


def show_period(period: Period, zone: tzinfo) -> str:
    """A period in words: “from 1 Jan 2030 until 30 Jun 2030”, either half of that, or “always”."""
    parts = []
    if period.start:
        parts.append(f"from {show_moment(period.start, zone)}")
    if period.end:
        parts.append(f"until {show_moment(period.end, zone, end=True)}")
    return " ".join(parts) or "always"


def _parse(text: str) -> date:
    for kind in (date, datetime):
        try:
            return kind.fromisoformat(text)
        except ValueError:
            continue
    raise ValueError(f"“{text}” is not a date such as 2030-06-30 or a time such as 2030-06-30T14:00")
