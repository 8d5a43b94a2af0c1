"""The dates on which a change set's prices start and end."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from contracts.dates import read_moment
from pricing.engine.editing.edits import Edit
from pricing.models import ChangeSet, ObjectChange
from pricing.services.data.database import BATCH


class EffectiveDates(NamedTuple):
    """When some part of a change set can move a price. Both lists are in order."""

    starts: list[datetime]
    ends: list[datetime]
    """When something that it brings, such as a promotion, is over."""

    @property
    def all(self) -> list[datetime]:
        return sorted({*self.starts, *self.ends})


def effective_dates(change_set: ChangeSet, *, now: datetime) -> EffectiveDates:
    """None is before shoppers first saw the change set or, for an open one, before `now`."""
    first = change_set.published_at or now
    starts: set[datetime | None] = set()
    ends: set[datetime | None] = set()
    for change in change_set.changes.only("packed_edits", "change_set").iterator(BATCH):
        for edit in change.edits:
            starts.update(_edit_starts(edit))
            ends.add(edit.after.valid_until if edit.after and not edit.before else None)
    for each in change_set.object_changes.iterator(BATCH):
        if each.kind != each.RENAMED:
            moved_starts, moved_ends = _moved_dates(each, "from"), _moved_dates(each, "until")
            # An end that is moved makes a difference from the earlier of its two dates.
            starts.update([None, *moved_starts, *(moved_ends[:1] if each.before else ())])
            ends.update(moved_ends)
    return EffectiveDates(
        sorted({max(moment or first, first) for moment in starts}),
        sorted(moment for moment in ends - starts if moment and moment > first),
    )


def _edit_starts(edit: Edit) -> list[datetime | None]:
    """From when an edit makes a difference. None is at once."""
    before, after = edit.before, edit.after
    if before and after and before._replace(valid_until=after.valid_until) == after:
        return [min(filter(None, (before.valid_until, after.valid_until)), default=None)]
    return [offer.valid_from for offer in edit.offers]


def _moved_dates(change: ObjectChange, field: str) -> list[datetime]:
    """The `from` or `until` dates, in order, that a change gives an object or takes from it."""
    texts = set(_values(change.before, field)) ^ set(_values(change.after, field))
    return sorted(filter(None, (read_moment(text, end=field == "until") for text in texts)))


def _values(entry: Any, field: str) -> Iterator[str]:
    """Those of one field, at any depth of an entry. The keys of `price_codes` are no fields."""
    if isinstance(entry, list):
        yield from (value for each in entry for value in _values(each, field))
    elif isinstance(entry, dict):
        yield from filter(None, [entry.get(field)])
        yield from _values([value for key, value in entry.items() if key != "price_codes"], field)
