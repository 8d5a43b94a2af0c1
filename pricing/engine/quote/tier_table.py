"""The tier table as a store shows it, and what a buyer reads from it: savings and better quantities."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from catalog.numbers import EXACT
from pricing.engine.money import line_total, percent_change
from pricing.engine.prices import SourceOffer
from pricing.engine.quantities import QuantityRange, as_one_range
from pricing.engine.quote.cart import CartLine, LinePrice, pool_of, price_cart
from pricing.engine.quote.combining import combined
from pricing.engine.quote.pricer import Price, Pricer, Tier, as_tiers
from pricing.engine.terms import NetPrices


class ShownTable(NamedTuple):
    """The tier table that shoppers see, and the breaks that it hides."""

    rows: list[Tier]
    """Gaps included."""
    hidden: list[Tier]
    """The true rows that start inside a shown one."""


def shown_table(pricer: Pricer) -> ShownTable:
    """The true table or, under `first_list` display, one with only the breaks of the first list and terms."""
    table = pricer.table
    by_rule = (
        part.value for tier in table for part in tier.parts if not isinstance(part.value.term, NetPrices)
    )
    source = next((source for price in by_rule for source in price.sources), None)
    if source is None or not pricer.context.shopper.store.first_list_display:
        return ShownTable(table, [])

    def list_tier(part: QuantityRange[Price]) -> tuple[Decimal | Fraction | None, object]:
        """A key that neighbours share in one tier of the first list, or outside it at one price."""
        price = part.value
        is_by_rule = price.amount is not None and not isinstance(price.term, NetPrices)
        listed = _first_list_price(pricer, source, part.min) if is_by_rule else None
        return (None, price.amount) if listed is None else (listed, price.term)

    runs = [list(run) for _, run in groupby((part for tier in table for part in tier.parts), list_tier)]
    rows = as_tiers([as_one_range(run) for run in runs])
    starts = {row.min for row in rows}
    return ShownTable(rows, [tier for tier in table if tier.min not in starts])


def _first_list_price(pricer: Pricer, first: SourceOffer, quantity: Decimal) -> Decimal | Fraction | None:
    """The price in the list that `first` came from, counting the combined price list as one list."""
    lookup = pricer.lookup
    found = combined(lookup, quantity) if first.level else lookup.winner(first.price_list, quantity)
    return found.price if found else None


class BetterBuy(NamedTuple):
    """A larger quantity that costs less in total."""

    quantity: Decimal
    unit_price: Decimal
    total: Decimal
    saves: Decimal


def lowest_price(tiers: Iterable[Tier]) -> Decimal | None:
    return min((tier.price for tier in tiers if tier.price is not None), default=None)


def higher_list_price(pricer: Pricer, price: Decimal, quantity: Decimal) -> Decimal | None:
    """The store's list price for `quantity`, if it is above the `price` charged."""
    listed = pricer.list_price(quantity)
    return listed if listed and listed > price else None


def tier_list_price(pricer: Pricer, tier: Tier) -> Decimal | None:
    """As `higher_list_price`, for a row of the table. None if the list price changes within the row."""
    if tier.price is None or any(
        each.min > tier.min and tier.covers(each.min) for each in pricer.list_prices
    ):
        return None
    return higher_list_price(pricer, tier.price, tier.min)


def saving(tiers: Sequence[Tier], price: Decimal | None) -> Decimal | None:
    """How many percent `price` is under the first price in `tiers`. Negative where it is dearer."""
    change = percent_change(next((tier.price for tier in tiers if tier.price is not None), None), price)
    return change.copy_negate() if change else None


def better_buy(pricer: Pricer, quantity: Decimal, pooled: Decimal | None = None) -> BetterBuy | None:
    """The larger quantity with the lowest total, if that is under the total for `quantity`.

    For a line that is priced at a `pooled` quantity, the rest of its pool helps to reach each tier.
    """
    reached = pooled or quantity
    price = pricer.charge(reached).amount
    if price is None:
        return None
    total = line_total(price, quantity, pricer.currency)
    # Within a tier the total only grows, so only the first quantity of each can be the best.
    options = [
        (line_total(tier.price, needed, pricer.currency), needed, tier.price)
        for tier in pricer.table
        if tier.price is not None and tier.min > reached
        for needed in [tier.min - (reached - quantity)]
    ]
    if not options or min(options)[0] >= total:
        return None
    best, start, unit_price = min(options)
    return BetterBuy(start, unit_price, best, EXACT.subtract(total, best))


def better_buys(lines: Sequence[CartLine]) -> list[BetterBuy | None]:
    """For each line of a cart, a larger quantity with which the whole cart costs less.

    More of one line moves the others in its pool, perhaps to a dearer tier or into a gap. So the pool is
    priced again with each suggestion, and `saves` is what all its lines save.
    """
    prices, pools = price_cart(lines), [pool_of(line) for line in lines]
    advice = []
    for index, (line, price, pool) in enumerate(zip(lines, prices, pools, strict=True)):
        better = better_buy(*line, price.pooled_quantity)
        if better and pool:
            others = [at for at, own in enumerate(pools) if own == pool and at != index]
            better = _in_pool(better, [(lines[at], prices[at]) for at in (index, *others)])
        advice.append(better)
    return advice


def _in_pool(better: BetterBuy, pool: Sequence[tuple[CartLine, LinePrice]]) -> BetterBuy | None:
    """A suggestion for the first line of `pool`, with the whole pool's saving; None if there is none."""
    (first, _), *others = pool
    lines = [first._replace(quantity=better.quantity), *(line for line, _ in others)]
    prices = [each.price.amount for each in price_cart(lines)]
    saves, currency = Decimal(0), first.pricer.currency
    for (old_line, old), line, new in zip(pool, lines, prices, strict=True):
        if old.price.amount is None:
            continue
        if new is None:
            return None
        saves += line_total(old.price.amount, old_line.quantity, currency)
        saves -= line_total(new, line.quantity, currency)
    return better._replace(saves=saves) if saves > 0 and prices[0] == better.unit_price else None


def nearest_priced(tiers: Sequence[Tier], quantity: Decimal) -> list[Decimal]:
    """For a quantity in a gap, the nearest one with a price on each side that has any."""
    priced = [tier for tier in tiers if tier.price is not None]
    below = [tier.max for tier in priced if tier.max is not None and tier.max < quantity]
    above = [tier.min for tier in priced if tier.min > quantity]
    return below[-1:] + above[:1]
