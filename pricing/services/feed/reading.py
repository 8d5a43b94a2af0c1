"""Reading the feed: the stored events and those of dates, merged by time."""

import heapq
import json
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from django.utils import timezone

from pricing import models
from pricing.services.data.database import snapshot
from pricing.services.errors import Refusal
from pricing.services.feed.cursors import MARK_LENGTH, Cursor, StartAgain
from pricing.services.feed.dates import PassedDates, digest
from pricing.services.feed.events import Event
from pricing.services.feed.log import KEEP, START, settle_notes

MOST_NAMES = 20_000
"""A page ends with the event that brings its SKUs, accounts and customers to this many."""
_CLOCK_DRIFT = timedelta(minutes=5)
_ROWS_AT_ONCE = 50


class Page(NamedTuple):
    """Some events, and where to read on."""

    events: list[Event]
    cursor: str
    more: bool
    """Whether to read on at once. It may be so though the page is empty."""
    cursors: list[str]
    """The cursor just after each event."""


class _Step(NamedTuple):
    """An event, and what reading it does to a cursor."""

    event: Event
    advance: Callable[[Cursor], Cursor]


def current_cursor() -> str:
    """The cursor for now. A new reader takes it first, and only then fetches all prices."""
    now = timezone.now()
    settle_notes()
    position, key = models.FeedEvent.objects.order_by("pk").values_list("pk", "key").last() or (0, "")
    return str(Cursor(position, key[:MARK_LENGTH], now).past(now))


def read_feed(after: str, limit: int = 100) -> Page:
    """Up to `limit` of the events that follow a cursor. Raises `BadCursor` or `StartAgain`.

    Call it outside any transaction, which on PostgreSQL would keep other readers waiting.
    """
    if limit < 1:
        raise Refusal("The limit must be at least 1.")
    cursor, now = Cursor.parse(after), timezone.now()
    unsettled = settle_notes(limit)
    events: list[Event] = []
    cursors: list[str] = []
    names = 0
    with snapshot():
        _check(cursor, now)
        dates = PassedDates(cursor.time, now)
        steps = heapq.merge(_dated(cursor, dates), _stored(cursor, dates), key=lambda step: step.event.at)
        for event, advance in steps:
            if len(events) == limit or names >= MOST_NAMES:
                return Page(events, str(cursor), True, cursors)
            cursor = advance(cursor)
            events.append(event)
            cursors.append(str(cursor))
            names += event.size
    return Page(events, str(cursor.past(dates.until)), unsettled or dates.until < now, cursors)


def _check(cursor: Cursor, now: datetime) -> None:
    """Refuse a cursor after which something may have been lost."""
    if cursor.time < now - KEEP:
        raise StartAgain(f"This cursor is over {KEEP.days} days old.")
    if cursor.time > now + _CLOCK_DRIFT:
        raise StartAgain("This cursor is from the future, so a clock has been wrong.")
    rows = models.FeedEvent.objects.filter(pk__gte=cursor.position).order_by("pk")
    position, key, cause = rows.values_list("pk", "key", "cause").first() or (0, "", "")
    is_there = (position, key[:MARK_LENGTH]) == (cursor.position, cursor.mark)
    if not is_there and (cursor.position or cause == START):
        raise StartAgain("The feed no longer holds this cursor's place, as after a backup is restored.")


def _stored(cursor: Cursor, dates: PassedDates) -> Iterator[_Step]:
    def advance(row: models.FeedEvent, cursor: Cursor) -> Cursor:
        return cursor._replace(position=row.pk, mark=row.key[:MARK_LENGTH]).past(min(row.at, dates.until))

    position = cursor.position
    while rows := list(models.FeedEvent.objects.filter(pk__gt=position).order_by("pk")[:_ROWS_AT_ONCE]):
        for row in rows:
            event = Event.model_validate(
                {"id": row.key, "at": row.at, "cause": row.cause, **json.loads(row.names)}
            )
            yield _Step(event, partial(advance, row))
        position = rows[-1].pk


def _dated(cursor: Cursor, dates: PassedDates) -> Iterator[_Step]:
    def advance(moment: datetime, done: int, mark: str, cursor: Cursor) -> Cursor:
        return cursor._replace(time=moment, done=done, digest=mark)

    for moment in dates.moments:
        events = dates.events_at(moment)
        mark = digest(*(event.id for event in events))[:MARK_LENGTH]
        skipped = cursor.done if (moment, mark) == (cursor.time, cursor.digest) else 0
        for done, event in enumerate(events[skipped:], skipped + 1):
            yield _Step(event, partial(advance, moment, done, mark))
