"""Edits as a merchandiser reads them: prices raised, lowered, added, ended or removed.

An increase from a date is two edits, since the old offer ends and a new one starts. It is one price change.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, tzinfo
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from catalog.numbers import counted
from contracts.periods import show_moment
from pricing.engine.editing.edits import Edit, tier_key
from pricing.engine.editing.phasing import ended, starting
from pricing.engine.offers import Offer
from pricing.engine.products import Item


class ChangeKind(StrEnum):
    RAISED = "raised"
    LOWERED = "lowered"
    CHANGED = "changed"
    """In its quantities, dates or other terms, or to another currency or unit."""
    ADDED = "added"
    ENDING = "ending"
    REMOVED = "removed"


class PriceChange(NamedTuple):
    """A price before and after. Where it changes at a moment, both offers start then."""

    kind: ChangeKind
    before: Offer | None
    after: Offer | None
    since: datetime | None
    """When it takes effect; None for at once."""


PriceCounts = Mapping[str, Mapping[str, int]]
"""By kind, how many prices change at each moment, which is in ISO form, or blank for at once."""


def price_changes(
    item: Item, edits: Sequence[Edit], kept: Sequence[Offer], now: datetime
) -> list[PriceChange]:
    """What `edits`, drafted `now`, do to a product whose other offers in the list are `kept`."""
    if not kept and not any(edit.before for edit in edits):
        return [_alone(edit, now) for edit in edits]
    joined = dict(_successions(item, edits, kept))
    changes = (joined[at] if at in joined else _alone(edit, now) for at, edit in enumerate(edits))
    return [change for change in changes if change]


def show_counts(counts: PriceCounts, zone: tzinfo) -> str:
    """Such as “979 prices raised and 3 lowered from 1 Mar 2030, 2 added”."""
    kinds = [kind for kind in ChangeKind if counts.get(kind)]
    phrases = []
    for when, alike in groupby(kinds, lambda kind: _show_when(kind, counts[kind], zone)):
        totals = [(kind, sum(counts[kind].values())) for kind in alike]
        parts = [f"{counted(n, 'price') if kind == kinds[0] else f'{n:,}'} {kind}" for kind, n in totals]
        phrases.append(f"{' and '.join(parts)} {when}" if when else ", ".join(parts))
    return ", ".join(phrases) or "no price changed"


def _show_when(kind: ChangeKind, moments: Mapping[str, int], zone: tzinfo) -> str:
    dated = {datetime.fromisoformat(moment): count for moment, count in moments.items() if moment}
    if not dated:
        return ""
    ends = kind == ChangeKind.ENDING
    first = f"{'on' if ends else 'from'} {show_moment(min(dated), zone, end=ends)}"
    when = f"{first} or later" if len(dated) > 1 else first
    return f"({sum(dated.values()):,} of those {kind} {when})" if "" in moments else when


def _successions(
    item: Item, edits: Sequence[Edit], kept: Sequence[Offer]
) -> Iterator[tuple[int, PriceChange | None]]:
    """By their places in `edits`, each offer that takes over from another, and None for the other's end.

    The undo of that removes the successor and lets the old offer go on, which is one price change too.
    """
    # By tier and moment of handing over: the earlier offer, after the place of the edit to its end.
    ending: dict[object, tuple[int | None, Offer]] = {
        (tier_key(item, offer), offer.valid_until): (None, offer) for offer in kept if offer.valid_until
    }
    going_on: dict[object, tuple[int | None, Offer]] = {}
    for at, (before, after, _) in enumerate(edits):
        if before and after and _is_cut_short(before, after):
            ending[tier_key(item, after), after.valid_until] = at, before
        elif before and after and _is_cut_short(after, before):
            going_on[tier_key(item, before), before.valid_until] = at, after
    for at, (before, after, _) in enumerate(edits if ending or going_on else ()):
        later = after or before
        if (before and after) or not (later and later.valid_from):
            continue
        moment = later.valid_from
        if found := (ending if after else going_on).pop((tier_key(item, later), moment), None):
            place, earlier = found
            earlier = later._replace(price=earlier.price) if place is None else starting(earlier, moment)
            old, new = (earlier, later) if after else (later, earlier)
            kind = ChangeKind.ADDED if place is None and old == new else _direction(old, new)
            yield at, PriceChange(kind, None if kind == ChangeKind.ADDED else old, new, moment)
            if place is not None:
                yield place, None


def _alone(edit: Edit, now: datetime) -> PriceChange:
    before, after, _ = edit
    if before and after and _is_cut_short(before, after):
        return PriceChange(ChangeKind.ENDING, before, after, after.valid_until)
    if before and after:
        kind = _direction(before, after)
    else:
        kind = ChangeKind.ADDED if after else ChangeKind.REMOVED
    start = after and after.valid_from
    is_scheduled = start and start > now and (before is None or before.valid_from == start)
    return PriceChange(kind, before, after, start if is_scheduled else None)


def _is_cut_short(whole: Offer, part: Offer) -> bool:
    return part.valid_until is not None and part == ended(whole, part.valid_until)


def _direction(old: Offer, new: Offer) -> ChangeKind:
    if old.price == new.price or (old.currency, old.unit) != (new.currency, new.unit):
        return ChangeKind.CHANGED
    return ChangeKind.RAISED if new.price > old.price else ChangeKind.LOWERED
