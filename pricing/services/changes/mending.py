"""Mending a draft, such as one that was rejected and reopened. Whoever mends it cannot approve it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import offer_faults
from pricing.models.packing import pack_edits, pack_offers
from pricing.services.changes.cost_guard import guard_objects
from pricing.services.changes.drafts import count_edits, count_objects
from pricing.services.changes.jobs import active_job
from pricing.services.changes.review import items_of
from pricing.services.data.database import BATCH
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict, Refusal


def mending_fault(change_set: models.ChangeSet) -> str | None:
    """Why a change set cannot be mended; None if it can."""
    if change_set.status != change_set.Status.DRAFT:
        return f"{change_set} is {change_set.status_label.lower()}, and only a draft can be mended."
    return None


def replace_object(
    change: models.ObjectChange, replacements: Sequence[models.ObjectChange], *, user: User | None
) -> models.ChangeSet:
    """Put unsaved changes, such as a rehearsal's, in the place of one in a draft. With none it is left out.

    One for an object that the draft changes already takes the place of that change too.
    """
    with _mending(change, user, rewrites=bool(replacements)) as change_set:
        guard_objects(replacements, user)
        keys = {(each.section, each.key_after) for each in replacements}
        if (change.section, change.key_after) not in keys and _has_offers(change_set, change):
            raise Refusal(
                f"The draft has offers that need the new {change}, so it must stay, with this code. "
                "Leave those offers out first."
            )
        own = change_set.object_changes
        own.filter(pk=change.pk).delete()
        for each in replacements:
            same = Q(object_id=each.object_id) if each.object_id else Q(key_after=each.key_after)
            own.filter(same, section=each.section).delete()
            each.pk, each.change_set = None, change_set
        for each in replacements:
            if (each.section, each.object_id) == (change.section, change.object_id):
                each.pk = change.pk  # It keeps its place and its address.
                break
        models.ObjectChange.objects.bulk_create(replacements, BATCH)
        change_set.object_counts = count_objects(own.iterator())
    return change_set


def replace_edits(change: models.Change, edits: Sequence[Edit], *, user: User | None) -> models.ChangeSet:
    """Put `edits` in the place of a product's in a draft. With none the product is left out.

    An edit can change or remove only an offer that one of the old edits did. The units, markets and
    audiences that it names are checked when the draft is applied.
    """
    edits = [edit for edit in edits if edit.before != edit.after]
    new_edits = set(edits).difference(change.edits)
    with _mending(change, user, rewrites=bool(new_edits)) as change_set:
        if not change_set.changes.filter(pk=change.pk, packed_edits=change.packed_edits).exists():
            raise Conflict(f"Someone else has just mended {change.sku}, so nothing was changed.")
        for edit in new_edits:
            if edit.after and (faults := offer_faults(edit.after)):
                raise Refusal(f"{change.sku}: {' '.join(faults.values())}")
        still_edited = {(edit.before, edit.offer_id) for edit in edits}
        spared = [old for old, _, pk in change.edits if old and (old, pk) not in still_edited]
        change_set.unchanged += len(spared)
        [item], kept = items_of([change], Catalog()), [*change.kept, *spared]
        count_edits(change_set, item, change.edits, change.kept, -1)
        change.kinds = count_edits(change_set, item, edits, kept)
        if edits:
            change.packed_edits, change.packed_kept = pack_edits(edits), pack_offers(kept)
            change.save(update_fields=["packed_edits", "packed_kept", "kinds"])
        else:
            _drop(change_set, change)
        change_set.warned = None
        change_set.changes.filter(warnings__gt="").update(warnings="")
    return change_set


@contextmanager
def _mending(
    part: models.Change | models.ObjectChange, user: User | None, *, rewrites: bool
) -> Iterator[models.ChangeSet]:
    """Lock the draft that `part` is in. After the block, save it and note who has had a hand in it."""
    with transaction.atomic():
        change_set = models.ChangeSet.objects.select_for_update(no_key=True).get(pk=part.change_set_id)
        if fault := mending_fault(change_set):
            raise Refusal(fault)
        if active_job(change_set):
            raise Conflict(f"{change_set} is being worked on, so it cannot be mended now.")
        if rewrites and change_set.undoes_id:
            raise Refusal("An undo can only put back what was there. Leave out what should stay as it is.")
        if not type(part).objects.filter(pk=part.pk).exists():
            raise Conflict("Someone else has just left this out, so nothing was changed.")
        yield change_set
        change_set.mended_at = timezone.now()
        change_set.save()
        if user and user.pk != change_set.author_id:
            change_set.contributors.add(user)


def _has_offers(change_set: models.ChangeSet, change: models.ObjectChange) -> bool:
    """Whether `change` adds a product or a list that the draft's offers would otherwise create again."""
    if change.before or change.key_after is None:
        return False
    if change.section == models.Section.PRODUCTS:
        return change_set.changes.filter(sku=change.key_after).exists()
    is_list = change.section == models.Section.PRICE_LISTS
    return is_list and any(each.products and each.code == change.key_after for each in change_set.lists)


def _drop(change_set: models.ChangeSet, change: models.Change) -> None:
    """Take a product out of a draft, and its list too once that has none, unless nothing else is left."""
    list_change = change_set.list_of(change)
    change_set.changes.filter(pk=change.pk).delete()
    change_set.products -= 1
    if change.product_id is None and not change_set.changes.filter(sku=change.sku).exists():
        change_set.new_products -= 1
    list_change.products -= 1
    if list_change.products or (len(change_set.lists) == 1 and not change_set.object_counts):
        list_change.save(update_fields=["products"])
    else:
        list_change.delete()
    change_set.forget_lists()
    further_units = change_set.creates.get("product_units", {})
    if further_units.pop(change.sku, None) and not further_units:
        del change_set.creates["product_units"]
