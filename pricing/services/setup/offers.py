"""The offers that a setup file gives a list, which replace all that it has."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pricing import models
from pricing.engine.editing.edits import replace_offers
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.publishing import listed_products
from pricing.services.changes.validation import OfferValidator
from pricing.services.data.database import batches
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import load_items
from pricing.services.errors import Refusal
from pricing.services.schema import OfferData


def replace_list_offers(
    price_list: models.PriceList, entries: Sequence[OfferData]
) -> models.ChangeSet | None:
    """None if the list has just these offers already."""
    items = load_items(
        {entry.sku for entry in entries}.union(listed_products(price_list).values_list("sku", flat=True))
    )
    changes = _changes(price_list, items, _checked_offers(entries, items))
    source = models.ChangeSet.Source.SETUP
    change_set = draft(price_list=price_list, changes=changes, source=source, user=None, reason="Setup file")
    if not change_set.products:
        change_set.delete()
        return None
    submit(change_set, user=None)
    return change_set


def _checked_offers(entries: Sequence[OfferData], items: dict[str, Item]) -> dict[str, list[Offer]]:
    validator = OfferValidator()
    offers = defaultdict(list)
    mistakes = []
    for index, entry in enumerate(entries):
        faults = [f"There is no product “{entry.sku}”."]
        if item := items.get(entry.sku):
            offers[entry.sku].append(offer := entry.as_offer(item.sales_units[0].code))
            faults = list(validator.faults(item, offer).values())
        mistakes += [f"offers[{index}] ({entry.sku}): {fault}" for fault in faults]
    if mistakes:
        raise Refusal("\n".join(mistakes))
    return offers


def _changes(
    price_list: models.PriceList, items: dict[str, Item], offers: dict[str, list[Offer]]
) -> Iterator[ProductChange]:
    for batch in batches(items[sku] for sku in sorted(items)):
        stored = stored_offers(price_list.pk, (item.id for item in batch))
        for item in batch:
            own = stored[item.id or 0]
            yield ProductChange(item, own, replace_offers(item, own, offers[item.sku]))
