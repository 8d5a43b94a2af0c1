"""Undoing a change set, which is one more change set."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import attrgetter

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.products import Item
from pricing.services.changes.applying import Progress, submit
from pricing.services.changes.drafts import Draft, ProductChange
from pricing.services.changes.offer_writer import changes_in_batches
from pricing.services.data.database import lock_objects
from pricing.services.errors import Conflict, NotFound, Refusal, some

APPLIED = models.ChangeSet.Status.APPLIED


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
    if change_set.status != APPLIED:
        raise Refusal(f"{change_set} was never applied, so there is nothing to undo.")
    if change_set.object_counts:
        lock_objects()
    if change_set.undone_by.filter(status=APPLIED).exists():
        raise Refusal(f"{change_set} has already been undone.")
    left_out = _LeftOut()
    while True:
        # Leaving one thing out can keep another in use, as a product does its category.
        try:
            with transaction.atomic():
                reverse = _draft_reverse(change_set, user, left_out)
                submit(reverse, user=user, progress=progress)
                return reverse
        except Conflict as conflict:
            if not (the_rest and left_out.add(conflict)):
                raise


def last_undoable() -> models.ChangeSet:
    """The latest change set that still stands and is no undo, so that undoing again goes further back."""
    standing = models.ChangeSet.objects.filter(status=APPLIED, undoes=None).exclude(
        products=0, object_counts={}
    )
    found = standing.exclude(undone_by__status=APPLIED).order_by("-applied_at", "-pk").first()
    if found is None:
        raise NotFound("There is no change set to undo.")
    return found


def _draft_reverse(change_set: models.ChangeSet, user: User | None, left_out: _LeftOut) -> models.ChangeSet:
    objects = list(change_set.object_changes.filter(implied=False))
    staying = [each for each in objects if (each.section, each.object_id) in left_out.objects]
    names = [*sorted(left_out.skus), *map(str, staying)]
    reason = f"Undo change set {change_set.pk}" + (f", except for {some(names)}" if names else "")
    draft = Draft(source=models.ChangeSet.Source.UNDO, user=user, reason=reason)
    draft.add_objects(
        [each.reversed() for each in objects if (each.section, each.object_id) not in left_out.objects]
    )
    lists = {
        each.pk: models.PriceList(pk=each.price_list_id, code=each.current_code) for each in change_set.lists
    }
    changes = chain.from_iterable(changes_in_batches(change_set))
    wanted = (change for change in changes if change.sku not in left_out.skus)
    for list_change, own in groupby(wanted, attrgetter("list_change_id")):
        draft.add_offers(lists[list_change], _reversed(own), validate=False)
    draft.change_set.undoes = change_set
    if names and draft.change_set.is_empty:
        raise Refusal(
            f"All that {str(change_set).lower()} did has changed since, so nothing is left to undo."
        )
    return draft.save()


def _reversed(changes: Iterable[models.Change]) -> Iterator[ProductChange]:
    for change in changes:
        if change.product_id is None:
            raise Conflict(f"Product {change.sku} has been deleted.", [change.sku])
        edits = [Edit(after, before, offer_id) for before, after, offer_id in change.edits]
        left = [*change.kept, *(edit.before for edit in edits if edit.before)]
        yield ProductChange(Item(change.sku, (), id=change.product_id), dict(enumerate(left)), edits)
