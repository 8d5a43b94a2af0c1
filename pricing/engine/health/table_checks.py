"""The faults of a tier table: by itself, and beside the costs, a guest's table or another currency's."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import NamedTuple, TypeVar

from catalog.numbers import grouped, plain
from pricing.engine.health.findings import Finding, FindingKind, Severity, gap, price_rises
from pricing.engine.margins import margin, round_margin
from pricing.engine.prices import SourceOffer
from pricing.engine.quantities import QuantityRange, join_ranges, show_quantities
from pricing.engine.quote.lookup import ProviderUnavailable
from pricing.engine.quote.pricer import Attempt, LineError, Price, Pricer
from pricing.engine.quote.tier_table import shown_table
from pricing.engine.rules.steps import Branch

A = TypeVar("A")
B = TypeVar("B")

_ROUNDING = 1.0051
"""Rounding moves a price by 0.5% at most. The rest allows for working with floats."""
_TINY = 1e-6
"""Under this a price may run out of decimals, and be moved by more."""


class Cost(NamedTuple):
    """A cost in the shopper's currency and unit, not rounded, with the offer that it comes from."""

    value: Decimal | Fraction
    source: SourceOffer


Costs = Sequence[QuantityRange[Cost | None]]


class Fault(NamedTuple):
    """A finding in one table, with the price that is wrong, or the list that is to be mended."""

    finding: Finding
    price: Price | None = None
    price_list: str | None = None


def own_faults(pricer: Pricer, *, needs_price: bool) -> Iterator[Fault]:
    """A table's own faults. `needs_price` is off for a product that is sold only as its variants."""
    table, unit = pricer.table, pricer.sales_unit.code
    prices = [tier.price for tier in table if tier.price]
    is_plain = len(prices) == len(table) and prices == sorted(prices, reverse=True)
    if is_plain and not pricer.context.shopper.store.first_list_display:
        return
    if not pricer.has_prices:
        if needs_price and all(tier.error == LineError.NO_PRICE for tier in table):
            message = f"No price at all. {_why_unpriced(pricer)}"
            yield Fault(Finding(FindingKind.UNPRICED, message, Severity.ERROR))
        return
    yield from (Fault(gap(tier.min, tier.max, unit, Severity.ERROR)) for tier in table if tier.is_gap)
    rows = ((tier.min, tier.max, tier.price) for tier in table)
    for finding in price_rises(rows, pricer.currency, pricer.item.price_basis(unit)):
        yield Fault(finding, next(tier.parts[0].value for tier in table if tier.min == finding.min))
    if pricer.context.shopper.store.first_list_display and (hidden := shown_table(pricer).hidden):
        starts = ", ".join(grouped(tier.min) for tier in hidden)
        message = f"The tier table hides that the price changes at {starts}."
        yield Fault(Finding(FindingKind.HIDDEN_BREAKS, message, cause=starts))
    for tier in table:
        if tier.price == 0 and any(source.offer.price for source in tier.sources):
            message = f"The price for {show_quantities(tier.min, tier.max, unit)} comes to nothing."
            yield Fault(Finding(FindingKind.FREE, message, min=tier.min, max=tier.max), tier.parts[0].value)


def margin_faults(pricer: Pricer, costs: Costs, min_margin: Decimal | None) -> Iterator[Fault]:
    """Where the price is under the cost, or leaves less than `min_margin` percent of itself."""
    lowest = min([tier.price for tier in pricer.table if tier.price is not None], default=inf)
    highest = max([float(cost.value) for _, _, cost in costs if cost], default=-inf)
    if float(lowest) * _cost_share(min_margin) > highest * _ROUNDING:
        return
    share = 1 - Fraction(min_margin or 0) / 100

    def judged(pair: tuple[Price, Cost | None]) -> tuple[FindingKind, Decimal, Decimal] | None:
        price, cost = pair
        if price.amount is None or cost is None or Fraction(price.amount) * share >= cost.value:
            return None
        # The cost as it would be charged. A price that rounding alone takes under the cost is at cost.
        exact = cost.source.as_exact_price()._replace(value=Fraction(cost.value))
        at_cost = exact.rounded(pricer.currency, pricer.rounded_per(exact))
        if price.amount < at_cost and price.amount < cost.value:
            return FindingKind.BELOW_COST, price.amount, at_cost
        return (FindingKind.LOW_MARGIN, price.amount, at_cost) if min_margin else None

    for low, high, (price, cost) in join_ranges(paired(_prices(pricer), costs), judged):
        if cost and (verdict := judged((price, cost))):
            kind, amount, at_cost = verdict
            shown = _show(pricer, amount, low, high)
            message = f"{shown} is under the cost of {_money(pricer, at_cost)}."
            if min_margin and kind == FindingKind.LOW_MARGIN:
                left = round_margin(max(margin(amount, cost.value) or Fraction(0), Fraction(0)), min_margin)
                message = (
                    f"{shown} leaves a margin of {plain(left)}% on the cost of "
                    f"{_money(pricer, at_cost)}. The minimum is {plain(min_margin)}%."
                )
            yield Fault(Finding(kind, message, min=low, max=high), price)


def public_faults(pricer: Pricer, guest: Pricer) -> Iterator[Fault]:
    """Where a customer pays more than a guest."""
    highest = max([tier.price for tier in pricer.table if tier.price is not None], default=0)
    if all(tier.price is None or tier.price >= highest for tier in guest.table):
        return

    def amounts(pair: tuple[Price, Price]) -> tuple[Decimal, Decimal] | None:
        own, public = pair[0].amount, pair[1].amount
        return (own, public) if own is not None and public is not None and own > public else None

    for low, high, pair in join_ranges(paired(_prices(pricer), _prices(guest)), amounts):
        if dearer := amounts(pair):
            own, public = _show(pricer, dearer[0], low, high), _money(pricer, dearer[1])
            message = f"{own} is more than the {public} that a guest pays."
            yield Fault(Finding(FindingKind.ABOVE_PUBLIC, message, min=low, max=high), pair[0])


