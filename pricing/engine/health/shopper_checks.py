"""The faults that shoppers meet, and those of contracts and rules."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from catalog.numbers import grouped
from contracts.periods import Period
from pricing.engine.contracts import Contract, rule_periods, turning_points
from pricing.engine.health.findings import Finding, FindingKind, Severity, gap, over_time, price_rises
from pricing.engine.offers import OffersByList
from pricing.engine.products import Item
from pricing.engine.quantities import join_ranges, show_quantities
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import ProviderUnavailable
from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.quote.tier_table import shown_table
from pricing.engine.rules.steps import Rule, conditions
from pricing.engine.rules.validation import Rules, ignored_steps, show_place
from pricing.engine.shop import Shop, Shopper


def check_rule(rule: Rule, rules: Rules) -> list[Finding]:
    """A finding for each step whose result a later one drops."""
    return [
        Finding(FindingKind.IGNORED_STEP, f"The result of {show_place(place)} is dropped by a later step.")
        for place in ignored_steps(rule.steps, rules)
    ]


def rule_gaps(lineage: Sequence[Contract], span: Period) -> list[Finding]:
    """A finding for each period in which the first contract of `lineage` has no rule."""
    return [
        Finding(FindingKind.RULE_GAP, "No price rule is in force.", Severity.ERROR, period=each.period)
        for each in rule_periods(lineage, span)
        if each.is_gap
    ]


class ShopperCheck:
    """Prices products for one shopper, at each moment of `span` when anything changes, to find faults."""

    def __init__(self, shop: Shop, shopper: Shopper, span: Period) -> None:
        self.shop = shop
        self.shopper = shopper
        self.span = span
        self.context = context = ShopperContext(shop, shopper)
        self.lists = context.lists() | ({shop.cost_list} if shop.cost_list else set())
        self._conditions = [when for rule in context.rules() for when in conditions(rule.steps)]
        self._moments = turning_points(context.contracts())
        self._moments.update(at for when in self._conditions for at in when.period(shop.zone))
        self._moments.update(
            at for code in self.lists for window in shop.lists[code].schedule for at in window
        )
        if shopper.currency != shopper.store.currency or any(shop.lists[code].convert for code in self.lists):
            self._moments.update(at for rate in shop.rates for at in rate.period)
        self._contexts: dict[datetime, ShopperContext] = {}

    def signature(self, audiences_with_offers: frozenset[str]) -> Hashable:
        """A key shared by shoppers who get the same prices, whatever their stores and contracts."""
        shopper, store = self.shopper, self.shopper.store
        entitled = [] if shopper.contract else self.shop.entitled(shopper)
        fallback = [shopper.contract] if shopper.contract else store.default_contracts[:1]
        return (
            (self.span, shopper.currency, shopper.market, store.currency, store.first_list_display),
            frozenset((own.active, own.period, self._rules_and_filters(own.code)) for own in entitled),
            tuple(map(self._rules_and_filters, fallback)),
            tuple(
                (assigned.price_list, assigned.merge)
                for assigned in self.context.assigned_lists
                if assigned.price_list in self.lists
            ),
            shopper.audiences & audiences_with_offers,
            tuple(
                (shopper.account in when.accounts, shopper.group in when.groups) for when in self._conditions
            ),
        )

    def _rules_and_filters(self, code: str) -> Hashable:
        lineage = self.shop.lineage(code, self.shopper.store)
        return tuple((c.active, c.period, c.rules, c.filter) for c in lineage if c.rules or c.filter)

    def check(self, item: Item, offers_by_list: OffersByList, *, needs_price: bool = True) -> list[Finding]:
        """The faults of one product. `needs_price` is off for one that is sold only as its variants."""
        moments = self._moments.union(
            moment
            for code in self.lists
            for sku in (item.sku, item.parent)
            if sku and (product_offers := offers_by_list.get(code, {}).get(sku))
            for offer in product_offers.offers
            for moment in (offer.valid_from, offer.valid_until)
        )
        found: list[Finding] = []
        for period in self.span.split(moments):
            context = self._context_at(period.some_moment)
            pricers = [Pricer(context, offers_by_list, item, sales_unit) for sales_unit in item.sales_units]
            found += (
                finding._replace(sku=item.sku, period=period, currency=self.shopper.currency)
                for finding in _product_findings(pricers)
                if needs_price or finding.kind != FindingKind.UNPRICED
            )
        return over_time(found)

    def _context_at(self, moment: datetime) -> ShopperContext:
        if moment not in self._contexts:
            self._contexts[moment] = ShopperContext(self.shop, replace(self.shopper, at=moment))
        return self._contexts[moment]


def _product_findings(pricers: list[Pricer]) -> Iterator[Finding]:
    """The faults of one product at one moment, given a pricer for each of its units."""
    prices = [tier.parts[0].value for pricer in pricers for tier in pricer.table]
    if all(price.error == LineError.NO_PRICE for price in prices):
        sales_unit = pricers[0].sales_unit
        yield Finding(
            FindingKind.UNPRICED, f"No price at all. {prices[0].reason}", Severity.ERROR, unit=sales_unit.code
        )
    for pricer in pricers:
        if pricer.has_prices:
            yield from (finding._replace(unit=pricer.sales_unit.code) for finding in _table_findings(pricer))


def _table_findings(pricer: Pricer) -> Iterator[Finding]:
    unit = pricer.sales_unit.code
    yield from (gap(tier.min, tier.max, unit, Severity.ERROR) for tier in pricer.table if tier.is_gap)
    rows = ((tier.min, tier.max, tier.price) for tier in pricer.table)
    yield from price_rises(rows, pricer.currency, pricer.item.price_basis(unit))
    if hidden := shown_table(pricer).hidden:
        starts = ", ".join(grouped(tier.min) for tier in hidden)
        yield Finding(FindingKind.HIDDEN_BREAKS, f"The tier table hides that the price changes at {starts}.")
    if cost_list := pricer.context.shop.cost_list:
        try:
            yield from _below_cost(pricer, cost_list)
        except ProviderUnavailable:
            return  # Costs that cannot be had prove nothing.


def _below_cost(pricer: Pricer, cost_list: str) -> Iterator[Finding]:
    lookup = pricer.lookup
    known = {part.min: tier.price for tier in pricer.table for part in tier.parts}

    def shortfall(quantity: Decimal) -> tuple[Decimal, Decimal] | None:
        cost = lookup.winner(cost_list, quantity)
        price = known[quantity] if quantity in known else pricer.price(quantity).amount
        if cost is None or price is None or (lookup.rate is None and price >= cost.price):
            return None
        # The cost as it would be charged. A price that rounding alone takes under the cost is at cost.
        at_cost = pricer.finished(cost.as_exact_price())
        assert at_cost.amount is not None
        assert at_cost.exact is not None
        return (price, at_cost.amount) if price < at_cost.amount and price < at_cost.exact.value else None

    for low, high, amounts in join_ranges(lookup.sweep(shortfall)):
        if amounts:
            basis = pricer.item.price_basis(lookup.sales_unit.code)
            price, cost = (basis.show(amount, pricer.currency) for amount in amounts)
            quantities = show_quantities(low, high, lookup.sales_unit.code)
            message = f"{price} for {quantities} is under the cost of {cost}."
            yield Finding(FindingKind.BELOW_COST, message, min=low, max=high)
