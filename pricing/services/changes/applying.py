"""Applying a change set, which is the only way in which anything that bears on a price changes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from pricing import models
from pricing.models import ObjectChange, Section
from pricing.services.changes.approval import approval_fault, check_version, needs_approval
from pricing.services.changes.objects.conflicts import rebase
from pricing.services.changes.objects.recording import Recorder, compare
from pricing.services.changes.objects.writer import ObjectWriter
from pricing.services.changes.offers.creation import Creates
from pricing.services.changes.offers.publishing import (
    listed_products,
    lock_lists,
    mark_stale,
    publish_stale,
    recalculate,
)
from pricing.services.changes.offers.writer import OfferWriter, changes_in_batches
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among, lock_creations, lock_objects, with_fresh_statistics
from pricing.services.data.objects import TABLES, users_of
from pricing.services.errors import Conflict, NotAllowed, Refusal, some
from pricing.services.feed.changes import affected_by
from pricing.services.feed.log import announce
from pricing.services.health.list_checks import refresh_list_findings
from pricing.services.health.reach import bears_on_findings

Status = models.ChangeSet.Status
Progress = Callable[[int, int], None]
"""Told how many products are done, and of how many. It may raise to cancel."""
Inspector = Callable[[models.ChangeSet], bool]
"""Says whether a draft that is being submitted may go on. If not, it stays a draft. It may also raise."""
_inspector: ContextVar[Inspector | None] = ContextVar("inspector", default=None)
_WRITTEN = (
    models.Offer,
    models.OptimizedPrices,
    models.StalePrices,
    models.PriceDate,
    models.Finding,
    models.Change,
)


@contextmanager
def inspecting(inspector: Inspector) -> Iterator[None]:
    """Show `inspector` each draft that the block submits, through whichever service."""
    token = _inspector.set(inspector)
    try:
        yield
    finally:
        _inspector.reset(token)


@transaction.atomic
def submit(change_set: models.ChangeSet, *, user: User | None, progress: Progress | None = None) -> None:
    """Apply a draft or, where it needs approval, leave it pending. See its `status` after."""
    _lock(change_set)
    if (inspector := _inspector.get()) and not inspector(change_set):
        verify(change_set)
    elif needs_approval(change_set):
        send_for_approval(change_set, user=user)
    else:
        _write(change_set, progress)


@transaction.atomic
def send_for_approval(change_set: models.ChangeSet, *, user: User | None) -> None:
    """Leave a draft pending. An undo, or a change to objects, is tried first, to refuse it early."""
    if change_set.object_counts or change_set.undoes_id:
        verify(change_set)
    change_set.status, change_set.sent_at = Status.PENDING, timezone.now()
    change_set.author = change_set.author or user
    change_set.save()
    if user and user != change_set.author:
        change_set.contributors.add(user)


@transaction.atomic
def apply(
    change_set: models.ChangeSet,
    *,
    user: User | None,
    progress: Progress | None = None,
    sent_at: datetime | None = None,
) -> None:
    """Make a change set's changes, with all that follows from them, or raise and make none.

    Where it needs approval, `user` approves the version that was sent at `sent_at`: by default the one that
    `change_set` was read as. Raises `Conflict` if it has been reopened since, or if the offers or objects
    that it changes are no longer as they were when it was drafted.
    """
    sent_at = sent_at or change_set.sent_at
    _lock(change_set)
    if needs_approval(change_set):
        if fault := approval_fault(change_set, user):
            raise NotAllowed(fault)
        check_version(change_set, sent_at)
        change_set.approver = user
    _write(change_set, progress)


@transaction.atomic
def verify(change_set: models.ChangeSet) -> None:
    """Raise what applying an open change set would raise now, and change nothing."""
    trial = models.ChangeSet.objects.get(pk=change_set.pk)
    _lock(trial)
    _write(trial, None)
    transaction.set_rollback(True)


def _lock(change_set: models.ChangeSet) -> None:
    """Wait for the other writers of what it changes, then see that the change set is still open."""
    lists = models.PriceList.objects.all()
    if change_set.object_counts:
        lock_objects()
    if Section.SETTINGS not in change_set.object_counts:
        own = Q(pk__in=among(each.price_list_id or 0 for each in change_set.lists))
        own |= Q(code__in=among(each.code for each in change_set.lists if each.price_list_id is None))
        if Section.PRICE_LISTS in change_set.object_counts:
            own |= Q(pk__in=change_set.object_changes.filter(section=Section.PRICE_LISTS).values("object_id"))
        lists = lists.filter(own)
    lock_lists(lists)
    if change_set.new_products or change_set.creates or Section.PRODUCTS in change_set.object_counts:
        lock_creations()
    change_set.refresh_from_db(from_queryset=models.ChangeSet.objects.select_for_update(no_key=True))
    if not change_set.is_open:
        raise Refusal(f"{change_set} is already {change_set.status_label.lower()}.")


def _write(change_set: models.ChangeSet, progress: Progress | None) -> None:
    if change_set.undoes and change_set.undoes.undone_by.filter(status=Status.APPLIED).exists():
        raise Conflict(f"{change_set.undoes} has already been undone.")
    # A change set's own settings count only after it.
    deferred = models.PricingSettings.load().is_deferred
    changes = rebase(change_set.object_changes.all()) if change_set.object_counts else []
    writer, implied = ObjectWriter(changes), _implied_by(change_set, changes)
    before = implied.snapshot()
    writer.save()
    with implied.listening():
        creates = Creates(**change_set.creates)
        creates.create()
        lists = _find_lists(change_set)
        creates.name_cost_list()
    offers = OfferWriter(deferred=deferred)
    _write_offers(change_set, lists, offers, progress)
    writer.finish()
    for change in changes:
        if change.section == Section.PRICE_LISTS and _differs(change, "tier_mode"):
            _publish_tier_mode(models.PriceList.objects.get(pk=change.object_id or 0), deferred=deferred)
    if switched := any(
        change.section == Section.SETTINGS and _differs(change, "calculation") for change in changes
    ):
        recalculate(now=timezone.now())
    change_set.status, change_set.applied_at = Status.APPLIED, timezone.now()
    change_set.published_at = None if deferred and not switched else change_set.applied_at
    change_set.save()
    recorded = _record(change_set, changes, compare(before, implied.snapshot()))
    announce([*offers.touched.affected(), *affected_by(recorded)], "change")
    if change_set.products or any(map(bears_on_findings, changes)):
        models.Recheck.objects.create(change_set=change_set)


def _implied_by(change_set: models.ChangeSet, changes: Sequence[ObjectChange]) -> Recorder:
    """A recorder of the objects that change along: those that name a renamed one, or gain a unit."""
    recorder = Recorder()
    recoded = (each for each in changes if each.kind == each.CHANGED and each.key_before != each.key_after)
    for change in recoded:
        for table, pk, _ in users_of(TABLES[change.section], [change.object_id or 0]):
            recorder.touch(table, [pk])
    if skus := Creates(**change_set.creates).product_units:
        recorder.touch(objects.PRODUCTS, (pk or 0 for pk, _ in objects.PRODUCTS.by_key(skus).values()))
    if change_set.creates.get("cost_list"):
        recorder.touch(objects.SETTINGS, [objects.SETTINGS_ID])
    return recorder


def _find_lists(change_set: models.ChangeSet) -> dict[int, models.PriceList]:
    """The list of each `ListChange`, by that one's id. One that does not exist yet is created."""
    if Section.PRICE_LISTS in change_set.object_counts:
        change_set.forget_lists()
    lists = {}
    for each in change_set.lists:
        if each.price_list_id is None:
            [each.price_list] = lock_lists(models.PriceList.objects.filter(pk=_create_list(each.code).pk))
            each.save()
        if each.price_list is None:
            raise Conflict(f"The list “{each.code}” has been deleted.")
        lists[each.pk] = each.price_list
    return lists


