"""Drafting a change set. A draft holds the edits, and moves no price until it is applied."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import Edit, StoredOffers, edited
from pricing.engine.products import Item
from pricing.models.packing import pack_edits, pack_offers
from pricing.services.changes.creation import Creates, describe_new
from pricing.services.changes.validation import OfferValidator
from pricing.services.data.database import batches, insert_rows
from pricing.services.errors import Refusal


class ProductChange(NamedTuple):
    """The edits to one product's offers in one list."""

    item: Item
    """One with no id is created when the change set is applied."""
    stored: StoredOffers
    """All its offers in the list that the edits were planned on."""
    edits: Sequence[Edit]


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
    """Store `changes`, each for a different product, as a draft. Refuses an offer that is not valid.

    `price_list` may be unsaved, and is then created on applying. `changes` is read in batches, and
    may add to `creates` as it goes. The offers that its products keep count as unchanged.
    """
    creates = creates or Creates()
    change_set = models.ChangeSet.objects.create(
        price_list=price_list if price_list.pk else None,
        list_code=price_list.code,
        source=source,
        author=user,
        reason=reason,
    )
    validator = OfferValidator()
    columns = ["change_set_id", "product_id", "sku", "new_product", "packed_edits", "packed_kept", "kinds"]
    for batch in batches(changes):
        validator.new_markets, validator.new_groups = set(creates.markets), set(creates.groups)
        rows = (_row(change_set, change, validator) for change in batch)
        insert_rows(models.Change, columns, filter(None, rows))
    if price_list.provider and change_set.products:
        raise Refusal(f"“{price_list}” takes its prices from a provider, so they cannot be changed here.")
    change_set.creates = {kind: codes for kind, codes in asdict(creates).items() if codes}
    change_set.save()
    return change_set


def _row(
    change_set: models.ChangeSet, change: ProductChange, validator: OfferValidator
) -> tuple[object, ...] | None:
    """A row of `Change`, counted into `change_set`; None if nothing changes."""
    item, stored = change.item, change.stored
    edits = [edit for edit in change.edits if edit.before != edit.after]
    kinds = set()
    for before, after, _ in edits:
        if after is None:
            change_set.removed += 1
            kinds.add("removed")
        elif faults := validator.faults(item, after):
            raise Refusal(f"{item.sku}: {' '.join(faults.values())}")
        elif before is None:
            change_set.added += 1
            kinds.add("added")
        else:
            change_set.changed += 1
            kinds.add("changed")
    if not edits:
        change_set.unchanged += len(stored)
        return None
    kept = edited(stored.values(), (Edit(edit.before, None) for edit in edits)) if stored else []
    change_set.unchanged += len(kept)
    change_set.products += 1
    change_set.new_products += item.id is None
    new_product = None if item.id else describe_new(item)
    packed = pack_edits(edits), pack_offers(kept)
    return change_set.pk, item.id, item.sku, new_product, *packed, " ".join(sorted(kinds))


def discard(change_set: models.ChangeSet, *, user: User | None = None, reason: str = "") -> None:
    """Close a draft, or reject a change set that awaits approval. It stays on record."""
    status = models.ChangeSet.Status
    still_open = models.ChangeSet.objects.filter(pk=change_set.pk, status__in=[status.DRAFT, status.PENDING])
    if not still_open.update(status=status.DISCARDED, discarder=user, discard_reason=reason):
        raise Refusal(f"{change_set} is already applied or discarded.")
    change_set.status, change_set.discarder, change_set.discard_reason = status.DISCARDED, user, reason
