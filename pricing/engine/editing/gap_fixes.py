"""The ranges that a list lacks for a product, and the edits that close one and touch nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from contracts.periods import ALWAYS, Period, joined
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer, ProductOffers, TierMode, breaks, rank, winner
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, join_ranges, ranges_at
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import CompetingOffers, Lookup
from pricing.engine.scopes import Purchase
from pricing.engine.shop import PriceList, Rate, Shop, Shopper, Store


class Side(StrEnum):
    """Where a tier lies from a gap: at lower quantities, or at higher."""

    BELOW = "below"
    ABOVE = "above"


class ShopperOffers:
    """One product's offers in one list, as one shopper who buys in one unit meets them over time."""

    def __init__(
        self,
        product_offers: ProductOffers,
        shopper: Shopper,
        sales_unit: SalesUnit,
        stand_ins: Sequence[Offer] = (),
    ) -> None:
        self.stand_ins = stand_ins
        """The list's other offers that price the product at times when it has none of these."""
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
        return [at for offer in (*self.all, *self.stand_ins) for at in offer.period if at and at > moment]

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


class ListGaps(NamedTuple):
    """What one list lacks of some quantities that a shopper asked for."""

    sku: str
    """Whose offers lack them: the product's own, or its parent's."""
    gaps: list[Gap]
    """In the currency and the unit of those offers, which need not be the shopper's."""
    too_small_for: SalesUnit | None
    """The offers' unit, if some of the quantities are under its first sellable one. No tier reaches those."""


@dataclass(frozen=True)
class ListedProduct:
    """A product in one list, as one shopper who buys in one unit meets it.

    A fix edits the offers that the list gives. A first one in the asked unit or currency, or of a
    variant's own, would hide all those that are converted or inherited.
    """

    price_list: PriceList
    by_sku: Mapping[str, ProductOffers]
    """The entered offers of the product and of its parent."""
    item: Item
    sales_unit: SalesUnit
    shopper: Shopper
    rates: Sequence[Rate]

    def gaps(self, low: Decimal, high: Decimal | None, *, now: datetime, since: datetime) -> ListGaps:
        """The gaps that leave a quantity from `low` to `high` with no price, as `find_gaps` gives them."""
        given = self._given(self.by_sku)
        if not given.ranked:  # In a pause, the offers from before or after it show where the fix belongs.
            given = self._given({sku: _undated(own) for sku, own in self.by_sku.items()})
        units = given.units
        shopper = replace(self.shopper, currency=given.rate.base) if given.rate else self.shopper
        sales_unit = units.offered if units else self.sales_unit
        offers = ShopperOffers(self.by_sku[given.sku], shopper, sales_unit, self._stand_ins())
        if units is None:
            return ListGaps(given.sku, find_gaps(offers, low, high, now=now, since=since), None)
        low = self.sales_unit.round_up(low)
        around = units.offered_range(low, high)
        gaps = find_gaps(offers, *around, now=now, since=since) if around else []
        met = [gap for gap in gaps if units.reaches(gap.min, gap.max)]
        return ListGaps(given.sku, met, sales_unit if units.offered_quantity(low) is None else None)

    def _given(self, by_sku: Mapping[str, ProductOffers]) -> CompetingOffers:
        """The offers that a quote would take from the list, were it running."""
        code = self.price_list.code
        shop = Shop(lists={code: PriceList(code, convert=self.price_list.convert)}, rates=self.rates)
        shopper = replace(self.shopper, store=Store(currency=self.shopper.store.currency), contract=None)
        context = ShopperContext(shop, shopper)
        return Lookup(
            context, {code: dict(by_sku)}, self.item, self.sales_unit, shopper.currency
        ).competing_offers(code)

    def _stand_ins(self) -> list[Offer]:
        """The offers that the list may give the shopper at other times."""
        units = {each.code for each in (self.sales_unit, *self.item.convertible_into(self.sales_unit))}
        purchase = self.shopper.purchase()
        if self.price_list.convert:
            purchase = replace(purchase, currency=None)
        offers = (offer for own in self.by_sku.values() for offer in purchase.applicable(own.offers))
        return [offer for offer in offers if offer.unit in units and not offer.runs_at(self.shopper.at)]


def _undated(product_offers: ProductOffers) -> ProductOffers:
    return product_offers._replace(offers=[offer.during(ALWAYS) for offer in product_offers.offers])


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
        if not live and any(offer.runs_at(period.some_moment) for offer in offers.stand_ins):
            return False  # A fix would hide them.
        return bool(live) == has_tiers and not any(offers.touches(o, low, high) for o in live)

    runs = joined(filter(is_open, Period(since).split(offers.changes_after(since))))
    return next(run for run in runs if run.covers(offers.shopper.at))
