"""Telling that a form was opened before somebody else's change, and joining the two people's work."""

import hashlib
import json
from datetime import datetime
from typing import NamedTuple

from django.core import signing
from pydantic_core import to_jsonable_python

from pricing.models import ObjectChange
from pricing.services.changes.objects.recording import object_change
from pricing.services.config.edited import OWN, EditedObject, Version
from pricing.services.data.entries import Entry
from pricing.services.data.objects import ASSIGNMENTS

Digests = dict[str, str]
"""A short hash of each field of an entry. The entry itself may name thousands of accounts."""


class Opened(NamedTuple):
    """What a form showed when it was opened. The form carries it in a hidden field, as its `token`."""

    at: datetime | None
    pk: int | None
    key: str
    digests: dict[tuple[bool, str], Digests]

    @classmethod
    def of(cls, version: Version, *, at: datetime) -> "Opened":
        pk, key = (version[OWN].id, version[OWN].entry.key) if OWN in version else (None, "")
        return cls(at, pk, key, {slot: _digests(stored.entry) for slot, stored in version.items()})

    @classmethod
    def parse(cls, token: str) -> "Opened":
        """A token that cannot be read, as after a new secret key, matches no version."""
        try:
            at, pk, key, digests = signing.loads(token, salt=__name__)
        except signing.BadSignature:
            return cls(None, None, "", {OWN: {}})
        return cls(datetime.fromisoformat(at), pk, key, {tuple(slot): own for slot, own in digests})

    @property
    def token(self) -> str:
        assert self.at
        values = [self.at.isoformat(), self.pk, self.key, list(self.digests.items())]
        return signing.dumps(values, salt=__name__, compress=True)

    def matches(self, version: Version) -> bool:
        return self.digests == {slot: _digests(stored.entry) for slot, stored in version.items()}

    def merge(self, stored: Version, typed: Version) -> Version:
        """`stored`, with just those fields of `typed` that the user has changed since opening the form."""
        if OWN in typed and OWN not in stored:
            return typed
        merged = {}
        for slot in stored.keys() | typed.keys():
            opened, theirs, mine = self.digests.get(slot), stored.get(slot), typed.get(slot)
            now = _digests(mine.entry) if mine else None
            if now == opened:
                mine = theirs
            elif mine and now and theirs and opened:
                own = {name: getattr(mine.entry, name) for name in now if now[name] != opened.get(name)}
                mine = theirs._replace(entry=theirs.entry.model_copy(update=own))
            if mine:
                merged[slot] = mine
        return merged


def changes_between(edited: EditedObject, old: Version, new: Version) -> list[ObjectChange]:
    """The unsaved changes that turn one version into another."""
    changes = []
    for slot in sorted(old.keys() | new.keys()):
        pk, before = old.get(slot, (None, None))
        _, after = new.get(slot, (None, None))
        if slot == OWN:
            changes.append(object_change(edited.table, pk, before, after))
        elif not (before and after) or (before.lists, before.fallback) != (after.lists, after.fallback):
            # A store's new code alone is no change to its lists: applying the change set sees to that.
            changes.append(object_change(ASSIGNMENTS, pk, before, after))
    return [change for change in changes if change.before != change.after]


def _digests(entry: Entry) -> Digests:
    return {
        name: hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
        for name, value in to_jsonable_python(entry.model_dump(by_alias=False)).items()
    }
