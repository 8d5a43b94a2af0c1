"""The dates of a renewed deal, and of the dated terms that go on into it."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import UTC, datetime, tzinfo
from typing import Protocol, TypeVar

from contracts.periods import LAST_YEAR, Period


class Term(Protocol):
    """A discount, a net price or a contract's rule."""

    @property
    def period(self) -> Period: ...


T = TypeVar("T", bound=Term)


def months_after(moment: datetime, months: int, zone: tzinfo) -> datetime:
    """The same day and time some months on. Where that month lacks the day, the first of the next."""
    local = moment.astimezone(zone)
    year, month = divmod(local.year * 12 + local.month - 1 + months, 12)
    if local.day > monthrange(year, month + 1)[1]:
        return months_after(local.replace(day=1), months + 1, zone)
    return local.replace(year=year, month=month + 1).astimezone(UTC)


def end_after_as_long(old: Period, start: datetime, zone: tzinfo) -> datetime | None:
    """The end of a period from `start` that is as long as `old`: in months if that is whole ones, else days.

    It is a year if `old` has no start or no end, and None if it would be beyond the calendar.
    """
    first, last = (moment and moment.astimezone(zone) for moment in old)
    months = (last.year - first.year) * 12 + last.month - first.month if first and last else 12
    if start.year + months // 12 + 1 >= LAST_YEAR:
        return None
    if first and last:
        whole = (each for each in (months, months - 1) if months_after(first, each, zone) == last)
        if not (months := next(whole, 0)):
            return (start.astimezone(zone) + (last - first)).astimezone(UTC)
    return months_after(start, months, zone)


def carried_over(
    terms: Sequence[T], old: Period, new: Period, subject: Callable[[T], Hashable]
) -> list[tuple[T, Period]]:
    """The terms of a deal for `old` that go on into its renewal for `new`, each with its period there.

    A term that ends just when the old deal does was meant to last as long as the deal, so it goes on
    until another for the same `subject` starts. Any other keeps its dates, if they reach into `new`.
    """
    later_starts: dict[Hashable, list[datetime]] = defaultdict(list)
    for term in terms:
        if old.end and term.period.start and term.period.start >= old.end:
            later_starts[subject(term)].append(term.period.start)
    carried = []
    for term in terms:
        period = term.period
        if old.end and period.end == old.end:
            period = Period(period.start, min(later_starts[subject(term)], default=None))
        if period.shared_with(new):
            has_begun = period.start and new.start and period.start <= new.start
            carried.append((term, Period(None if has_begun else period.start, period.end)))
    return carried
