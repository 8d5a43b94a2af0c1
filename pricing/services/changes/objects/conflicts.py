"""Whether the objects that a change was planned on are still as they were."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.text import capfirst

from pricing.models import ObjectChange
from pricing.services.changes.objects.recording import object_change
from pricing.services.data.entries import Entry
from pricing.services.data.objects import TABLES, ObjectTable
from pricing.services.errors import Conflict, some


def rebase(planned: Iterable[ObjectChange], *, force: bool = False) -> list[ObjectChange]:
    """The changes as they would be made now, each starting from its object as that stands.

    Raises `Conflict` for an object that has changed since, unless `force` lays the planned fields over
    it. A new name alone never conflicts with a change to anything else.
    """
    by_table: dict[ObjectTable[Any], list[ObjectChange]] = defaultdict(list)
    for change in planned:
        by_table[TABLES[change.section]].append(change)
    changes, overtaken = [], []
    for table, own in by_table.items():
        current = table.by_id([change.object_id for change in own if change.object_id])
        taken = table.by_key(
            [c.key_after for c in own if c.key_after is not None and c.key_after != c.key_before]
        )
        vacated = {change.object_id for change in own if change.key_after != change.key_before}
        for change in own:
            entry = current.get(change.object_id or 0)
            rival = taken.get(change.key_after or "") if change.key_after != change.key_before else None
            exists_as_planned = (entry is None) == (change.before is None)
            if not exists_as_planned or (change.after and rival and rival.id not in vacated):
                overtaken.append(change)
            elif rebased := _over(table, change, entry, force=force):
                changes.append(rebased)
            else:
                overtaken.append(change)
    if overtaken:
        names, verb = some([str(change) for change in overtaken]), "has" if len(overtaken) == 1 else "have"
        raise Conflict(
            f"{capfirst(names)} {verb} changed in the meantime, so nothing was applied.",
            objects=[(change.section, change.object_id) for change in overtaken],
        )
    return changes


def differing_fields(one: Mapping[str, Any], other: Mapping[str, Any]) -> set[str]:
    """The fields in which two records of an object differ."""
    return {name for name in one.keys() | other.keys() if one.get(name) != other.get(name)}


def _over(
    table: ObjectTable[Any], change: ObjectChange, current: Entry | None, *, force: bool
) -> ObjectChange | None:
    """`change`, made to the object as it is now; None if someone else's change stands in the way."""
    after = table.parse(change.after) if change.after else None
    if current is not None:
        # Parsing gives a record of an earlier release the fields that have come since.
        before, now = table.parse(change.before).as_record(), current.as_record()
        wanted = after.as_record() if after else {}
        theirs, mine = differing_fields(before, now), differing_fields(before, wanted)
        if not force and ((after and theirs & mine) or (theirs - {"name"} and mine - {"name"})):
            return None
        if after and theirs:
            after = table.parse(now | {name: wanted[name] for name in mine})
    rebased = object_change(table, change.object_id, current, after)
    rebased.pk = change.pk
    return rebased
