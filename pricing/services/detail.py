"""The detail service: offers exactly as they were entered."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet

from catalog.models import Category, Product
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.data.offer_table import read_offers, stored_offers
from pricing.services.data.products import require_items
from pricing.services.errors import NotFound, Refusal, some


@dataclass(frozen=True)
class PriceRecord:
    """An offer with its list and product. Optimized prices, and offers not yet saved, have no id."""

    price_list: str
    sku: str
    offer: Offer
    id: int | None = None


@dataclass(frozen=True)
class Saved:
    """What `save_offers` did."""

    records: list[PriceRecord]
    """In the order given. A new one that awaits approval has no id yet."""
    change_sets: list[models.ChangeSet]
    """One for each list, applied or pending."""


def entered_offers(
    *, category: str | None = None, sku: str | None = None, price_list: str | None = None
) -> QuerySet[models.Offer]:
    """What `list_offers` reads, for callers that page through it with `as_records`."""
    offers = models.Offer.objects.order_by("pk")
    if category:
        if not Category.objects.filter(code__in=among([category])).exists():
            raise NotFound(f"There is no category “{category}”.")
        offers = offers.filter(product__in=Product.objects.under([category]))
    if sku:
        pk = require_items([sku])[sku].id
        offers = offers.filter(product__in=Product.objects.filter(Q(pk=pk) | Q(parent=pk)))
    return offers.filter(price_list=find_list(price_list)) if price_list else offers


def as_records(offers: QuerySet[models.Offer]) -> list[PriceRecord]:
    found = read_offers(offers, "price_list__code", "product__sku", "pk")
    return [PriceRecord(code, sku, offer, pk) for offer, (code, sku, pk) in found]


def list_offers(
    *, category: str | None = None, sku: str | None = None, price_list: str | None = None
) -> list[PriceRecord]:
    """The offers of all under a category, of a product with its variants, or of one variant."""
    return as_records(entered_offers(category=category, sku=sku, price_list=price_list))


@transaction.atomic
def save_offers(records: Sequence[PriceRecord], *, user: User | None = None, reason: str = "") -> Saved:
    """Change the offers that have an id and add those that have none: all of them, or none."""
    _lock(record.price_list for record in records)
    current = _by_id([record.id for record in records if record.id is not None])
    edits: dict[str, dict[str, list[Edit]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        old = None if record.id is None else current[record.id]
        if old and (old.price_list, old.sku) != (record.price_list, record.sku):
            raise Refusal(f"Offer {old.id} is one of {old.sku} in “{old.price_list}”, and cannot be moved.")
        edits[record.price_list][record.sku].append(Edit(old.offer if old else None, record.offer, record.id))
    newest = models.Offer.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
    change_sets = _submit(edits, user, reason)
    added = defaultdict(list)
    for record in as_records(models.Offer.objects.filter(pk__gt=newest, price_list__code__in=list(edits))):
        added[record.price_list, record.sku, record.offer].append(record)
    fresh = (None if r.id else added[r.price_list, r.sku, r.offer] for r in records)
    return Saved([found.pop(0) if found else r for r, found in zip(records, fresh, strict=True)], change_sets)


@transaction.atomic
def delete_offers(
    ids: Sequence[int], *, user: User | None = None, reason: str = ""
) -> list[models.ChangeSet]:
    """Remove the offers with these ids: all of them, or none. Gives a change set for each list."""
    _lock(record.price_list for record in _by_id(ids).values())
    edits: dict[str, dict[str, list[Edit]]] = defaultdict(lambda: defaultdict(list))
    for record in _by_id(ids).values():
        edits[record.price_list][record.sku].append(Edit(record.offer, None, record.id))
    return _submit(edits, user, reason)


def _lock(codes: Iterable[str]) -> None:
    lock_lists(models.PriceList.objects.filter(code__in=among(set(codes))))


def _by_id(ids: Sequence[int]) -> dict[int, PriceRecord]:
    if len(set(ids)) < len(ids):
        raise Refusal("An offer is named twice.")
    offers = models.Offer.objects.filter(pk__in=among(pk for pk in ids if 0 < pk < 2**63))
    found = {record.id or 0: record for record in as_records(offers)}
    if missing := [str(pk) for pk in ids if pk not in found]:
        raise NotFound(f"There is no offer {some(missing)}.")
    return found


def _submit(
    edits: Mapping[str, Mapping[str, list[Edit]]], user: User | None, reason: str
) -> list[models.ChangeSet]:
    change_sets = []
    for code, by_sku in edits.items():
        price_list, items = find_list(code), require_items(by_sku)
        stored = stored_offers(price_list.pk, (item.id for item in items.values()))
        changes = [ProductChange(item, stored[item.id or 0], by_sku[sku]) for sku, item in items.items()]
        source = models.ChangeSet.Source.API
        change_sets.append(
            draft(price_list=price_list, changes=changes, source=source, user=user, reason=reason)
        )
        submit(change_sets[-1], user=user)
    return change_sets
