"""Phasing in: changing prices from a given moment on, and leaving all before it as it was.

Uploads and bulk changes both do that with `phase_in`. They differ, on purpose, in which offers a new
price succeeds. Take 9.00 for all time, a promotion of 5.00 in March, and a new 11.00 from February:

    An upload (`phase_in_tier`) knows nothing of what is scheduled, and makes way for it:
        9.00 until February, 11.00 in February, 5.00 in March, 11.00 from April.
    A bulk change keeps each offer's own period, so the promotion still lies over the price:
        9.00 until February, 11.00 from February, 5.00 in March.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime

from contracts.periods import joined
from pricing.engine.offers import Offer


def phase_in(old: Iterable[Offer], new: Iterable[Offer], start: datetime) -> list[Offer]:
    """The `old` offers until `start`, followed by the `new` ones from then on.

    An old offer that a new one would merely continue stays whole, and the new one is left out.
    """
    arriving = [starting(offer, start) for offer in new]
    result = []
    for offer in old:
        if arriving and (same := starting(offer, start)) in arriving:
            arriving.remove(same)
            result.append(offer)
        elif rest := ended(offer, start):
            result.append(rest)
    return result + arriving


def ended(offer: Offer, moment: datetime) -> Offer | None:
    """The part of `offer` that lies before `moment`, if there is one."""
    if offer.valid_from and offer.valid_from >= moment:
        return None
    return offer._replace(valid_until=min(offer.valid_until or moment, moment))


def starting(offer: Offer, moment: datetime) -> Offer:
    """`offer`, starting no earlier than `moment`."""
    return offer if offer.valid_from and offer.valid_from >= moment else offer._replace(valid_from=moment)


def phase_in_tier(tier: Sequence[Offer], new: Iterable[Offer], start: datetime) -> list[Offer]:
    """One tier's offers, once `new` ones succeed those running at `start` and make way for later ones."""
    running = [offer for offer in tier if offer.runs_at(start)]
    others = [offer for offer in tier if not offer.runs_at(start)]
    scheduled = [offer for offer in others if offer.period.some_moment > start]
    parts = (part for offer in new for part in _make_way(starting(offer, start), scheduled, running))
    return others + phase_in(running, parts, start)


def _make_way(offer: Offer, scheduled: list[Offer], replaced: list[Offer]) -> Iterable[Offer]:
    """`offer` up to the first scheduled one, and again wherever only a replaced one gave a price."""
    if not scheduled:
        return [offer]
    first, *later = offer.period.split(moment for other in (*scheduled, *replaced) for moment in other.period)
    periods = [first]
    for period in later:
        at = period.some_moment
        before_all = not any(other.period.some_moment <= at for other in scheduled)
        is_free = not any(other.runs_at(at) for other in scheduled)
        if before_all or (is_free and any(other.runs_at(at) for other in replaced)):
            periods.append(period)
    return map(offer.during, joined(periods))
