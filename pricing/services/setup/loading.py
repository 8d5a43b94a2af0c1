"""Loading a setup file as a change set, all or nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from pydantic import ValidationError

from catalog.models import DEFAULT_UNIT, Product
from pricing import models
from pricing.engine.editing.edits import replace_offers
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.services.changes.applying import send_for_approval, submit, verify
from pricing.services.changes.drafts import Draft, ProductChange, provider_fault
from pricing.services.changes.objects.recording import object_change, rehearsal
from pricing.services.changes.objects.writer import ObjectWriter
from pricing.services.changes.offers.publishing import listed_products, lock_lists
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.database import among, batches, lock_objects
from pricing.services.data.entries import AssignmentEntry, Entry, NamedEntry, ProductEntry
from pricing.services.data.objects import TABLES, ObjectTable
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import Conflict, Refusal, problems, show_path
from pricing.services.schema import OfferData
from pricing.services.setup.schema import Setup

OfferChanges = dict[str, list[ProductChange]]
"""The changes to each list's offers, by its code."""


@transaction.atomic
def load_setup(data: Any, *, now: datetime | None = None, draft: bool = False) -> list[models.ChangeSet]:
    """Create or update all that `data` describes, and give the change sets that this makes.

    That is one, or none if nothing changes. Where only a part must wait for approval, that part is a
    second. With `draft`, all of it is left open as one. An object or a field that `data` leaves out stays as
    it is. Raises `Refusal`, naming the place. `now` is accepted for older callers, and not used.
    """
    setup = _validated(data)
    lock_objects()
    lists = {each.code: each for each in lock_lists(models.PriceList.objects.all())}
    with rehearsal() as recorder:
        _write_objects(setup)
        offers = _plan_offers(setup, lists)
    parts: list[tuple[Callable[[models.ChangeSet], None], list[models.ObjectChange], OfferChanges]]
    if draft:
        parts = [(verify, recorder.changes, offers)]
    else:
        at_once, waiting = _split(recorder.changes, offers, lists)
        parts = [(partial(submit, user=None), *at_once), (partial(send_for_approval, user=None), *waiting)]
    change_sets = []
    for proceed, own_objects, own_offers in parts:
        if own_objects or own_offers:
            change_sets.append(_draft(own_objects, own_offers))
            proceed(change_sets[-1])
    return change_sets


def _validated(data: Any) -> Setup:
    try:
        return Setup.model_validate(data)
    except ValidationError as error:
        raise Refusal(
            "\n".join(f"{_place(data, place)}: {text}" for place, text in problems(error))
        ) from None


def _place(data: Any, place: tuple[int | str, ...]) -> str:
    """Where a mistake is in the file, such as “products[3] (BOLT): units[0]”."""
    with suppress(LookupError, TypeError, StopIteration):
        entry = data[place[0]][place[1]]
        code = next(entry[field] for field in ("code", "sku", "username") if field in entry)
        return f"{show_path(place[:2])} ({code})" + (f": {show_path(place[2:])}" if place[2:] else "")
    return show_path(place) or "The file"


def _write_objects(setup: Setup) -> None:
    changes, places = [], {}
    for section, table in TABLES.items():
        for place, change in _changes(table, setup.section(section)):
            changes.append(change)
            places[section, change.key_after] = place
    try:
        ObjectWriter(changes, lambda change: places[change.section, change.key_after]).save()
    except Conflict as fault:
        raise Refusal(str(fault)) from None


def _changes(table: ObjectTable[Any], given: Sequence[Entry]) -> Iterator[tuple[str, models.ObjectChange]]:
    """The change to each object of one section that the file alters, with its place in the file."""
    counts = Counter(entry.key for entry in given)
    stored = table.by_key(counts)
    merged: dict[str, tuple[str, Entry]] = {}
    for index, entry in enumerate(given):
        place = "settings" if table.section == models.Section.SETTINGS else f"{table.section}[{index}]"
        if entry.code_field:
            place += f" ({entry.key})"
            if counts[entry.key] > 1:
                raise Refusal(f"{table.section}: “{entry.key}” is given {counts[entry.key]} times.")
        # A rate or an assignment may be given twice, and the later adds to the earlier.
        earlier = merged.get(entry.key) or stored.get(entry.key)
        after = _merged(table, earlier[1] if earlier else None, entry)
        if fault := _fault(after, entry):
            raise Refusal(f"{place}: {fault}")
        merged[entry.key] = place, after
    for key, (place, after) in merged.items():
        pk, before = stored.get(key) or (None, None)
        change = object_change(table, pk, before, after)
        if change.before != change.after:
            yield place, change


