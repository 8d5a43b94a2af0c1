"""Optimized prices: a product's offers without the parts that can never win."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from contracts.periods import Period, joined
from pricing.engine.offers import Offer, TierMode, are_plain_tiers, rank
from pricing.engine.scopes import Scope, scopes_reaching

_ENDLESS = Decimal("Infinity")


class Optimizer(Protocol):
    """Named by `TIERBOOK_OPTIMIZER`, and made with no arguments."""

    def optimize(self, offers: Sequence[Offer], tier_mode: TierMode) -> Sequence[Offer]:
        """The offers that quotes read, given all that were entered for one product in one list."""


class OfferOutcome(NamedTuple):
    offer: Offer
    kept: list[Period]
    """When it can win: its whole period, parts of it, or never."""
    beaten_by: list[Offer]


class DefaultOptimizer:
    """Changes no quote: an offer goes only where others beat it for every quantity and shopper."""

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
    """Sorted by `rank`. Offers that tie charge the same, so the one that reaches further goes first."""
    key = rank(tier_mode)
    if len(set(map(key, offers))) < len(offers):
        offers = sorted(offers, key=_furthest_first)
    return sorted(offers, key=key)


def _furthest_first(offer: Offer) -> tuple[object, ...]:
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
    """Those of `rivals`, sorted by minimum, that leave `offer` no quantity at all; else none."""
    cover = []
    reached = offer.min_quantity
    for rival in rivals:
        if rival.covers(reached):
            cover.append(rival)
            reached = _maximum(rival)
            if reached >= _maximum(offer):
                return cover
    return []
