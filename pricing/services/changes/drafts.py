"""Drafting a change set. A draft holds the edits, and moves no price until it is applied."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Coalesce

from pricing import models
from pricing.engine.editing.edits import Edit, StoredOffers, edited
from pricing.engine.editing.price_changes import price_changes
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.models.packing import pack_edits, pack_offers
from pricing.services.changes.cost_guard import guard_objects, guard_offers
from pricing.services.changes.offers.creation import Creates, describe_new
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.database import BATCH, batches, insert_rows
from pricing.services.errors import Refusal

Status = models.ChangeSet.Status
_COLUMNS = [
    *("change_set_id", "list_change_id", "product_id", "sku", "new_product"),
    *("packed_edits", "packed_kept", "kinds"),
]


class ProductChange(NamedTuple):
    """The edits to one product's offers in one list."""

    item: Item
    """One with no id is created when the change set is applied."""
    stored: StoredOffers
    """All its offers in the list that the edits were planned on."""
    edits: Sequence[Edit]


class Draft:
    """A change set while it is being drafted. Use it within a transaction, and call `save` last."""

    def __init__(self, *, source: str, user: User | None, reason: str = "") -> None:
        self.change_set = models.ChangeSet.objects.create(
            source=source, author=user, reason=reason, price_counts={}
        )

    @classmethod
    def going_on(cls, change_set: models.ChangeSet) -> "Draft":
        """A stored draft, to add the changes of further lists to."""
        draft = cls.__new__(cls)
        draft.change_set = change_set
        change_set.forget_lists()
        return draft

    def add_objects(self, changes: Sequence[models.ObjectChange]) -> None:
        """Add unsaved changes, each for a different object."""
        guard_objects(changes, self.change_set.author)
        for change in changes:
            change.change_set = self.change_set
        models.ObjectChange.objects.bulk_create(changes, BATCH)
        self.change_set.object_counts = count_objects(changes)

    def add_offers(
        self,
        price_list: models.PriceList,
        changes: Iterable[ProductChange],
        *,
        creates: Creates | None = None,
        validate: bool = True,
    ) -> None:
        """Add the changes to one list, each for a different product. Refuses an offer that is not valid.

        `price_list` may be unsaved, and is then created on applying. `changes` is read in batches, and may
        add to `creates` as it goes. The offers that its products keep count as unchanged. `validate` is off
        for offers that rely on this change set's objects; applying checks them in any case.
        """
        change_set, creates, earlier = self.change_set, creates or Creates(), self.change_set.products
        guard_offers(price_list, change_set.author)
        own = change_set.list_changes.create(price_list_id=price_list.pk, code=price_list.code)
        validator = OfferValidator() if validate else None
        for batch in batches(changes):
            if validator:
                validator.new_markets, validator.new_groups = set(creates.markets), set(creates.groups)
            rows = (_row(change_set, change, validator) for change in batch)
            insert_rows(models.Change, _COLUMNS, ((change_set.pk, own.pk, *row) for row in rows if row))
        own.products = change_set.products - earlier
        own.save(update_fields=["products"])
        if validate and own.products and (fault := provider_fault(price_list)):
            raise Refusal(fault)
        self.add_creations(creates)

    def add_creations(self, creates: Creates) -> None:
        """Note what applying must create before it writes the offers."""
        self.change_set.creates |= {kind: codes for kind, codes in asdict(creates).items() if codes}

    def save(self) -> models.ChangeSet:
        self.change_set.save()
        return self.change_set


@transaction.atomic
def draft(
    *,
    price_list: models.PriceList,
    changes: Iterable[ProductChange],
    source: str,
    user: User | None,
    reason: str = "",
    creates: Creates | None = None,
) -> models.ChangeSet:
    """Store a draft of changes to one list's offers, as `Draft.add_offers` takes them."""
    new = Draft(source=source, user=user, reason=reason)
    new.add_offers(price_list, changes, creates=creates)
    return new.save()