def _merged(table: ObjectTable[Any], stored: Entry | None, given: Entry) -> Entry:
    """The stored entry, or else the defaults, with the fields that the file gives."""
    fields = {
        name: getattr(given, name) for name in given.model_fields_set if name in table.entry.model_fields
    }
    if stored is None:
        stored = table.entry.model_construct(**{"name": given.key} if isinstance(given, NamedEntry) else {})
    merged = stored.model_copy(update=fields)
    if isinstance(merged, ProductEntry) and merged.parent and not (merged.units or [None])[0]:
        # A variant that is sold as its parent is may still have sizes of its own.
        own = (merged.units or [None])[1:]
        merged.units = [None, *own, *(code for code in fields.get("unit_sizes", ()) if code not in own)]
    return merged


def _fault(entry: Entry, given: Entry) -> str | None:
    """What is wrong with an entry that its model cannot tell, since the database would hold none of it."""
    if isinstance(entry, AssignmentEntry):
        if entry.account and entry.group:
            return "An assignment is for an account or for a group, not both."
        if len({each.price_list for each in entry.lists}) < len(entry.lists):
            return "A list can be assigned only once at each level."
    if isinstance(entry, ProductEntry) and isinstance(given, ProductEntry):
        default, *others = entry.units or [None]
        for code, size in given.unit_sizes.items():
            if code == (default or DEFAULT_UNIT) and code not in others:
                if size != 1:
                    return f"unit_sizes: “{code}” is its default unit, so its size is 1."
            elif code not in others:
                return f"unit_sizes: “{code}” is not one of its units."
    return None


def _plan_offers(setup: Setup, lists_before: dict[str, models.PriceList]) -> OfferChanges:
    """The changes that leave each list just the file's offers. The file's objects must be in place."""
    catalog, validator = Catalog(), OfferValidator()
    planned = {}
    for index, entry in enumerate(setup.price_lists):
        if entry.offers is None:
            continue
        place, before = f"price_lists[{index}] ({entry.code})", lists_before.get(entry.code)
        listed = listed_products(before).values_list("sku", flat=True) if before else ()
        items = catalog.by_sku({each.sku for each in entry.offers}.union(listed))
        wanted = _checked_offers(place, entry.offers, items, validator)
        changes = []
        for batch in batches(items[sku] for sku in sorted(items)):
            stored = stored_offers(before.pk if before else None, (item.id for item in batch))
            for item in batch:
                own = stored[item.id or 0]
                changes.append(ProductChange(item, own, replace_offers(item, own, wanted[item.sku])))
        if any(change.edits for change in changes):
            if fault := before and provider_fault(before):
                raise Refusal(f"{place}: {fault}")
            planned[entry.code] = changes
    return planned


def _checked_offers(
    place: str, entries: Sequence[OfferData], items: dict[str, Item], validator: OfferValidator
) -> dict[str, list[Offer]]:
    offers = defaultdict(list)
    mistakes = []
    for index, entry in enumerate(entries):
        faults = [f"There is no product “{entry.sku}”."]
        if item := items.get(entry.sku):
            offers[entry.sku].append(offer := entry.as_offer(item.sales_units[0].code))
            faults = list(validator.faults(item, offer).values())
        mistakes += [f"{place}: offers[{index}] ({entry.sku}): {fault}" for fault in faults]
    if mistakes:
        raise Refusal("\n".join(mistakes))
    return offers


def _split(
    changes: list[models.ObjectChange], offers: OfferChanges, lists: dict[str, models.PriceList]
) -> list[tuple[list[models.ObjectChange], OfferChanges]]:
    """What can be applied at once, then what must wait, by the settings and lists as they were before."""
    if models.PricingSettings.load().approves_everything:
        renamed = [change for change in changes if change.kind == change.RENAMED]
        return [(renamed, {}), ([change for change in changes if change.kind != change.RENAMED], offers)]
    guarded = {code: own for code, own in offers.items() if code in lists and lists[code].requires_approval}
    return [(changes, {code: own for code, own in offers.items() if code not in guarded}), ([], guarded)]


def _draft(changes: list[models.ObjectChange], offers: OfferChanges) -> models.ChangeSet:
    draft = Draft(source=models.ChangeSet.Source.SETUP, user=None, reason="Setup file")
    draft.add_objects(changes)
    # The ids that new objects had while the offers were planned went with the rehearsal.
    skus = {change.item.sku for own in offers.values() for change in own}
    product_ids = dict(Product.objects.filter(sku__in=among(skus)).order_by().values_list("sku", "pk"))
    list_ids = dict(models.PriceList.objects.values_list("code", "pk"))
    for code, own in offers.items():
        current = (each._replace(item=each.item._replace(id=product_ids.get(each.item.sku))) for each in own)
        draft.add_offers(models.PriceList(pk=list_ids.get(code), code=code), current, validate=False)
    return draft.save()
