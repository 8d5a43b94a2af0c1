"""Recording what some code does to objects, as the changes that a draft holds.

A form, an upload or a setup file knows how to write its objects, but may not change a price by
itself. So it writes them in a `rehearsal`, which notes what differs and rolls it all back.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.db.models.signals import post_delete, post_save

from catalog.signals import written_in_bulk
from pricing import models
from pricing.services.data.database import lock_objects
from pricing.services.data.entries import Entry
from pricing.services.data.objects import TABLE_OF_MODEL, TABLES, ObjectTable

Snapshot = Mapping[str, Mapping[int, Entry]]
"""The entries of some objects, by section and id."""

_recorder: ContextVar["Recorder | None"] = ContextVar("recorder", default=None)


class Recorder:
    """The objects that have been saved or deleted, and in the end the `changes` to them."""

    def __init__(self) -> None:
        self._ids: dict[str, set[int]] = defaultdict(set)
        self.changes: list[models.ObjectChange] = []

    def touch(self, table: ObjectTable[Any], ids: Iterable[int]) -> None:
        """Note objects that change with no signal of their own, as a contract does when its account goes."""
        self._ids[table.section].update(ids)

    def snapshot(self) -> Snapshot:
        return {section: TABLES[section].by_id(ids) for section, ids in self._ids.items()}

    @contextmanager
    def listening(self) -> Iterator[None]:
        token = _recorder.set(self)
        try:
            yield
        finally:
            _recorder.reset(token)


@contextmanager
def rehearsal() -> Iterator[Recorder]:
    """Roll back all that the block writes, and leave the changes to objects in the recorder.

    Call it within the transaction that submits them, so that nobody changes those objects in between.
    """
    lock_objects()
    recorder = Recorder()
    with transaction.atomic(), recorder.listening():
        yield recorder
        after = recorder.snapshot()
        transaction.set_rollback(True)
    recorder.changes = compare(recorder.snapshot(), after)
    for change in recorder.changes:
        if change.before is None:
            change.object_id = None  # It went with the rollback, and another object may get it.


def compare(before: Snapshot, after: Snapshot) -> list[models.ObjectChange]:
    """An unsaved change for each object that differs, in the order of a setup file."""
    changes = []
    for section, table in TABLES.items():
        old, new = before.get(section, {}), after.get(section, {})
        changes += [object_change(table, pk, old.get(pk), new.get(pk)) for pk in sorted({*old, *new})]
    return [change for change in changes if change.before != change.after]


def object_change(
    table: ObjectTable[Any], object_id: int | None, before: Entry | None, after: Entry | None
) -> models.ObjectChange:
    """The unsaved record of one object's change."""
    return models.ObjectChange(
        section=table.section,
        object_id=object_id,
        label=next(entry.label for entry in (after, before) if entry),
        key_before=before.key if before else None,
        key_after=after.key if after else None,
        before=before.as_record() if before else None,
        after=after.as_record() if after else None,
    )


def listen_for_writes() -> None:
    """Connect the signals. Whoever changes an object's parts saves the object too."""
    for model in TABLE_OF_MODEL:
        for signal in (post_save, post_delete, written_in_bulk):
            signal.connect(_note, model)


def _note(sender: type[Model], instance: Model | None = None, ids: Iterable[int] = (), **kwargs: Any) -> None:
    if recorder := _recorder.get():
        recorder.touch(TABLE_OF_MODEL[sender], [instance.pk] if instance else ids)
