"""The faults of one product's offers in one list."""

from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from itertools import pairwise

from contracts.periods import Period
from pricing.engine.health.findings import Finding, FindingKind, Severity, gap, over_time, price_rises
from pricing.engine.offers import (
    Offer,
    ProductOffers,
    are_plain_tiers,
    breaks,
    group_offers,
    show_offer,
    winner,
)
from pricing.engine.optimizer import in_winning_order
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, join_ranges, ranges_at
from pricing.engine.scopes import Scope, scopes_reaching


def check_offers(item: Item, product_offers: ProductOffers, at: datetime, zone: tzinfo) -> list[Finding]:
    """The faults of a product's offers in one list from `at` on, for everyone and for each scope."""
    if _is_faultless(item, product_offers.offers):
        return []
    coming = [offer for offer in product_offers.offers if not offer.is_over_at(at)]
    found: list[Finding] = []
    for (currency, unit), offers in group_offers(coming, lambda offer: (offer.currency, offer.unit)).items():
        check = _OffersCheck(item, in_winning_order(offers, product_offers.tier_mode), Period(at), zone)
        found += (finding._replace(sku=item.sku, currency=currency, unit=unit) for finding in check.run())
    return found


def _is_faultless(item: Item, offers: Sequence[Offer]) -> bool:
    """Whether `offers` need no check: prices fall, in tiers that meet, from the first quantity on."""
    sales_unit = item.sales_unit(offers[0].unit) if offers else None
    if sales_unit is None or offers[-1].max_quantity is not None or not are_plain_tiers(offers):
        return False
    start = sales_unit.round_up(offers[0].min_quantity)
    if start != sales_unit.first:
        return False
    for offer, higher in pairwise(offers):
        below, start = start, sales_unit.round_up(higher.min_quantity)
        if start == below or (
            offer.max_quantity is not None and sales_unit.next_after(offer.max_quantity) != start
        ):
            return False
    return True


class _OffersCheck:
    """The check of a product's offers in one currency and unit, throughout `span`."""

    def __init__(self, item: Item, ranked: list[Offer], span: Period, zone: tzinfo) -> None:
        self.item = item
        self.ranked = ranked
        self.span = span
        self.zone = zone
        self.basis = item.price_basis(ranked[0].unit)
        self.scopes = group_offers(ranked, Scope.of)
        self.winners: set[Offer] = set()

    def run(self) -> Iterator[Finding]:
        if sales_unit := self.item.sales_unit(self.ranked[0].unit):
            yield from self._tables(sales_unit)
            for offers in self.scopes.values():
                yield from self._overlaps(offers, sales_unit)
        for offer in self.ranked:
            if offer not in self.winners:
                message = f"The offer of {show_offer(offer, self.zone, self.basis)} can never win."
                yield self._about(offer, FindingKind.NEVER_USED, message, offer.period)
            self.winners.discard(offer)  # Of an identical pair, only the first wins.

    def _tables(self, sales_unit: SalesUnit) -> Iterator[Finding]:
        """The gaps and rises that each market and audience meets, unless a wider one meets them too."""
        if len(self.scopes) == 1:
            [scope] = self.scopes
            for finding in self._tables_over_time(self.ranked, sales_unit):
                yield finding._replace(market=scope.market, audience=scope.audience)
            return
        order = {offer: index for index, offer in enumerate(self.ranked)}
        seen: dict[Scope, list[Finding]] = {}
        for market in sorted({scope.market for scope in self.scopes}):
            for audience in sorted({scope.audience for scope in self.scopes}):
                scope = Scope(self.ranked[0].currency, sales_unit.code, market, audience)
                wider = scopes_reaching(scope)
                offers = sorted((o for key in wider for o in self.scopes.get(key, ())), key=order.__getitem__)
                known = {finding for key in wider for finding in seen.get(key, ())}
                seen[scope] = own = self._tables_over_time(offers, sales_unit) if offers else []
                yield from (f._replace(market=market, audience=audience) for f in own if f not in known)

    def _tables_over_time(self, ranked: list[Offer], sales_unit: SalesUnit) -> list[Finding]:
        """The gaps and rises in one shopper's offers, each with the period that it lasts."""
        moments = [moment for offer in ranked for moment in (offer.valid_from, offer.valid_until) if moment]
        if not moments:
            return [finding._replace(period=self.span) for finding in self._table(ranked, sales_unit)]
        periods = list(self.span.split(moments))
        found: list[Finding] = []
        for index, period in enumerate(periods):
            live = [offer for offer in ranked if offer.runs_at(period.some_moment)]
            # A list need not price a product before its first offer or after its last, but a pause
            # between two is a gap, unless there is a parent to fill it.
            if live or (0 < index < len(periods) - 1 and not self.item.parent):
                found += (finding._replace(period=period) for finding in self._table(live, sales_unit))
        return over_time(found)

    def _table(self, live: list[Offer], sales_unit: SalesUnit) -> list[Finding]:
        """The gaps and rises in offers that run together. Notes which of them win."""
        ranges = ranges_at(breaks(live, sales_unit), sales_unit, lambda quantity: winner(live, quantity))
        winners = [each.value for each in ranges if each.value]
        self.winners.update(winners)
        prices = [offer.price for offer in winners]
        if len(winners) == len(ranges) and prices == sorted(prices, reverse=True):
            return []
        runs = join_ranges(ranges, lambda offer: offer and offer.price)
        rows = [(low, high, offer.price if offer else None) for low, high, offer in runs]
        gaps = [
            gap(low, high, sales_unit.code, Severity.WARNING) for low, high, price in rows if price is None
        ]
        return [*gaps, *price_rises(rows, self.ranked[0].currency, self.basis)]

    def _overlaps(self, offers: Sequence[Offer], sales_unit: SalesUnit) -> Iterator[Finding]:
        """The pairs of one scope's offers that start at one quantity, or run into each other."""
        tiers = sorted(
            ((sales_unit.round_up(offer.min_quantity), offer) for offer in offers), key=lambda pair: pair[0]
        )
        for index, (start, offer) in enumerate(tiers):
            reach = max(start, offer.max_quantity or start)
            for other_start, other in tiers[index + 1 :]:
                if other_start > reach:
                    break
                if offer.precedence == other.precedence and (
                    shared := offer.period.shared_with(other.period)
                ):
                    how = "start at the same quantity" if other_start == start else "overlap"
                    both = " and of ".join(show_offer(each, self.zone, self.basis) for each in (offer, other))
                    yield self._about(other, FindingKind.OVERLAP, f"The offers of {both} {how}.", shared)

    def _about(self, offer: Offer, kind: FindingKind, message: str, period: Period) -> Finding:
        period = period.shared_with(self.span) or period
        finding = Finding(kind, message, min=offer.min_quantity, max=offer.max_quantity, period=period)
        return finding._replace(market=offer.market, audience=offer.audience)
