"""The ranges that a list lacks for a product, and the edits that close one and touch nothing else."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from contracts.periods import Period, joined
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer, Shelf, TierMode, breaks, rank, winner
from pricing.engine.quantities import Ladder, join_spans, spans_at


class Side(StrEnum):
    BELOW = "below"
    ABOVE = "above"


class Scope(NamedTuple):
    """Who meets the gap, and when."""

    currency: str
    ladder: Ladder
    market: str
    audiences: frozenset[str]
    at: datetime

    def offers(self, offers: Sequence[Offer]) -> list[Offer]:
        """Those that are for these shoppers, at any time."""
        return [
            offer
            for offer in offers
            if (offer.currency, offer.unit) == (self.currency, self.ladder.unit)
            and offer.market in ("", self.market)
            and offer.audience in self.audiences
        ]

    def has_live(self, offers: Sequence[Offer]) -> bool:
        return any(offer.runs_at(self.at) for offer in self.offers(offers))


@dataclass(frozen=True)
class Hole:
    """Sellable quantities that none of a product's offers in one list covers."""

    shelf: Shelf
    scope: Scope
    min: Decimal
    max: Decimal | None
    period: Period
    """How long they stay uncovered. It has no start if they are so now."""
    now: datetime

    def neighbour(self, side: Side, at: datetime | None = None) -> Offer | None:
        """The offer that prices the sellable quantity next to the hole."""
        ladder = self.scope.ladder
        live = _live(self.shelf, self.scope, at or self.scope.at)
        if side == Side.BELOW:
            return winner(live, self.min - ladder.step) if self.min > ladder.first else None
        return None if self.max is None else winner(live, self.max + ladder.step)

    def stretch(self, side: Side) -> list[Edit]:
        """Carry the neighbour's price over the hole, following it from offer to offer as time goes on.

        An offer is changed if that has no effect outside the hole. Otherwise its price is copied.
        """
        periods: dict[Offer, list[Period]] = {}
        for period in self.period.split(_moments(self.shelf, self.now)):
            if offer := self.neighbour(side, period.start or self.now):
                periods.setdefault(offer, []).append(period)
        edits = []
        for offer, own in periods.items():
            if self._can_change(offer, side):
                low, high = offer.min_quantity, offer.max_quantity
                low, high = (low, self.max) if side == Side.BELOW else (self.min, high)
                edits.append(Edit(offer, offer._replace(min_quantity=low, max_quantity=high)))
            else:
                edits += (self._added(offer, offer.period.shared_with(run) or run) for run in joined(own))
        return edits

    def fill(self, price: Decimal) -> list[Edit]:
        """A new tier, for the same shoppers as the narrower of its neighbours."""
        around = [offer for side in Side if (offer := self.neighbour(side))]
        own = self.scope.offers(self.shelf.offers)
        # With no neighbour, it is for as many shoppers as the product has ever been priced for.
        pick, like = (max, around) if around else (min, own)
        market = pick((offer.market for offer in like), default="")
        audience = pick((offer.audience for offer in like), default="")
        offer = Offer(price, currency=self.scope.currency, unit=self.scope.ladder.unit)
        return [self._added(offer._replace(market=market, audience=audience), self.period)]

    def rivals(self) -> list[Offer]:
        """Other shoppers' offers inside the hole, which a fix with a lower price may beat."""
        return [
            offer
            for offer in self._comparable()
            if offer.period.shared_with(self._from_now)
            and _touches(offer, self.min, self.max, self.scope.ladder)
        ]

    @property
    def _from_now(self) -> Period:
        return Period(self.period.start or self.now, self.period.end)

    def _comparable(self) -> Iterator[Offer]:
        wanted = (self.scope.currency, self.scope.ladder.unit)
        return (offer for offer in self.shelf.offers if (offer.currency, offer.unit) == wanted)

    def _can_change(self, offer: Offer, side: Side) -> bool:
        to_come = offer.period.shared_with(Period(self.now))
        if to_come is None or to_come.shared_with(self.period) != to_come:
            return False
        if side == Side.BELOW or self.shelf.tier_mode == TierMode.LOWEST:
            return True
        # Where the nearest tier wins, an offer that starts earlier loses to those that it passes.
        return not any(
            other is not offer
            and self.min <= other.min_quantity <= offer.min_quantity
            and other.period.shared_with(to_come)
            for other in self._comparable()
        )

    def _added(self, like: Offer, period: Period) -> Edit:
        quantities = like._replace(min_quantity=self.min, max_quantity=self.max)
        return Edit(None, quantities._replace(valid_from=period.start, valid_until=period.end))


def find_holes(
    shelf: Shelf, scope: Scope, low: Decimal, high: Decimal | None, *, now: datetime, since: datetime
) -> list[Hole]:
    """What `shelf` lacks between `low` and `high` at the scope's moment, traced back as far as `since`."""
    ladder, live = scope.ladder, _live(shelf, scope, scope.at)
    first, after = ladder.up(low), None if high is None else ladder.after(high)
    starts = breaks(live, ladder) | {first, after or first}
    spans = spans_at(starts, ladder, lambda quantity: winner(live, quantity) is None)
    asked = [span for span in spans if first <= span.min and (after is None or span.min < after)]
    holes = []
    for run in join_spans(asked, bool):
        if run[0].value:
            start, end = _duration(shelf, scope, run[0].min, run[-1].max, since)
            period = Period(None if start == now else start, end)
            holes.append(Hole(shelf, scope, run[0].min, run[-1].max, period, now))
    return holes


def _duration(shelf: Shelf, scope: Scope, low: Decimal, high: Decimal | None, since: datetime) -> Period:
    """A hole between tiers lasts only while there are tiers: a fix must not outlive or precede them."""
    has_tiers = scope.has_live(shelf.offers)

    def is_open(period: Period) -> bool:
        live = _live(shelf, scope, period.some_moment)
        return bool(live) == has_tiers and not any(_touches(o, low, high, scope.ladder) for o in live)

    runs = joined(filter(is_open, Period(since).split(_moments(shelf, since))))
    return next(run for run in runs if run.covers(scope.at))


def _live(shelf: Shelf, scope: Scope, at: datetime) -> list[Offer]:
    return sorted((o for o in scope.offers(shelf.offers) if o.runs_at(at)), key=rank(shelf.tier_mode))


def _moments(shelf: Shelf, after: datetime) -> list[datetime]:
    return [moment for offer in shelf.offers for moment in offer.period if moment and moment > after]


def _touches(offer: Offer, low: Decimal, high: Decimal | None, ladder: Ladder) -> bool:
    first = max(ladder.up(offer.min_quantity), low)
    return offer.covers(first) and (high is None or first <= high)
