"""Saving and deleting objects as change sets, for forms and uploads."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import ProtectedError, QuerySet

from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.services.changes.applying import Progress, submit, verify
from pricing.services.changes.drafts import Draft, ProductChange
from pricing.services.changes.jobs import outcome
from pricing.services.changes.objects.recording import object_change, rehearsal
from pricing.services.changes.offers.publishing import listed_products, lock_lists
from pricing.services.config.lists import usage
from pricing.services.data.database import lock_objects
from pricing.services.data.objects import PRICE_LISTS, TABLE_OF_MODEL, users_of
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import NotFound, Refusal
from pricing.services.jobs.running import Run, job_kind, start_job

FORM = models.ChangeSet.Source.FORM


@transaction.atomic
def submit_objects(
    changes: Sequence[models.ObjectChange],
    *,
    user: User | None,
    source: str = FORM,
    reason: str = "",
    as_draft: bool = False,
) -> models.ChangeSet | None:
    """Submit unsaved changes as one change set, or leave it a draft that could be; None for no changes."""
    if not changes:
        return None
    draft = Draft(source=source, user=user, reason=reason)
    draft.add_objects(changes)
    if as_draft:
        verify(draft.save())
    else:
        submit(draft.save(), user=user)
    return draft.change_set


@transaction.atomic
def save_objects(write: Callable[[], object], **options: Any) -> models.ChangeSet | None:
    """Submit what `write` does to objects, with the `options` of `submit_objects`.

    `write` saves models in any way that it likes, but is only rehearsed. A new object's real id is in its
    `ObjectChange`, once the change set is applied.
    """
    with rehearsal() as recorder:
        write()
    return submit_objects(recorder.changes, **options)


@transaction.atomic
def delete_objects(rows: QuerySet[Any], **options: Any) -> models.ChangeSet | None:
    """Submit the deletion of some objects, with the assignments and entitlements that go with them."""
    with rehearsal() as recorder:
        for table, pk, _ in users_of(TABLE_OF_MODEL[rows.model], list(rows.values_list("pk", flat=True))):
            recorder.touch(table, [pk])
        try:
            rows.delete()
        except ProtectedError:
            raise Refusal("What is still in use cannot be deleted, so nothing was.") from None
    return submit_objects(recorder.changes, **options)


@transaction.atomic
def delete_list(
    list_id: int,
    *,
    user: User | None,
    reason: str = "",
    as_draft: bool = False,
    progress: Progress | None = None,
) -> models.ChangeSet:
    """Submit the deletion of an unused list. Its offers are removed by edits, so undoing brings them back."""
    lock_objects()
    found = lock_lists(models.PriceList.objects.filter(pk=list_id))
    if not found:
        raise NotFound("The list has been deleted already.")
    [price_list] = found
    if usage(price_list).in_use:
        raise Refusal(f"“{price_list}” is in use, so it cannot be deleted.")
    draft = Draft(source=FORM, user=user, reason=reason)
    draft.add_objects([object_change(PRICE_LISTS, list_id, PRICE_LISTS.by_id([list_id])[list_id], None)])
    draft.add_offers(price_list, _removals(price_list), validate=False)
    change_set = draft.save()
    if not as_draft:
        submit(change_set, user=user, progress=progress)
    return change_set


def start_list_deletion(price_list: models.PriceList, *, user: User, **options: Any) -> models.Job:
    """`delete_list` in the background, for a list with many offers."""
    title = f"Delete {price_list}"
    return start_job(
        _delete_list_job, title=title, user=user, background=True, list_id=price_list.pk, **options
    )


@job_kind("delete_list")
@transaction.atomic
def _delete_list_job(run: Run, list_id: int, **options: Any) -> None:
    run.progress("planning")
    change_set = delete_list(list_id, user=run.user, progress=partial(run.progress, "applying"), **options)
    run.finish(outcome(change_set), change_set=change_set)


def _removals(price_list: models.PriceList) -> Iterator[ProductChange]:
    for items in Catalog().in_batches(listed_products(price_list)):
        stored = stored_offers(price_list.pk, (item.id for item in items))
        for item in items:
            own = stored[item.id or 0]
            yield ProductChange(item, own, [Edit(offer, None, pk) for pk, offer in own.items()])