def _create_list(code: str) -> models.PriceList:
    try:
        models.PriceList(code=code).full_clean(validate_unique=False)
    except ValidationError as error:
        raise Refusal(f"“{code}” cannot be the code of a list. {' '.join(error.messages)}") from None
    return models.PriceList.objects.get_or_create(code=code, defaults={"name": code})[0]


def _write_offers(
    change_set: models.ChangeSet,
    lists: dict[int, models.PriceList],
    writer: OfferWriter,
    progress: Progress | None,
) -> None:
    done = 0
    for changes in with_fresh_statistics(changes_in_batches(change_set), *_WRITTEN):
        for list_change, own in groupby(changes, attrgetter("list_change_id")):
            writer.write(lists[list_change], list(own))
        done += len(changes)
        if progress:
            progress(done, change_set.products)
    if skus := list(dict.fromkeys(writer.conflicts)):
        raise Conflict(
            f"The prices of {some(skus)} have changed in the meantime, so nothing was applied.", skus
        )


def _differs(change: ObjectChange, field: str) -> bool:
    return change.kind == change.CHANGED and change.before[field] != change.after[field]


def _publish_tier_mode(price_list: models.PriceList, *, deferred: bool) -> None:
    """A tier mode is part of the optimized prices, so a new one is published, or waits, as an offer would."""
    mark_stale(price_list, listed_products(price_list).values_list("pk", flat=True))
    if not deferred:
        publish_stale(price_list)
    refresh_list_findings(price_list, at=timezone.now())


def _record(
    change_set: models.ChangeSet, changes: list[ObjectChange], implied: list[ObjectChange]
) -> list[ObjectChange]:
    """Store the changes to objects as they turned out, in place of the draft's."""
    own = {(change.section, change.object_id) for change in changes}
    implied = [change for change in implied if (change.section, change.object_id) not in own]
    for change in implied:
        change.implied = True
    for change in (*changes, *implied):
        change.change_set, change.applied_at = change_set, change_set.applied_at
    if changes:
        change_set.object_changes.all().delete()
    stored = ObjectChange.objects.bulk_create([*changes, *implied], BATCH)
    ended = (
        models.EndedEntitlement(object_change=change, audience=audience)
        for change in stored
        if change.section == Section.CONTRACTS and change.before
        for audience in _entitled(change.before)
        - _entitled(change.after if change.key_after == change.key_before else None)
    )
    models.EndedEntitlement.objects.bulk_create(ended, BATCH)
    return stored


def _entitled(contract: dict[str, Any] | None) -> set[str]:
    return objects.CONTRACTS.parse(contract).audiences if contract else set()
