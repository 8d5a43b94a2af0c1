"""Applying a change set, which is the only way in which offers change."""

from collections.abc import Callable, Iterator, Sequence

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from pricing import models
from pricing.engine.editing.edits import Edit, locate
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.services.changes.creation import Creates, create_products
from pricing.services.changes.publishing import lock_lists, mark_stale, publish
from pricing.services.changes.validation import OfferValidator
from pricing.services.data.database import BATCH, with_fresh_statistics
from pricing.services.data.offer_table import stored_offers, write_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict, NotAllowed, Refusal, some
from pricing.services.health.list_checks import store_list_findings

Status = models.ChangeSet.Status
Progress = Callable[[int, int], None]
"""Told how many products are done, and of how many. It may raise to cancel."""
_WRITTEN = (models.Offer, models.OptimizedPrices, models.StalePrices, models.Finding, models.Change)


@transaction.atomic
def submit(change_set: models.ChangeSet, *, user: User | None, progress: Progress | None = None) -> None:
    """Apply a draft or, where its list requires approval, leave it pending. See its `status` after."""
    price_list = _lock(change_set)
    if price_list.requires_approval and change_set.products:
        change_set.status = Status.PENDING
        change_set.author = change_set.author or user
        change_set.save()
    else:
        _write(change_set, price_list, progress)


@transaction.atomic
def apply(change_set: models.ChangeSet, *, user: User | None, progress: Progress | None = None) -> None:
    """Make a change set's edits, with all that follows from them, or raise and make none.

    Where its list requires approval, `user` is the one who approves. Raises `Conflict` if the
    offers that it edits have changed since it was drafted.
    """
    price_list = _lock(change_set)
    if price_list.requires_approval and change_set.products:
        if fault := approval_fault(change_set, user):
            raise NotAllowed(fault)
        change_set.approver = user
    _write(change_set, price_list, progress)


def _write(change_set: models.ChangeSet, price_list: models.PriceList, progress: Progress | None) -> None:
    if change_set.undoes and change_set.undoes.undone_by.filter(status=Status.APPLIED).exists():
        raise Conflict(f"{change_set.undoes} has already been undone.")
    Creates(**change_set.creates).create()
    writer = _Writer(price_list)
    done = 0
    for changes in with_fresh_statistics(changes_in_batches(change_set), *_WRITTEN):
        writer.write(changes)
        done += len(changes)
        if progress:
            progress(done, change_set.products)
    if writer.conflicts:
        message = (
            f"The prices of {some(writer.conflicts)} have changed in the meantime, so nothing was applied."
        )
        raise Conflict(message, writer.conflicts)
    change_set.price_list = price_list
    change_set.status = Status.APPLIED
    change_set.applied_at = timezone.now()
    change_set.save()
    if done:
        models.Recheck.objects.create(change_set=change_set)


def approval_fault(change_set: models.ChangeSet, user: User | None) -> str | None:
    """Why `user` cannot approve `change_set`."""
    if user is None or not user.has_perm("pricing.approve_changeset"):
        return "Changes to this list must be approved by someone who may approve them."
    return "A second person must approve your change." if user.pk == change_set.author_id else None


def changes_in_batches(change_set: models.ChangeSet) -> Iterator[list[models.Change]]:
    """A change set's changes in their order, a batch of products at a time."""
    last = 0
    while changes := list(change_set.changes.filter(pk__gt=last)[:BATCH]):
        yield changes
        if len(changes) < BATCH:
            return
        last = changes[-1].pk


def _lock(change_set: models.ChangeSet) -> models.PriceList:
    """Wait for the list's other writers, then see that the change set is still open."""
    list_id = change_set.price_list_id or _create_list(change_set.list_code).pk
    found = lock_lists(models.PriceList.objects.filter(pk=list_id))
    if not found:
        raise Conflict(f"The list “{change_set.list_code}” has been deleted.")
    change_set.refresh_from_db(from_queryset=models.ChangeSet.objects.select_for_update(no_key=True))
    if not change_set.is_open:
        raise Refusal(f"{change_set} is already {change_set.status}.")
    change_set.price_list = found[0]
    return found[0]


def _create_list(code: str) -> models.PriceList:
    try:
        models.PriceList(code=code).full_clean(validate_unique=False)
    except ValidationError as error:
        raise Refusal(f"“{code}” cannot be the code of a list. {' '.join(error.messages)}") from None
    return models.PriceList.objects.get_or_create(code=code, defaults={"name": code})[0]


class _Writer:
    """Writes batches of changes to a locked list, and collects the products that are in conflict."""

    def __init__(self, price_list: models.PriceList) -> None:
        self.price_list = price_list
        self.catalog = Catalog()
        self.validator = OfferValidator()
        self.deferred = models.PricingSettings.load().is_deferred
        self.now = timezone.now()
        self.conflicts: list[str] = []

    def write(self, changes: Sequence[models.Change]) -> None:
        create_products(changes, self.catalog.unit_decimals)
        items = self.catalog.by_id(change.product_id or 0 for change in changes)
        stored = stored_offers(self.price_list.pk, items)
        gone: list[int] = []
        new: list[tuple[int, int | None, Offer]] = []
        results: dict[int, list[Offer]] = {}
        for change in changes:
            product_id = change.product_id or 0
            offers = stored[product_id]
            located = locate(items[product_id], offers, change.edits, change.kept)
            if located is None or not self._still_valid(items[product_id], located):
                self.conflicts.append(change.sku)
                continue
            for _, after, offer_id in located:
                if offer_id:
                    gone.append(offer_id)
                    del offers[offer_id]
                if after:
                    new.append((product_id, offer_id, after))
            results[product_id] = [*offers.values(), *(edit.after for edit in located if edit.after)]
        if not self.conflicts:
            write_offers(self.price_list.pk, gone, new)
            if self.deferred:
                mark_stale(self.price_list, results)
            else:
                publish(self.price_list, results)
            store_list_findings(self.price_list, items, results, at=self.now)

    def _still_valid(self, item: Item, edits: Sequence[Edit]) -> bool:
        """Whether the units, markets and audiences that `edits` name still exist."""
        return not any(after and self.validator.name_faults(item, after) for _, after, _ in edits)
