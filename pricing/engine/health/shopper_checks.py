"""The faults that shoppers meet, and those of contracts and rules."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from catalog.numbers import grouped
from contracts.periods import Period
from pricing.engine.amounts import ProviderUnavailable
from pricing.engine.contracts import Contract, timeline, turning_points
from pricing.engine.health.findings import Finding, Kind, Severity, gap, over_time, price_rises
from pricing.engine.money import show_money
from pricing.engine.products import Item
from pricing.engine.quantities import join_spans, show_quantities
from pricing.engine.quote.context import Visit
from pricing.engine.quote.lookup import Lookup, Shelves
from pricing.engine.quote.pricer import Error, Pricer
from pricing.engine.quote.tier_table import display
from pricing.engine.rules.steps import Rule, conditions
from pricing.engine.rules.validation import Rules, ignored_steps, show_place
from pricing.engine.shop import Shop, Shopper


def check_rule(rule: Rule, rules: Rules) -> list[Finding]:
    return [
        Finding(Kind.IGNORED_STEP, f"The result of {show_place(place)} is dropped by a later step.")
        for place in ignored_steps(rule.steps, rules)
    ]


def rule_gaps(lineage: Sequence[Contract], span: Period) -> list[Finding]:
    return [
        Finding(Kind.RULE_GAP, "No price rule is in force.", Severity.ERROR, period=stretch.period)
        for stretch in timeline(lineage, span)
        if stretch.rule is None
    ]


class ShopperCheck:
    """What one shopper meets throughout `span`."""

    def __init__(self, shop: Shop, shopper: Shopper, span: Period) -> None:
        self.shop = shop
        self.shopper = shopper
        self.span = span
        self.visit = visit = Visit(shop, shopper)
        self.lists = visit.lists() | ({shop.cost_list} if shop.cost_list else set())
        self._conditions = [when for rule in visit.rules() for when in conditions(rule.steps)]
        self._moments = turning_points(visit.contracts())
        self._moments.update(at for when in self._conditions for at in when.period(shop.zone))
        self._moments.update(
            at for code in self.lists for window in shop.lists[code].schedule for at in window
        )
        self._visits: dict[datetime, Visit] = {}

    def signature(self, audiences_with_offers: frozenset[str]) -> Hashable:
        """Equal for shoppers who get the same prices, whatever their stores and contracts are called."""
        shopper, store = self.shopper, self.shopper.store
        entitled = [] if shopper.contract else self.shop.entitled(shopper)
        fallback = [shopper.contract] if shopper.contract else store.default_contracts[:1]
        return (
            (self.span, shopper.currency, shopper.market, store.first_list_display),
            frozenset((own.active, own.period, self._substance(own.code)) for own in entitled),
            tuple(map(self._substance, fallback)),
            tuple(
                (link.price_list, link.merge) for link in self.visit.chain if link.price_list in self.lists
            ),
            self.visit.audiences & audiences_with_offers,
            tuple(
                (shopper.account in when.accounts, shopper.group in when.groups) for when in self._conditions
            ),
        )

    def _substance(self, code: str) -> Hashable:
        lineage = self.shop.lineage(code, self.shopper.store)
        return tuple((c.active, c.period, c.rules, c.filter) for c in lineage if c.rules or c.filter)

    def check(self, item: Item, shelves: Shelves, *, needs_price: bool = True) -> list[Finding]:
        """`needs_price` is off for a product that is sold only as its variants."""
        moments = self._moments.union(
            moment
            for code in self.lists
            for sku in (item.sku, item.parent)
            if sku and (shelf := shelves.get(code, {}).get(sku))
            for offer in shelf.offers
            for moment in (offer.valid_from, offer.valid_until)
        )
        found: list[Finding] = []
        for period in self.span.split(moments):
            visit = self._visit_at(period.some_moment)
            pricers = [Pricer(visit, shelves, item, ladder) for ladder in item.ladders]
            for finding in _product_findings(pricers):
                if needs_price or finding.kind != Kind.UNPRICED:
                    found.append(
                        finding._replace(sku=item.sku, period=period, currency=self.shopper.currency)
                    )
        return over_time(found)

    def _visit_at(self, moment: datetime) -> Visit:
        if moment not in self._visits:
            self._visits[moment] = Visit(self.shop, replace(self.shopper, at=moment))
        return self._visits[moment]


def _product_findings(pricers: list[Pricer]) -> Iterator[Finding]:
    prices = [tier.parts[0].value for pricer in pricers for tier in pricer.table]
    if all(price.error == Error.NO_PRICE for price in prices):
        ladder = pricers[0].ladder
        yield Finding(Kind.UNPRICED, f"No price at all. {prices[0].reason}", Severity.ERROR, unit=ladder.unit)
    for pricer in pricers:
        if pricer.has_prices:
            yield from (finding._replace(unit=pricer.ladder.unit) for finding in _table_findings(pricer))


def _table_findings(pricer: Pricer) -> Iterator[Finding]:
    unit = pricer.ladder.unit
    yield from (gap(tier.min, tier.max, unit, Severity.ERROR) for tier in pricer.table if tier.is_gap)
    yield from price_rises((tier[:3] for tier in pricer.table), pricer.currency, unit)
    if hidden := display(pricer).hidden:
        starts = ", ".join(grouped(tier.min) for tier in hidden)
        yield Finding(Kind.HIDDEN_BREAKS, f"The tier table hides that the price changes at {starts}.")
    if cost_list := pricer.visit.shop.cost_list:
        try:
            yield from _below_cost(pricer, cost_list)
        except ProviderUnavailable:
            return  # Costs that cannot be had prove nothing.


def _below_cost(pricer: Pricer, cost_list: str) -> Iterator[Finding]:
    lookup: Lookup = pricer.lookup
    known = {part.min: tier.price for tier in pricer.table for part in tier.parts}

    def shortfall(quantity: Decimal) -> tuple[Decimal, Decimal] | None:
        cost = lookup.origin(cost_list, quantity)
        price = known[quantity] if quantity in known else pricer.price(quantity).amount
        return (price, cost.offer.price) if cost and price is not None and price < cost.offer.price else None

    for run in join_spans(lookup.sweep(shortfall), lambda pair: pair):
        if run[0].value:
            price, cost = (show_money(amount, pricer.currency) for amount in run[0].value)
            low, high = run[0].min, run[-1].max
            message = (
                f"{price} for {show_quantities(low, high, lookup.ladder.unit)} is under the cost of {cost}."
            )
            yield Finding(Kind.BELOW_COST, message, min=low, max=high)
