"""A change set's preview: each edit with its old and new price, and what deserves a second look."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.utils.timezone import get_default_timezone

from catalog.models import DEFAULT_UNIT
from pricing import models
from pricing.engine.items import Item
from pricing.engine.offers import TierMode
from pricing.engine.review import Review, review_edits
from pricing.services.changes import changes_in_batches
from pricing.services.creation import new_item
from pricing.services.items import Catalog


def review(
    change_set: models.ChangeSet, *, at: datetime, changes: Sequence[models.Change] | None = None
) -> Iterator[Review]:
    """A review for each of `changes`, such as one page of them; by default for all of the change set's."""
    catalog = Catalog()
    mode = TierMode(change_set.price_list.tier_mode) if change_set.price_list else TierMode.LOWEST
    zone = get_default_timezone()
    for batch in changes_in_batches(change_set) if changes is None else [changes]:
        items = catalog.by_id(change.product_id for change in batch if change.product_id)
        for change in batch:
            if change.product_id:
                item = items[change.product_id]
            elif change.new_product:
                item = new_item(change.sku, change.new_product)
            else:
                item = Item(change.sku, catalog.ladders([DEFAULT_UNIT]), "(deleted)")
            yield review_edits(item, change.edits, change.kept, mode, at, zone)