def provider_fault(price_list: models.PriceList) -> str | None:
    """Why a list's offers cannot be edited; None if they can."""
    if price_list.provider:
        return f"“{price_list}” takes its prices from a provider, so they cannot be changed here."
    return None


def count_objects(changes: Iterable[models.ObjectChange]) -> dict[str, dict[str, int]]:
    """The value of `ChangeSet.object_counts`."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for change in changes:
        counts[change.section][change.kind] += 1
    return {section: dict(own) for section, own in counts.items()}


def count_edits(
    change_set: models.ChangeSet, item: Item, edits: Sequence[Edit], kept: Sequence[Offer], step: int = 1
) -> str:
    """Count one product's edits into a change set, or with a `step` of -1 out of it. Gives `Change.kinds`."""
    kinds = ["removed" if new is None else "added" if old is None else "changed" for old, new, _ in edits]
    change_set.added += step * kinds.count("added")
    change_set.changed += step * kinds.count("changed")
    change_set.removed += step * kinds.count("removed")
    if change_set.price_counts is not None:
        changes = price_changes(item, edits, kept, change_set.created_at)
        kinds = [change.kind for change in changes]
        for kind, _, _, since in changes:
            counts, moment = change_set.price_counts.setdefault(kind, {}), since.isoformat() if since else ""
            counts[moment] = counts.get(moment, 0) + step
            if counts[moment] <= 0:
                del counts[moment]
    return " ".join(sorted(set(kinds)))


def _row(
    change_set: models.ChangeSet, change: ProductChange, validator: OfferValidator | None
) -> tuple[object, ...] | None:
    """A product's values in `Change`, counted into `change_set`; None if nothing changes."""
    item, stored = change.item, change.stored
    edits = [edit for edit in change.edits if edit.before != edit.after]
    for edit in edits:
        if validator and edit.after and (faults := validator.faults(item, edit.after)):
            raise Refusal(f"{item.sku}: {' '.join(faults.values())}")
    if not edits:
        change_set.unchanged += len(stored)
        return None
    kept = edited(stored.values(), (Edit(edit.before, None) for edit in edits)) if stored else []
    change_set.unchanged += len(kept)
    change_set.products += 1
    change_set.new_products += item.id is None
    new_product = None if item.id else describe_new(item)
    packed = pack_edits(edits), pack_offers(kept)
    return item.id, item.sku, new_product, *packed, count_edits(change_set, item, edits, kept)


def discard(change_set: models.ChangeSet, *, user: User | None = None, reason: str = "") -> None:
    """Close a draft, or withdraw a change set that awaits approval. It stays on record."""
    _close(change_set, [Status.DRAFT, Status.PENDING], discarder=user, discard_reason=reason)


def reject(change_set: models.ChangeSet, *, user: User | None, reason: str = "") -> None:
    """Turn down a change set that awaits approval. Its author is told, and can reopen it."""
    _close(change_set, [Status.PENDING], discarder=user, discard_reason=reason, rejected=True)


def reopen(change_set: models.ChangeSet) -> None:
    """Make a rejected change set a draft again. Who rejected it, and why, stays for whoever mends it."""
    rejected = models.ChangeSet.objects.filter(pk=change_set.pk, rejected=True)
    if not rejected.update(status=Status.DRAFT, rejected=False, sent_at=Coalesce("sent_at", "created_at")):
        raise Refusal(f"{change_set} is not rejected, so it cannot be reopened.")
    change_set.refresh_from_db()


def _close(change_set: models.ChangeSet, statuses: list[Status], **fields: object) -> None:
    closed = models.ChangeSet.objects.filter(pk=change_set.pk, status__in=statuses).update(
        status=Status.DISCARDED, **fields
    )
    change_set.refresh_from_db()
    if not closed:
        raise Refusal(f"{change_set} cannot be closed as it now stands ({change_set.status_label.lower()}).")
