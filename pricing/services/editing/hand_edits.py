"""Saving what someone typed in a form or a grid, checked against what others have changed meanwhile."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import OuterRef, Subquery

from catalog.models import Product
from pricing import models
from pricing.engine.editing.edits import Edit, StoredOffers, edited, tier_key
from pricing.engine.health.findings import Finding
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.scopes import Scope
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.database import among
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.editing.grid import When, findings_in
from pricing.services.errors import Conflict, some

Edits = Mapping[int, Sequence[Edit]]
"""By product id. Each edit's `before` is the offer as it was shown, and `offer_id` its id."""


class CellEdit(NamedTuple):
    """The edit that someone made in one cell."""

    product_id: int
    edit: Edit
    """Its `before` is what the cell showed. One of `before` and `after` is an offer."""


class GridEdits(NamedTuple):
    """What someone has done in one grid."""

    cells: Mapping[str, CellEdit]
    """Under any keys, by which the check answers."""
    when: When
    shown_ids: Collection[int]
    """All the offers that the grid showed. Any other in an edited cell is someone else's."""


class CellConflict(NamedTuple):
    """What a cell holds since someone else changed it: nothing, if they removed the offer."""

    offer_id: int | None
    offer: Offer | None
    editor: str = ""


@dataclass
class GridCheck:
    """What is wrong with a grid's edited cells, by their keys, and what saving the rest would do."""

    faults: dict[str, str] = field(default_factory=dict)
    conflicts: dict[str, CellConflict] = field(default_factory=dict)
    changes: list[ProductChange] = field(default_factory=list)
    """What the other cells do."""
    findings: dict[int, list[Finding]] = field(default_factory=dict)
    """What the products would have after `changes`, by id."""
    change_sets: list[models.ChangeSet] | None = None
    """None unless it was saved."""


@transaction.atomic
def save_edits(edits: Mapping[int, Edits], *, source: str, user: User, reason: str) -> list[models.ChangeSet]:
    """Submit a change set for each list, by id, in which something changes: all of them, or none.

    Raises `Conflict` if an edited offer is no longer as it was shown.
    """
    lists = lock_lists(models.PriceList.objects.filter(pk__in=among(edits)))
    if len(lists) < len(edits):
        raise Conflict("The price list has been deleted, so nothing was saved.")
    catalog = Catalog()
    changes = ((each, _changes(each, edits[each.pk], catalog)) for each in lists)
    return [_submit(price_list, own, source, user, reason) for price_list, own in changes if own]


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


def check_grid(price_list: models.PriceList, grid: GridEdits, *, now: datetime) -> GridCheck:
    """Check each edited cell, on its own and against what others have changed. Writes nothing."""
    ids = {cell.product_id for cell in grid.cells.values()}
    items, stored = Catalog().by_id(ids), stored_offers(price_list.pk, ids)
    validator, check = OfferValidator(), GridCheck()
    scopes = {}
    sound: dict[int, list[Edit]] = defaultdict(list)
    for key, (pk, edit) in grid.cells.items():
        tier = edit.before or edit.after
        if tier is None or pk not in items:
            check.faults[key] = "This product has been deleted."
            continue
        scopes[pk] = Scope.of(tier)
        if edit.after and (faults := validator.faults(items[pk], edit.after)):
            check.faults[key] = " ".join(faults.values())
        elif (conflict := _conflict(items[pk], stored[pk], edit, tier, grid, now)) is None:
            sound[pk].append(edit)
        elif not _same_price(conflict.offer, edit.after):
            check.conflicts[key] = conflict
    if check.conflicts:
        editors = last_editors(price_list.pk, (grid.cells[key].product_id for key in check.conflicts))
        for key, conflict in check.conflicts.items():
            check.conflicts[key] = conflict._replace(editor=editors.get(grid.cells[key].product_id, ""))
    check.changes = [ProductChange(items[pk], stored[pk], edits) for pk, edits in sound.items()]
    for pk, scope in scopes.items():
        offers = edited(stored[pk].values(), sound[pk])
        check.findings[pk] = findings_in(price_list, items[pk], offers, scope, now)
    return check


@transaction.atomic
def save_grid(
    price_list: models.PriceList, grid: GridEdits, *, user: User, reason: str, now: datetime
) -> GridCheck:
    """Submit all the cells as one change set, unless the check finds a fault or a conflict in any."""
    if not lock_lists(models.PriceList.objects.filter(pk=price_list.pk)):
        raise Conflict(f"“{price_list}” has been deleted, so nothing was saved.")
    check = check_grid(price_list, grid, now=now)
    if not check.faults and not check.conflicts:
        changes, source = check.changes, models.ChangeSet.Source.GRID
        check.change_sets = [_submit(price_list, changes, source, user, reason)] if changes else []
    return check


def _submit(
    price_list: models.PriceList, changes: list[ProductChange], source: str, user: User, reason: str
) -> models.ChangeSet:
    change_set = draft(price_list=price_list, changes=changes, source=source, user=user, reason=reason)
    submit(change_set, user=user)
    return change_set


def _conflict(
    item: Item, stored: StoredOffers, edit: Edit, tier: Offer, grid: GridEdits, now: datetime
) -> CellConflict | None:
    """What someone else has done to an edited cell since it was shown, if anything."""
    if edit.before and stored.get(edit.offer_id or 0) == edit.before:
        return None
    key = tier_key(item, tier)
    rivals = [
        CellConflict(pk, offer)
        for pk, offer in stored.items()
        if (pk == edit.offer_id or (pk not in grid.shown_ids and offer.period.shared_with(tier.period)))
        and tier_key(item, offer) == key
        and When.of(offer, now) == grid.when
    ]
    if rivals:
        return min(rivals, key=lambda rival: rival.offer_id != edit.offer_id)
    return CellConflict(None, None) if edit.before else None


def _same_price(theirs: Offer | None, mine: Offer | None) -> bool:
    """Whether two people made the same change, and so have nothing to settle."""
    if theirs is None or mine is None:
        return theirs is mine
    return (theirs.price, theirs.max_quantity) == (mine.price, mine.max_quantity)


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
