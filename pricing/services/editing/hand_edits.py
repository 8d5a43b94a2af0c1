"""Saving what someone typed over offers that they were shown a while ago."""

from collections.abc import Iterable, Mapping, Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import OuterRef, Subquery

from catalog.models import Product
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.publishing import lock_lists
from pricing.services.data.database import among
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict, some

Edits = Mapping[int, Sequence[Edit]]
"""By product id. Each edit's `before` is the offer as it was shown, and `offer_id` its id."""


@transaction.atomic
def save_edits(edits: Mapping[int, Edits], *, source: str, user: User, reason: str) -> list[models.ChangeSet]:
    """Submit a change set for each list, by id, in which something changes: all of them, or none.

    Raises `Conflict` if an edited offer is no longer as it was shown.
    """
    lists = lock_lists(models.PriceList.objects.filter(pk__in=among(edits)))
    if len(lists) < len(edits):
        raise Conflict("The price list has been deleted, so nothing was saved.")
    catalog = Catalog()
    change_sets = []
    for price_list in lists:
        if changes := _changes(price_list, edits[price_list.pk], catalog):
            change_set = draft(
                price_list=price_list, changes=changes, source=source, user=user, reason=reason
            )
            submit(change_set, user=user)
            change_sets.append(change_set)
    return change_sets


def _changes(price_list: models.PriceList, edits: Edits, catalog: Catalog) -> list[ProductChange]:
    """One list's edits by product, checked against the offers as they are now."""
    items, stored = catalog.by_id(edits), stored_offers(price_list.pk, edits)
    if len(items) < len(edits):
        raise Conflict("A product has been deleted, so nothing was saved.")
    overtaken = [
        items[pk].sku
        for pk, own in edits.items()
        if any(edit.before and stored[pk].get(edit.offer_id or 0) != edit.before for edit in own)
    ]
    if overtaken:
        message = f"The prices of {some(overtaken)} have changed in the meantime, so nothing was saved."
        raise Conflict(message, overtaken)
    return [
        ProductChange(items[pk], stored[pk], own)
        for pk, own in edits.items()
        if any(edit.before != edit.after for edit in own)
    ]


def last_editors(list_id: int, product_ids: Iterable[int]) -> dict[int, str]:
    """Who last changed each product's prices in a list, where that was a user."""
    latest = models.Change.objects.filter(
        product=OuterRef("pk"),
        list_change__price_list=list_id,
        change_set__status=models.ChangeSet.Status.APPLIED,
    ).order_by("-change_set__applied_at")
    editor = Subquery(latest.values("change_set__author__username")[:1])
    products = Product.objects.filter(pk__in=among(product_ids))
    return {pk: name for pk, name in products.values_list("pk", editor) if name}
