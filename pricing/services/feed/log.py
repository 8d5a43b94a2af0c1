"""The events of change sets and recalculations, stored in the order in which readers can see them.

SQLite has one writer at a time, which stores its events itself. So its readers never write.

On PostgreSQL writers run side by side and commit in any order, and none can see what the others are
changing. So each stores just a note of what it affects, and takes no lock for it. Once that is committed, the
next reader or the worker turns it into events, under a lock that is held only for that.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from uuid import uuid4

from django.db import connection, transaction
from django.utils import timezone
from pydantic import TypeAdapter

from pricing import models
from pricing.services.data.database import lock_feed
from pricing.services.data.turns import out_of_turn
from pricing.services.feed.affected import Affected
from pricing.services.feed.events import Cause
from pricing.services.feed.naming import name

KEEP = timedelta(days=30)
"""How long a cursor lasts."""
START = "start"
"""The cause of a first row that is no event, and says that there was something before it."""

_AFFECTED = TypeAdapter(list[Affected])


def announce(affected: Iterable[Affected], cause: Cause) -> None:
    """Tell the feed what the current transaction affects. Call it once all of that is written."""
    if not (distinct := list(set(affected))):
        return
    if connection.vendor == "sqlite":
        _store_events(distinct, cause, timezone.now())
    else:
        note = _AFFECTED.dump_json(distinct).decode()
        models.FeedNote.objects.create(at=timezone.now(), cause=cause, affected=note)


def settle_notes(most: int | None = None) -> bool:
    """Turn the notes that are committed into events, or the oldest of them. Says whether any are left."""
    if connection.vendor == "sqlite":
        return False
    waiting = list(models.FeedNote.objects.order_by("pk").values_list("pk", flat=True))
    for pk in waiting[:most]:
        with out_of_turn(), transaction.atomic():
            lock_feed()
            if note := models.FeedNote.objects.filter(pk=pk).first():
                _store_events(_AFFECTED.validate_json(note.affected), note.cause, note.at)
                note.delete()
    return bool(most and waiting[most:])


def _store_events(affected: list[Affected], cause: str, at: datetime) -> None:
    models.FeedEvent.objects.bulk_create(
        models.FeedEvent(key=uuid4().hex, at=at, cause=cause, names=names.model_dump_json())
        for names in name(affected)
    )


@transaction.atomic
def restart_feed() -> None:
    """Make every reader start again, after a restore or anything else that the feed cannot see."""
    lock_feed()
    models.FeedEvent.objects.all().delete()
    models.FeedEvent.objects.create(key=uuid4().hex, at=timezone.now(), cause=START)


def tend_feed(*, now: datetime) -> None:
    """The worker's chore: settle the notes, and delete what no cursor can still ask for.

    The last of the old events stays as the start, since a reader who is up to date may rest on it.
    """
    settle_notes()
    limit = now - KEEP - timedelta(days=1)
    events = models.FeedEvent.objects
    if last := events.filter(at__lt=limit).exclude(cause=START).order_by("at", "pk").only("pk").last():
        with transaction.atomic():
            events.filter(pk__lt=last.pk).delete()
            events.filter(pk=last.pk).update(cause=START, names="")
    if (dates := models.PriceDate.objects.filter(moment__lt=limit)).exists():
        dates.delete()
