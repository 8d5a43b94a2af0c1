"""What a list charged for a product over time, from the edits that were made to it."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby, zip_longest
from typing import NamedTuple

from contracts.periods import Period
from pricing.engine.editing.edits import Edit, edited
from pricing.engine.offers import Offer, TierMode, rank, winner
from pricing.engine.quantities import SalesUnit
from pricing.engine.scopes import Scope


class OffersSince(NamedTuple):
    """A product's offers in a list, as they stood from one change to the next."""

    since: datetime
    offers: Sequence[Offer]


class PricePoint(NamedTuple):
    """What some quantities cost from one moment on."""

    since: datetime
    prices: tuple[Decimal | None, ...]
    """One for each quantity."""


def past_offers(
    current: Sequence[Offer], applied: Sequence[tuple[datetime, Sequence[Edit]]]
) -> list[OffersSince]:
    """A product's offers after each change, oldest first, from today's and the edits, latest first."""
    found = []
    for moment, edits in applied:
        found.append(OffersSince(moment, current))
        current = edited(current, (Edit(edit.after, edit.before) for edit in edits))
    return found[::-1]


def tier_starts(past: Sequence[OffersSince], scope: Scope, sales_unit: SalesUnit) -> list[Decimal]:
    """The quantities at which a tier has started: today's, then those of earlier days."""
    starts = (
        sorted(sales_unit.round_up(o.min_quantity) for o in scope.purchase.applicable(s.offers))
        for s in reversed(past)
    )
    return list(dict.fromkeys(start for own in starts for start in own))


def price_points(
    past: Sequence[OffersSince], scope: Scope, quantities: Sequence[Decimal], mode: TierMode
) -> list[PricePoint]:
    """A point for each moment at which a price changed, or is scheduled to.

    An edit counts from when it was applied, whatever start its offer was given.
    """
    points = []
    for state, following in zip_longest(past, past[1:]):
        ranked = sorted(scope.purchase.applicable(state.offers), key=rank(mode))
        span = Period(state.since, following and following.since)
        for part in () if span.is_empty else span.split(at for offer in ranked for at in offer.period):
            live = [offer for offer in ranked if offer.runs_at(part.some_moment)]
            winners = (winner(live, quantity) for quantity in quantities)
            points.append(PricePoint(part.some_moment, tuple(offer and offer.price for offer in winners)))
    return [next(run) for _, run in groupby(points, lambda point: point.prices)]
