"""Undoing a change set, which is one more change set."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.services.changes.applying import changes_in_batches, submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict, NotFound, Refusal

APPLIED = models.ChangeSet.Status.APPLIED


def draft_undo(change_set: models.ChangeSet, *, user: User | None) -> models.ChangeSet:
    """A draft that puts the offers back. Products, units and lists that were created stay."""
    if change_set.status != APPLIED or change_set.price_list is None:
        raise Refusal(f"{change_set} was never applied, so there is nothing to undo.")
    if change_set.undone_by.filter(status=APPLIED).exists():
        raise Refusal(f"{change_set} has already been undone.")
    with transaction.atomic():
        reverse = draft(
            price_list=change_set.price_list,
            changes=_reversed(change_set),
            source=models.ChangeSet.Source.UNDO,
            user=user,
            reason=f"Undo change set {change_set.pk}",
        )
        reverse.undoes = change_set
        reverse.save()
    return reverse


@transaction.atomic
def undo(change_set: models.ChangeSet, *, user: User | None) -> models.ChangeSet:
    """Submit the reverse of `change_set`. Raises `Conflict` if its offers have changed since."""
    reverse = draft_undo(change_set, user=user)
    submit(reverse, user=user)
    return reverse


def last_undoable() -> models.ChangeSet:
    """The latest change set that still stands and is no undo, so that undoing again goes further back."""
    standing = models.ChangeSet.objects.filter(status=APPLIED, undoes=None, products__gt=0)
    found = standing.exclude(undone_by__status=APPLIED).order_by("-applied_at", "-pk").first()
    if found is None:
        raise NotFound("There is no change set to undo.")
    return found


def _reversed(change_set: models.ChangeSet) -> Iterator[ProductChange]:
    catalog = Catalog()
    for changes in changes_in_batches(change_set):
        items = catalog.by_id(change.product_id for change in changes if change.product_id)
        for change in changes:
            if change.product_id is None:
                raise Conflict(f"Product {change.sku} has been deleted.", [change.sku])
            edits = [Edit(after, before, offer_id) for before, after, offer_id in change.edits]
            left = [*change.kept, *(edit.before for edit in edits if edit.before)]
            yield ProductChange(items[change.product_id], dict(enumerate(left)), edits)
