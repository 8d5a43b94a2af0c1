"""The ranges that a list lacks for a product, and the edits that close one and touch nothing else."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from contracts.periods import Period, joined
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer, ProductOffers, TierMode, breaks, rank, winner
from pricing.engine.quantities import SalesUnit, join_spans, spans_at


class Side(StrEnum):
    BELOW = "below"
    ABOVE = "above"


class Scope(NamedTuple):
    """Who meets the gap, and when."""

    currency: str
    sales_unit: SalesUnit
    market: str
    audiences: frozenset[str]
    at: datetime

    def offers(self, offers: Sequence[Offer]) -> list[Offer]:
        """Those that are for these shoppers, at any time."""
        return [
            offer
            for offer in offers
            if (offer.currency, offer.unit) == (self.currency, self.sales_unit.code)
            and offer.market in ("", self.market)
            and offer.audience in self.audiences
        ]

    def has_live(self, offers: Sequence[Offer]) -> bool:
        return any(offer.runs_at(self.at) for offer in self.offers(offers))


@dataclass(frozen=True)
class Gap:
    """Sellable quantities that none of a product's offers in one list covers."""

    product_offers: ProductOffers
    scope: Scope
    min: Decimal
    max: Decimal | None
    period: Period
    """How long they stay uncovered. It has no start if they are so now."""
    now: datetime

    def neighbour(self, side: Side, at: datetime | None = None) -> Offer | None:
        """The offer that prices the sellable quantity next to the hole."""
        sales_unit = self.scope.sales_unit
        live = _live(self.product_offers, self.scope, at or self.scope.at)
        if side == Side.BELOW:
            return winner(live, self.min - sales_unit.step) if self.min > sales_unit.first else None
        return None if self.max is None else winner(live, self.max + sales_unit.step)

    def stretch(self, side: Side) -> list[Edit]:
        """Carry the neighbour's price over the hole, following it from offer to offer as time goes on.

        An offer is changed if that has no effect outside the hole. Otherwise its price is copied.
        """
        periods: dict[Offer, list[Period]] = {}
        for period in self.period.split(_moments(self.product_offers, self.now)):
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
        own = self.scope.offers(self.product_offers.offers)
        # With no neighbour, it is for as many shoppers as the product has ever been priced for.
        pick, like = (max, around) if around else (min, own)
        market = pick((offer.market for offer in like), default="")
        audience = pick((offer.audience for offer in like), default="")
        offer = Offer(price, currency=self.scope.currency, unit=self.scope.sales_unit.code)
        return [self._added(offer._replace(market=market, audience=audience), self.period)]

    def rivals(self) -> list[Offer]:
        """Other shoppers' offers inside the hole, which a fix with a lower price may beat."""
        return [
            offer
            for offer in self._comparable()
            if offer.period.shared_with(self._from_now)
            and _touches(offer, self.min, self.max, self.scope.sales_unit)
        ]

    @property
    def _from_now(self) -> Period:
        return Period(self.period.start or self.now, self.period.end)

    def _comparable(self) -> Iterator[Offer]:
        wanted = (self.scope.currency, self.scope.sales_unit.code)
        return (offer for offer in self.product_offers.offers if (offer.currency, offer.unit) == wanted)

    def _can_change(self, offer: Offer, side: Side) -> bool:
        to_come = offer.period.shared_with(Period(self.now))
        if to_come is None or to_come.shared_with(self.period) != to_come:
            return False
        if side == Side.BELOW or self.product_offers.tier_mode == TierMode.LOWEST:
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


def find_gaps(
    product_offers: ProductOffers,
    scope: Scope,
    low: Decimal,
    high: Decimal | None,
    *,
    now: datetime,
    since: datetime,
) -> list[Gap]:
    """What `shelf` lacks between `low` and `high` at the scope's moment, traced back as far as `since`."""
    sales_unit, live = scope.sales_unit, _live(product_offers, scope, scope.at)
    first, after = sales_unit.round_up(low), None if high is None else sales_unit.next_after(high)
    starts = breaks(live, sales_unit) | {first, after or first}
    spans = spans_at(starts, sales_unit, lambda quantity: winner(live, quantity) is None)
    asked = [span for span in spans if first <= span.min and (after is None or span.min < after)]
    gaps = []
    for run in join_spans(asked, bool):
        if run[0].value:
            start, end = _duration(product_offers, scope, run[0].min, run[-1].max, since)
            period = Period(None if start == now else start, end)
            gaps.append(Gap(product_offers, scope, run[0].min, run[-1].max, period, now))
    return gaps


def _duration(
    product_offers: ProductOffers, scope: Scope, low: Decimal, high: Decimal | None, since: datetime
) -> Period:
    """A hole between tiers lasts only while there are tiers: a fix must not outlive or precede them."""
    has_tiers = scope.has_live(product_offers.offers)

    def is_open(period: Period) -> bool:
        live = _live(product_offers, scope, period.some_moment)
        return bool(live) == has_tiers and not any(_touches(o, low, high, scope.sales_unit) for o in live)

    runs = joined(filter(is_open, Period(since).split(_moments(product_offers, since))))
    return next(run for run in runs if run.covers(scope.at))


def _live(product_offers: ProductOffers, scope: Scope, at: datetime) -> list[Offer]:
    return sorted(
        (o for o in scope.offers(product_offers.offers) if o.runs_at(at)), key=rank(product_offers.tier_mode)
    )


def _moments(product_offers: ProductOffers, after: datetime) -> list[datetime]:
    return [moment for offer in product_offers.offers for moment in offer.period if moment and moment > after]


def _touches(offer: Offer, low: Decimal, high: Decimal | None, sales_unit: SalesUnit) -> bool:
    first = max(sales_unit.round_up(offer.min_quantity), low)
    return offer.covers(first) and (high is None or first <= high)
