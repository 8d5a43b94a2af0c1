"""Undoing a change set, which is one more change set."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import attrgetter
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.products import Item
from pricing.models import Section
from pricing.services.changes.applying import Progress, submit
from pricing.services.changes.drafts import Draft, ProductChange
from pricing.services.changes.offers.writer import changes_in_batches
from pricing.services.data.database import lock_objects
from pricing.services.errors import Conflict, NotFound, Refusal, some

APPLIED = models.ChangeSet.Status.APPLIED
EXCEPT = ", except for "
"""In the reason of an undo, it comes before what was left as it is."""


@dataclass
class _LeftOut:
    """What has changed since a change set, and so stays as it is when the rest is undone."""

    skus: set[str] = field(default_factory=set)
    objects: set[tuple[str, int | None]] = field(default_factory=set)

    def add(self, conflict: Conflict) -> bool:
        """Leave out what `conflict` names, and say whether any of that is new."""
        is_new = not (self.skus.issuperset(conflict.skus) and self.objects.issuperset(conflict.objects))
        self.skus.update(conflict.skus)
        self.objects.update(conflict.objects)
        return is_new


class PartialUndo(NamedTuple):
    """The products and objects that undoing the rest would leave as they are, and what it would do."""

    skus: list[str]
    objects: list[models.ObjectChange]
    summary: str
    """Blank if nothing is left to undo."""
    needs_approval: bool


@transaction.atomic
def undo(
    change_set: models.ChangeSet,
    *,
    user: User | None,
    the_rest: bool = False,
    progress: Progress | None = None,
) -> models.ChangeSet:
    """Submit the reverse of a change set, and give that. What a price upload created stays.

    Raises `Conflict` if some of its offers or objects have changed since, or an object that it added is now
    in use. With `the_rest`, those stay as they are, and all else is undone.
    """
    return _undo(change_set, user, _LeftOut() if the_rest else None, progress)


@transaction.atomic
def try_the_rest(change_set: models.ChangeSet) -> PartialUndo:
    """What `undo` would do now with `the_rest`. It changes nothing."""
    left_out, summary, waits = _LeftOut(), "", False
    with suppress(Refusal):
        reverse = _undo(change_set, None, left_out, None)
        summary, waits = reverse.summary, reverse.is_open
    staying = _staying(change_set, left_out)
    transaction.set_rollback(True)
    return PartialUndo(sorted(left_out.skus), staying, summary, waits)


def last_undoable() -> models.ChangeSet:
    """The latest change set that still stands and is no undo, so that undoing again goes further back."""
    standing = models.ChangeSet.objects.filter(status=APPLIED, undoes=None).exclude(
        products=0, object_counts={}
    )
    found = standing.exclude(undone_by__status=APPLIED).order_by("-applied_at", "-pk").first()
    if found is None:
        raise NotFound("There is no change set to undo.")
    return found


def _undo(
    change_set: models.ChangeSet, user: User | None, left_out: _LeftOut | None, progress: Progress | None
) -> models.ChangeSet:
    """Submit the reverse. What conflicts is gathered in `left_out`; without that, it is raised."""
    if change_set.status != APPLIED:
        raise Refusal(f"{change_set} was never applied, so there is nothing to undo.")
    if change_set.object_counts:
        lock_objects()
    if change_set.undone_by.filter(status=APPLIED).exists():
        raise Refusal(f"{change_set} has already been undone.")
    change_set.forget_lists()
    while True:
        # Leaving one thing out can keep another in use, as a product does its category.
        try:
            with transaction.atomic():
                reverse = _draft_reverse(change_set, user, left_out or _LeftOut())
                submit(reverse, user=user, progress=progress)
                return reverse
        except Conflict as conflict:
            if not (left_out and left_out.add(conflict)):
                raise


def _staying(change_set: models.ChangeSet, left_out: _LeftOut) -> list[models.ObjectChange]:
    changes = change_set.object_changes.filter(implied=False) if left_out.objects else ()
    return [each for each in changes if (each.section, each.object_id) in left_out.objects]


def _draft_reverse(change_set: models.ChangeSet, user: User | None, left_out: _LeftOut) -> models.ChangeSet:
    objects = [
        each.reversed()
        for each in change_set.object_changes.filter(implied=False)
        if (each.section, each.object_id) not in left_out.objects
    ]
    gone = _deleted_lists(change_set, objects, left_out)
    names = [*sorted(left_out.skus), *map(str, _staying(change_set, left_out))]
    names = list(dict.fromkeys([*names, *(f"price list “{each}”" for each in gone)]))
    reason = f"Undo change set {change_set.pk}" + (EXCEPT + some(names) if names else "")
    draft = Draft(source=models.ChangeSet.Source.UNDO, user=user, reason=reason)
    draft.add_objects(objects)
    lists = {
        each.pk: models.PriceList(pk=each.price_list_id, code=each.current_code)
        for each in change_set.lists
        if each not in gone
    }
    changes = chain.from_iterable(changes_in_batches(change_set))
    wanted = (each for each in changes if each.sku not in left_out.skus and each.list_change_id in lists)
    for list_change, own in groupby(wanted, attrgetter("list_change_id")):
        draft.add_offers(lists[list_change], _reversed(own), validate=False)
    draft.change_set.undoes = change_set
    if names and draft.change_set.is_empty:
        raise Refusal(
            f"All that {str(change_set).lower()} did has changed since, so nothing is left to undo."
        )
    return draft.save()


def _deleted_lists(
    change_set: models.ChangeSet, reversals: list[models.ObjectChange], left_out: _LeftOut
) -> list[models.ListChange]:
    """The edited lists that are gone and do not come back. Each is a conflict until it is left out."""
    restored = {
        each.object_id for each in reversals if each.section == Section.PRICE_LISTS and not each.before
    }
    gone = [
        each
        for each in change_set.lists
        if each.products and not each.price_list and each.price_list_id not in restored
    ]
    for each in gone:
        if (Section.PRICE_LISTS, each.price_list_id) not in left_out.objects:
            message = f"The list “{each}” has been deleted."
            raise Conflict(message, objects=[(Section.PRICE_LISTS, each.price_list_id)])
    return gone


def _reversed(changes: Iterable[models.Change]) -> Iterator[ProductChange]:
    for change in changes:
        if change.product_id is None:
            raise Conflict(f"Product {change.sku} has been deleted.", [change.sku])
        edits = [Edit(after, before, offer_id) for before, after, offer_id in change.edits]
        left = [*change.kept, *(edit.before for edit in edits if edit.before)]
        yield ProductChange(Item(change.sku, (), id=change.product_id), dict(enumerate(left)), edits)
