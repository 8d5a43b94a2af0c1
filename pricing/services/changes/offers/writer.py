"""Writing a change set's edits to the offers, with the optimized prices and findings that follow."""

from collections.abc import Iterator, Sequence

from django.utils import timezone

from pricing import models
from pricing.engine.editing.edits import Edit, locate
from pricing.engine.offers import Offer
from pricing.engine.optimizer import DefaultOptimizer
from pricing.engine.products import Item
from pricing.services.changes.offers.creation import create_products
from pricing.services.changes.offers.publishing import mark_stale, publish
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.database import BATCH
from pricing.services.data.offer_table import stored_offers, write_offers
from pricing.services.data.offers import site_optimizer
from pricing.services.data.products import Catalog
from pricing.services.feed.affected import TouchedOffers
from pricing.services.health.list_checks import store_list_findings


def changes_in_batches(change_set: models.ChangeSet) -> Iterator[list[models.Change]]:
    """A change set's changes to offers in their order, a batch of products at a time."""
    last = 0
    while changes := list(change_set.changes.filter(pk__gt=last)[:BATCH]):
        yield changes
        if len(changes) < BATCH:
            return
        last = changes[-1].pk


class OfferWriter:
    """Writes changes to locked lists, and collects the SKUs whose offers are no longer as planned."""

    def __init__(self, *, deferred: bool) -> None:
        self.catalog = Catalog()
        self.validator = OfferValidator()
        self.deferred = deferred
        self.now = timezone.now()
        self.conflicts: list[str] = []
        self.touched = TouchedOffers()
        self._audiences_are_apart = type(site_optimizer()) is DefaultOptimizer
        """Whether one audience's offers are known to move no other's prices."""

    def write(self, price_list: models.PriceList, changes: Sequence[models.Change]) -> None:
        """Write some changes to one list. After the first conflict, it only looks for more."""
        create_products(changes, self.catalog.unit_decimals)
        items = self.catalog.by_id(change.product_id or 0 for change in changes)
        stored = stored_offers(price_list.pk, items)
        gone: list[int] = []
        new: list[tuple[int, int | None, Offer]] = []
        results: dict[int, list[Offer]] = {}
        for change in changes:
            product_id = change.product_id or 0
            item, offers = items.get(product_id), stored[product_id]
            located = item and locate(item, offers, change.edits, change.kept)
            if item is None or located is None or not self._still_valid(item, located):
                self.conflicts.append(change.sku)
                continue
            for _, after, offer_id in located:
                if offer_id:
                    gone.append(offer_id)
                    del offers[offer_id]
                if after:
                    new.append((product_id, offer_id, after))
            results[product_id] = [*offers.values(), *(edit.after for edit in located if edit.after)]
            self._tell_feed(price_list, change, located)
        if not self.conflicts:
            write_offers(price_list.pk, gone, new)
            if self.deferred:
                mark_stale(price_list, results)
            else:
                publish(price_list, results)
            store_list_findings(price_list, items, results, at=self.now)

    def _tell_feed(self, price_list: models.PriceList, change: models.Change, edits: Sequence[Edit]) -> None:
        if change.new_product:
            self.touched.add_new(change.product_id or 0)
        elif not self.deferred:
            audiences = {offer.audience for old, new, _ in edits for offer in (old, new) if offer}
            self.touched.add(
                price_list.code, change.product_id or 0, audiences if self._audiences_are_apart else [""]
            )

    def _still_valid(self, item: Item, edits: Sequence[Edit]) -> bool:
        """Whether the units, markets and audiences that `edits` name still exist."""
        return not any(after and self.validator.name_faults(item, after) for _, after, _ in edits)