def currency_faults(pricer: Pricer, home: Pricer) -> Iterator[Fault]:
    """Where a price comes from another list or path than in the store's currency, for want of its own.

    `home` is the same shopper's pricer in the store's currency.
    """
    if pricer.rate or not (pricer.has_prices and home.has_prices):
        return
    try:
        lacking = [
            code
            for usual, own in ((home.lookup.net, pricer.lookup.net), (home.lookup, pricer.lookup))
            for code, offers in usual.consulted.items()
            if offers.ranked and not own.competing_offers(code).ranked
        ]
    except ProviderUnavailable:
        return

    def passed_over(quantity: Decimal, price: Price, usual: Price) -> str | None:
        if price.amount is None or usual.amount is None:
            return None
        used = [source.price_list for source in usual.sources]
        if code := next((code for code in used if code in lacking), None):
            return code
        if used == [source.price_list for source in price.sources] and _paths(pricer, quantity) == _paths(
            home, quantity
        ):
            return None
        return next((code for code in lacking if home.lookup.winner(code, quantity)), None)

    pairs = paired(_parts(pricer), _parts(home)) if lacking else []
    for low, high, code in join_ranges(QuantityRange(a, b, passed_over(a, *pair)) for a, b, pair in pairs):
        if code:
            message = (
                f"In {pricer.currency}, the price for {show_quantities(low, high, pricer.sales_unit.code)} "
                f"passes over list “{pricer.context.shop.lists[code]}”, which has no offer in that currency."
            )
            yield Fault(Finding(FindingKind.CURRENCY_DIFFERS, message, min=low, max=high), price_list=code)


def has_close_tiers(pricer: Pricer) -> bool:
    """Whether a percentage off this table could, by rounding, give it a rise or a break that it lacks now."""
    exact = [(float(own.value), own) for part in _parts(pricer) if (own := part.value.exact)]
    return any(
        (after * _ROUNDING**2 > before or 0 < after < _TINY)
        and (one[:2] != other[:2] or pricer.item.price_per > 1)
        for (before, one), (after, other) in pairwise(exact)
    )


def safe_ratios(
    pricer: Pricer, costs: Costs, min_margin: Decimal | None, guest: Pricer | None
) -> tuple[float, float]:
    """The least and the most that a faultless table can be multiplied by, and surely stay faultless."""
    if has_close_tiers(pricer):
        return inf, 0
    least, most, share = 0.0, inf, _cost_share(min_margin)
    exact = [QuantityRange(a, b, float(own.exact.value) if own.exact else 0) for a, b, own in _parts(pricer)]
    for _, _, price in exact:
        least = max(least, _TINY / price) if price else least
    for _, _, (price, cost) in paired(exact, costs):
        if price and cost:
            least = max(least, float(cost.value) * _ROUNDING / (price * share) if share > 0 else inf)
    for _, _, (price, public) in paired(exact, _prices(guest)) if guest else ():
        if price and public.amount is not None:
            most = min(most, float(public.amount) / (price * _ROUNDING))
    return least, most


def _cost_share(min_margin: Decimal | None) -> float:
    """The most of a price that its cost may be."""
    return 1 - float(min_margin or 0) / 100


def _why_unpriced(pricer: Pricer) -> str:
    shopper = pricer.context.shopper
    if shopper.currency != shopper.store.currency and not pricer.context.rate:
        return f"There is none in {shopper.currency}, and no rate from {shopper.store.currency}."
    return pricer.table[0].parts[0].value.reason


def _paths(pricer: Pricer, quantity: Decimal) -> list[tuple[int, ...]]:
    """The places of the paths that are taken for a quantity."""
    attempts: list[Attempt] = []
    pricer.price(quantity, attempts)
    steps = (each for attempt in attempts for each in attempt.trace.steps)
    return [
        (*each.place, each.taken)
        for each in steps
        if isinstance(each.step, Branch) and each.taken is not None
    ]


def _prices(pricer: Pricer) -> list[QuantityRange[Price]]:
    return [QuantityRange(tier.min, tier.max, tier.parts[0].value) for tier in pricer.table]


def _parts(pricer: Pricer) -> list[QuantityRange[Price]]:
    return [part for tier in pricer.table for part in tier.parts]


def paired(
    first: Sequence[QuantityRange[A]], second: Sequence[QuantityRange[B]]
) -> list[QuantityRange[tuple[A, B]]]:
    """Two tables of all the sellable quantities as one, cut at the breaks of both. Empty if either is."""
    pairs = []
    left, right = iter(first), iter(second)
    one, other = next(left, None), next(right, None)
    while one and other:
        end = one.max if other.max is None else other.max if one.max is None else min(one.max, other.max)
        pairs.append(QuantityRange(max(one.min, other.min), end, (one.value, other.value)))
        one = next(left, None) if one.max == end else one
        other = next(right, None) if other.max == end else other
    return pairs


def _money(pricer: Pricer, amount: Decimal) -> str:
    return pricer.item.price_basis(pricer.sales_unit.code).show(amount, pricer.currency)


def _show(pricer: Pricer, amount: Decimal, low: Decimal, high: Decimal | None) -> str:
    return f"{_money(pricer, amount)} for {show_quantities(low, high, pricer.sales_unit.code)}"
