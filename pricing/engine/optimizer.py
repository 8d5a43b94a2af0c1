"""Optimized prices: a product's offers without the parts that can never win.

Take 10.00 from 1, 9.00 from 10 and 9.50 from 20, with a promotion of 8.00 from 1 in March. The 9.50 is
dropped, since 9.00 always beats it. The 10.00 and the 9.00 are each cut in two: until March, and from April.
Were the promotion for one group, they would stay whole for the other shoppers.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from contracts.periods import Period, joined
from pricing.engine.offers import Offer, TierMode, are_plain_tiers, rank
from pricing.engine.scopes import Scope, scopes_reaching

_ENDLESS = Decimal("Infinity")


class Optimizer(Protocol):
    """What turns entered offers into optimized prices. `TIERBOOK_OPTIMIZER` names one with no arguments."""

    def optimize(self, offers: Sequence[Offer], tier_mode: TierMode) -> Sequence[Offer]:
        """The offers that quotes read, given all that were entered for one product in one list."""


class OfferOutcome(NamedTuple):
    """What the default optimizer does with one offer, and which offers beat it."""

    offer: Offer
    kept: list[Period]
    """When it can win: its whole period, parts of it, or never."""
    beaten_by: list[Offer]


class DefaultOptimizer:
    """Drops an offer wherever others beat it for every quantity and shopper, so no quote changes."""

    def optimize(self, offers: Sequence[Offer], tier_mode: TierMode) -> list[Offer]:
        if are_plain_tiers(offers):
            return list(offers)
        result: list[Offer] = []
        for offer, rivals in _with_rivals(offers, tier_mode):
            if rivals:
                result += map(offer.during, _outcome(offer, rivals).kept)
            else:
                result.append(offer)
        return result


def outcomes(offers: Sequence[Offer], tier_mode: TierMode) -> list[OfferOutcome]:
    """What the default optimizer does with each offer, and why."""
    return [_outcome(offer, rivals) for offer, rivals in _with_rivals(offers, tier_mode)]


def in_winning_order(offers: Sequence[Offer], tier_mode: TierMode) -> list[Offer]:
    """`offers` sorted by `rank`. Those that tie charge the same, so the one that reaches further leads."""
    key = rank(tier_mode)
    if len(set(map(key, offers))) < len(offers):
        offers = sorted(offers, key=_furthest_first)
    return sorted(offers, key=key)


def _furthest_first(offer: Offer) -> tuple[object, ...]:
    """The sort key that puts first the offer for the most shoppers, quantities and time."""
    end = offer.valid_until
    return (
        bool(offer.audience),
        bool(offer.market),
        -_maximum(offer),
        offer.period.some_moment,
        -end.timestamp() if end else float("-inf"),
    )


def _maximum(offer: Offer) -> Decimal:
    return _ENDLESS if offer.max_quantity is None else offer.max_quantity


def _with_rivals(offers: Sequence[Offer], tier_mode: TierMode) -> Iterator[tuple[Offer, list[Offer]]]:
    """Each offer, with the better ones that all its shoppers see, if any of them starts as low."""
    better: dict[Scope, list[Offer]] = defaultdict(list)
    lowest_start = _ENDLESS
    for offer in in_winning_order(offers, tier_mode):
        scope = Scope.of(offer)
        if offer.min_quantity < lowest_start:
            lowest_start = offer.min_quantity
            yield offer, []
        else:
            yield offer, [rival for wider in scopes_reaching(scope) for rival in better[wider]]
        better[scope].append(offer)


def _outcome(offer: Offer, rivals: list[Offer]) -> OfferOutcome:
    """When `offer` can win: in each period in which the `rivals` then running leave it a quantity."""
    rivals = sorted(rivals, key=lambda rival: rival.min_quantity)
    kept = []
    beaten_by: list[Offer] = []
    for period in offer.period.split(moment for rival in rivals for moment in rival.period):
        moment = period.some_moment
        if cover := _cover(offer, [rival for rival in rivals if rival.runs_at(moment)]):
            beaten_by += cover
        else:
            kept.append(period)
    return OfferOutcome(offer, joined(kept), list(dict.fromkeys(beaten_by)))


def _cover(offer: Offer, rivals: list[Offer]) -> list[Offer]:
    """Those of `rivals`, sorted by minimum, that together cover all of `offer`'s quantities; else none."""
    cover = []
    reached = offer.min_quantity
    for rival in rivals:
        if rival.covers(reached):
            cover.append(rival)
            reached = _maximum(rival)
            if reached >= _maximum(offer):
                return cover
    return []
