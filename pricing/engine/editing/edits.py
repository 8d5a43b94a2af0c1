"""From the offers that a product has and those that it should have, to the edits between them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import zip_longest
from typing import NamedTuple

from pricing.engine.editing.phasing import phase_in, phase_in_tier
from pricing.engine.offers import Offer, are_plain_tiers, group_offers
from pricing.engine.products import Item

StoredOffers = Mapping[int, Offer]
"""A product's offers in one list, by id."""


class Edit(NamedTuple):
    """An offer added (no `before`), removed (no `after`) or changed."""

    before: Offer | None
    after: Offer | None
    offer_id: int | None = None
    """Tells identical offers apart. An edit otherwise finds its offer by value."""

    @property
    def offers(self) -> list[Offer]:
        """Whichever of `before` and `after` there are."""
        return [offer for offer in (self.before, self.after) if offer]


def tier_key(item: Item, offer: Offer) -> tuple[Hashable, ...]:
    """A key shared by offers for the same tier, whenever they start."""
    sales_unit = item.sales_unit(offer.unit)
    minimum = max(offer.min_quantity, sales_unit.first) if sales_unit else offer.min_quantity
    return offer.currency, offer.unit, offer.market, offer.audience, minimum, offer.precedence


def offer_key(item: Item, offer: Offer) -> tuple[Hashable, ...]:
    """A key shared by an incoming offer and the stored one that it replaces."""
    return *tier_key(item, offer), offer.valid_from


def replace_offers(item: Item, stored: StoredOffers, wanted: Iterable[Offer]) -> list[Edit]:
    """The edits that leave exactly `wanted`. An old and a new offer with one key are one change."""
    if not stored:
        return [Edit(None, offer) for offer in wanted]
    missing = Counter(wanted)
    old: dict[tuple[Hashable, ...], list[int]] = defaultdict(list)
    for offer_id, offer in stored.items():
        if missing[offer]:
            missing[offer] -= 1
        else:
            old[offer_key(item, offer)].append(offer_id)
    new = group_offers(missing.elements(), lambda offer: offer_key(item, offer))
    return [
        Edit(None if offer_id is None else stored[offer_id], after, offer_id)
        for key in dict.fromkeys([*old, *new])
        for offer_id, after in zip_longest(old[key], new[key])
    ]


def merge_offers(
    item: Item,
    stored: StoredOffers,
    incoming: Sequence[Offer],
    *,
    replace: bool = False,
    effective: datetime | None = None,
) -> list[Edit]:
    """The edits by which `incoming` offers take the place of the stored ones with their keys.

    `replace` removes the other offers too. With an `effective` moment nothing before it changes:
    old offers end then and new ones start then, or at their own start if that is later, and an
    incoming offer that is over by then is left out. An offer given twice counts once, unless it is
    stored twice.
    """
    current = list(stored.values())
    if effective:
        return replace_offers(item, stored, _phased_in(item, current, incoming, effective, replace))
    wanted = list(incoming if are_plain_tiers(incoming) else dict.fromkeys(incoming))
    if len(wanted) < len(incoming):
        wanted += ((Counter(incoming) & Counter(current)) - Counter(wanted)).elements()
    if not replace and (others := set(current).difference(wanted)):
        keys = {offer_key(item, offer) for offer in wanted}
        wanted += [offer for offer in current if offer in others and offer_key(item, offer) not in keys]
    return replace_offers(item, stored, wanted)


def edited(offers: Iterable[Offer], edits: Iterable[Edit]) -> list[Offer]:
    """`offers` once `edits` are made."""
    result = Counter(offers)
    for edit in edits:
        if edit.before:
            result[edit.before] -= 1
        if edit.after:
            result[edit.after] += 1
    return list(result.elements())


def locate(
    item: Item, stored: StoredOffers, edits: Sequence[Edit], kept: Sequence[Offer]
) -> Sequence[Edit] | None:
    """`edits` with the ids that their offers have now; None if those offers have changed since.

    `kept` are the other offers that the edits were planned beside. One that has come since is a
    conflict only if it is the same tier as an edited one, at the same time.
    """
    if not stored:
        return None if any(edit.before for edit in edits) else [Edit(None, edit.after) for edit in edits]
    rest = dict(stored)
    located = []
    for before, after, offer_id in edits:
        if before is None:
            offer_id = None
        else:
            if rest.get(offer_id or 0) != before:
                offer_id = next((pk for pk, offer in rest.items() if offer == before), None)
            if offer_id is None:
                return None
            del rest[offer_id]
        located.append(Edit(before, after, offer_id))
    for newcomer in Counter(rest.values()) - Counter(kept):
        key = tier_key(item, newcomer)
        for offer in (offer for edit in edits for offer in edit.offers):
            if tier_key(item, offer) == key and offer.period.shared_with(newcomer.period):
                return None
    return located


def _phased_in(
    item: Item, current: list[Offer], incoming: Sequence[Offer], effective: datetime, replace: bool
) -> list[Offer]:
    """A product's offers once `incoming` ones are phased in, tier by tier and in order of their starts."""
    tiers = group_offers(current, lambda offer: tier_key(item, offer))
    arrivals = group_offers(
        (offer for offer in dict.fromkeys(incoming) if not offer.is_over_at(effective)),
        lambda offer: (tier_key(item, offer), max(offer.valid_from or effective, effective)),
    )
    if replace:
        for key in tiers.keys() - {key for key, _ in arrivals}:
            tiers[key] = phase_in(tiers[key], [], effective)
    for key, start in sorted(arrivals, key=lambda pair: pair[1]):
        tiers[key] = phase_in_tier(tiers[key], arrivals[key, start], start)
    return [offer for offers in tiers.values() for offer in offers]
