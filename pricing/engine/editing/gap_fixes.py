"""The ranges that a list lacks for a product, and the edits that close one and touch nothing else."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from contracts.periods import Period, joined
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer, ProductOffers, TierMode, breaks, rank, winner
from pricing.engine.quantities import SalesUnit, join_ranges, ranges_at
from pricing.engine.scopes import Purchase
from pricing.engine.shop import Shopper


class Side(StrEnum):
    """Where a tier lies from a gap: at lower quantities, or at higher."""

    BELOW = "below"
    ABOVE = "above"


class ShopperOffers:
    """One product's offers in one list, as one shopper who buys in one unit meets them over time."""

    def __init__(self, product_offers: ProductOffers, shopper: Shopper, sales_unit: SalesUnit) -> None:
        self.tier_mode, self.all = product_offers
        self.shopper = shopper
        self.sales_unit = sales_unit
        self.own = shopper.purchase(sales_unit.code).applicable(self.all)
        """Those that are for the shopper, at any time."""
        self.comparable = Purchase(shopper.currency, sales_unit.code).applicable(self.all)
        """Those in the same currency and unit, whoever they are for."""

    def live(self, at: datetime | None = None) -> list[Offer]:
        """The shopper's offers at a moment, by default the shopper's own, in order of `rank`."""
        return sorted(Purchase(at=at or self.shopper.at).applicable(self.own), key=rank(self.tier_mode))

    def changes_after(self, moment: datetime) -> list[datetime]:
        """The later moments at which an offer starts or ends."""
        return [at for offer in self.all for at in offer.period if at and at > moment]

    def touches(self, offer: Offer, low: Decimal, high: Decimal | None) -> bool:
        """Whether `offer` covers any sellable quantity from `low` to `high`."""
        first = max(self.sales_unit.round_up(offer.min_quantity), low)
        return offer.covers(first) and (high is None or first <= high)


@dataclass(frozen=True)
class Gap:
    """Sellable quantities that none of a product's offers in one list covers."""

    offers: ShopperOffers
    min: Decimal
    max: Decimal | None
    period: Period
    """How long they stay uncovered. It has no start if they are so now."""
    now: datetime

    def neighbour(self, side: Side, at: datetime | None = None) -> Offer | None:
        """The offer that prices the sellable quantity next to the gap."""
        sales_unit, live = self.offers.sales_unit, self.offers.live(at)
        if side == Side.BELOW:
            return winner(live, self.min - sales_unit.step) if self.min > sales_unit.first else None
        return None if self.max is None else winner(live, self.max + sales_unit.step)

    def stretch(self, side: Side) -> list[Edit]:
        """The edits that carry a neighbour's price over the gap, following it from offer to offer in time.

        An offer is changed if that has no effect outside the gap. Otherwise its price is copied.
        """
        periods: dict[Offer, list[Period]] = {}
        for period in self.period.split(self.offers.changes_after(self.now)):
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
        """The edit that adds a tier at `price`, for the same shoppers as the narrower of its neighbours."""
        around = [offer for side in Side if (offer := self.neighbour(side))]
        # With no neighbour, it is for as many shoppers as the product has ever been priced for.
        pick, like = (max, around) if around else (min, self.offers.own)
        market = pick((offer.market for offer in like), default="")
        audience = pick((offer.audience for offer in like), default="")
        offer = Offer(price, currency=self.offers.shopper.currency, unit=self.offers.sales_unit.code)
        return [self._added(offer._replace(market=market, audience=audience), self.period)]

    def rivals(self) -> list[Offer]:
        """Other shoppers' offers inside the gap, which a fix with a lower price may beat."""
        to_come = Period(self.period.start or self.now, self.period.end)
        return [
            offer
            for offer in self.offers.comparable
            if offer.period.shared_with(to_come) and self.offers.touches(offer, self.min, self.max)
        ]

    def _can_change(self, offer: Offer, side: Side) -> bool:
        """Whether stretching `offer` itself would move no price outside the gap and its period."""
        to_come = offer.period.shared_with(Period(self.now))
        if to_come is None or to_come.shared_with(self.period) != to_come:
            return False
        if side == Side.BELOW or self.offers.tier_mode == TierMode.LOWEST:
            return True
        # Where the nearest tier wins, an offer that starts earlier loses to those that it passes.
        return not any(
            other is not offer
            and self.min <= other.min_quantity <= offer.min_quantity
            and other.period.shared_with(to_come)
            for other in self.offers.comparable
        )

    def _added(self, like: Offer, period: Period) -> Edit:
        return Edit(None, like._replace(min_quantity=self.min, max_quantity=self.max).during(period))


def find_gaps(
    offers: ShopperOffers, low: Decimal, high: Decimal | None, *, now: datetime, since: datetime
) -> list[Gap]:
    """The gaps from `low` to `high` at the shopper's moment, each traced back as far as `since`."""
    sales_unit, live = offers.sales_unit, offers.live()
    first, after = sales_unit.round_up(low), None if high is None else sales_unit.next_after(high)
    starts = breaks(live, sales_unit) | {first, after or first}
    ranges = ranges_at(starts, sales_unit, lambda quantity: winner(live, quantity) is None)
    asked = [each for each in ranges if first <= each.min and (after is None or each.min < after)]
    gaps = []
    for run in join_ranges(asked):
        if run.value:
            start, end = _duration(offers, run.min, run.max, since)
            gaps.append(Gap(offers, run.min, run.max, Period(None if start == now else start, end), now))
    return gaps


def _duration(offers: ShopperOffers, low: Decimal, high: Decimal | None, since: datetime) -> Period:
    """How long a gap lasts. One between tiers lasts only while they do, and so must its fix."""
    has_tiers = bool(offers.live())

    def is_open(period: Period) -> bool:
        live = offers.live(period.some_moment)
        return bool(live) == has_tiers and not any(offers.touches(o, low, high) for o in live)

    runs = joined(filter(is_open, Period(since).split(offers.changes_after(since))))
    return next(run for run in runs if run.covers(offers.shopper.at))
