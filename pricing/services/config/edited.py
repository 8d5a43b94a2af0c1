"""What one form edits: an object, with the lists that are assigned to it, and the records of both."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Left
from django.db.models.lookups import Exact

from pricing import models
from pricing.models import ObjectChange
from pricing.services.changes.mending import replace_object
from pricing.services.data.entries import KEY_SEPARATOR, AssignmentEntry, assignment_key
from pricing.services.data.objects import (
    ACCOUNTS,
    ASSIGNMENTS,
    GROUPS,
    STORES,
    TABLES,
    ObjectTable,
    StoredEntry,
)
from pricing.services.errors import Refusal

OWN = (False, "")
Version = dict[tuple[bool, str], StoredEntry[Any]]
"""All that a form edits, at one moment. The object is under `OWN`, and a set of its assigned lists under
`True` and the store that the set is limited to. Those keys outlast a change of ids, or of the object's code.
"""

_OWNERS: dict[ObjectTable[Any], str] = {ACCOUNTS: "account", GROUPS: "group", STORES: "store"}


class EditedObject(NamedTuple):
    """The object of a form. One that is being added has no `pk`, and nor have the `SYSTEM_LISTS`."""

    table: ObjectTable[Any]
    pk: int | None = None

    def read(self) -> Version:
        """The object and its assignments as they are stored."""
        found = self.table.by_id([self.pk]) if self.pk else {}
        version: Version = {OWN: StoredEntry(*found.popitem())} if found else {}
        if self == SYSTEM_LISTS or (version and self.table in _OWNERS):
            for pk, entry in ASSIGNMENTS.read(self._assignments()).items():
                limited_to = entry.store if entry.account or entry.group else None
                version[True, limited_to or ""] = StoredEntry(pk, entry)
        return version

    def records(self) -> QuerySet[ObjectChange]:
        """The changes to the object and to its assignments, in change sets of any status."""
        own = Q(section=self.table.section, object_id=self.pk or 0)
        if self.table not in _OWNERS and self != SYSTEM_LISTS:
            return ObjectChange.objects.filter(own)
        code = self.table.model.objects.filter(pk=self.pk).values_list("code", flat=True) if self.pk else [""]
        if not code:
            return ObjectChange.objects.filter(own)
        assigned = _assigned_to(self.table, code[0])
        # A store that had another code had the same assignment.
        same = Q(
            section=ASSIGNMENTS.section,
            object_id__in=ObjectChange.objects.filter(assigned).values("object_id"),
        )
        return ObjectChange.objects.filter(own | assigned | same if self.table is STORES else own | assigned)

    def _assignments(self) -> Q:
        if self.table in (ACCOUNTS, GROUPS):
            return Q(**{_OWNERS[self.table]: self.pk})
        return Q(account=None, group=None, store=self.pk)


SYSTEM_LISTS = EditedObject(ASSIGNMENTS)


class DraftedObject(NamedTuple):
    """A form's share of a draft: the changes to its object and to that one's assignments."""

    change_set: models.ChangeSet
    edited: EditedObject
    changes: list[ObjectChange]

    @classmethod
    def of(cls, change: ObjectChange) -> "DraftedObject":
        """The share that `change` is part of. Refuses if there is no form to show it in."""
        drafted = change.change_set.object_changes.all()
        table, own, code = TABLES[change.section], [change], ""
        if table is ASSIGNMENTS:
            table, code = _owner(ASSIGNMENTS.parse(change.after or change.before))
            own = list(drafted.filter(Q(key_before=code) | Q(key_after=code), section=table.section)[:1])
        if table is ASSIGNMENTS:
            return cls(change.change_set, SYSTEM_LISTS, [change])
        if own and own[0].after is None:
            raise Refusal(f"{change.change_set} deletes the {own[0]}, so there is nothing in it to edit.")
        pk = own[0].object_id if own else next((pk for pk, _ in table.by_key([code]).values()), 0)
        if pk is not None and not table.by_id([pk]):
            raise Refusal(f"The {own[0] if own else f'{table.section.label} “{code}”'} has been deleted.")
        if table in _OWNERS:
            codes = filter(None, {own[0].key_before, own[0].key_after} if own else {code})
            assigned = (each for name in codes for each in drafted.filter(_assigned_to(table, name)))
            own += {each.pk: each for each in assigned}.values()
        return cls(change.change_set, EditedObject(table, pk), own)

    @transaction.atomic
    def mend(self, changes: Sequence[ObjectChange], *, user: User, reason: str = "") -> models.ChangeSet:
        """Put these unsaved changes in the share's place. A `reason` is added to the draft's."""
        first, *others = self.changes
        for other in others:
            replace_object(other, [], user=user)
        change_set = replace_object(first, changes, user=user)
        if reason:
            change_set.reason = f"{change_set.reason}\n{reason}".lstrip()
            change_set.save(update_fields=["reason"])
        return change_set


def by_change_set(records: QuerySet[ObjectChange]) -> list[tuple[models.ChangeSet, list[ObjectChange]]]:
    """Each change set of these records with its share of them, the newest first."""
    found = records.select_related("change_set__author", "change_set__approver", "change_set__discarder")
    ordered = found.order_by("-change_set", "pk")
    shares = [(owner, list(own)) for owner, own in groupby(ordered, lambda each: each.change_set)]
    return sorted(shares, key=lambda share: share[0].applied_at or share[0].created_at, reverse=True)


def _owner(entry: AssignmentEntry) -> tuple[ObjectTable[Any], str]:
    """The table and code of the object on whose page an assignment is edited."""
    named = ((table, getattr(entry, field)) for table, field in _OWNERS.items())
    return next(((table, code) for table, code in named if code), (ASSIGNMENTS, ""))


def _assigned_to(table: ObjectTable[Any], code: str) -> Q:
    """A condition that finds the records of the assignments that are edited on this object's page."""
    if table in (ACCOUNTS, GROUPS):
        start = f"{'' if table is ACCOUNTS else KEY_SEPARATOR}{code}{KEY_SEPARATOR}"
        # Not `startswith`, which ignores case on SQLite.
        before, after = (Q(Exact(Left(side, len(start)), start)) for side in ("key_before", "key_after"))
    else:
        key = assignment_key(None, None, code)
        before, after = Q(key_before=key), Q(key_after=key)
    return Q(before | after, section=ASSIGNMENTS.section)
