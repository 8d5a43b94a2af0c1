"""The tier table that a store shows, which under `first_list` display leaves breaks out."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from catalog.numbers import EXACT
from pricing.engine.amounts import SourceOffer
from pricing.engine.money import line_total, percent_change
from pricing.engine.quantities import Span, spans_at
from pricing.engine.quote.combining import combined
from pricing.engine.quote.pricer import Price, Pricer, Tier, as_tiers


class ShownTable(NamedTuple):
    rows: list[Tier]
    """Gaps included."""
    hidden: list[Tier]
    """The true rows that start inside a shown one."""


def shown_table(pricer: Pricer) -> ShownTable:
    table = pricer.table
    origin = next((origin for tier in table for origin in tier.origins), None)
    if origin is None or not pricer.context.shopper.store.first_list_display:
        return ShownTable(table, [])

    def list_tier(part: Span[Price]) -> tuple[Decimal | None, Decimal | None]:
        """Equal for neighbours in one tier of the first list. Quantities outside it stay as they are."""
        listed = None if part.value.amount is None else _first_list_price(pricer, origin, part.min)
        return (None, part.value.amount) if listed is None else (listed, None)

    runs = [list(run) for _, run in groupby((part for tier in table for part in tier.parts), list_tier)]
    rows = as_tiers([Span(run[0].min, run[-1].max, run[0].value) for run in runs])
    starts = {row.min for row in rows}
    return ShownTable(rows, [tier for tier in table if tier.min not in starts])


def _first_list_price(pricer: Pricer, first: SourceOffer, quantity: Decimal) -> Decimal | None:
    """A price that came through the combined price list has that as its first list."""
    lookup = pricer.lookup
    found = combined(lookup, quantity) if first.level else lookup.origin(first.price_list, quantity)
    return found.offer.price if found else None


class BetterBuy(NamedTuple):
    """A larger quantity that costs less in total."""

    quantity: Decimal
    unit_price: Decimal
    total: Decimal
    saves: Decimal


def lowest_price(tiers: Iterable[Tier]) -> Decimal | None:
    return min((tier.price for tier in tiers if tier.price is not None), default=None)


def saving(tiers: Sequence[Tier], price: Decimal | None) -> Decimal | None:
    """How many percent `price` is under the first price in `tiers`. Negative where it is dearer."""
    change = percent_change(next((tier.price for tier in tiers if tier.price is not None), None), price)
    return change.copy_negate() if change else None


def holds(tier: Tier, quantity: Decimal) -> bool:
    return tier.min <= quantity and (tier.max is None or quantity <= tier.max)


def better_buy(pricer: Pricer, quantity: Decimal) -> BetterBuy | None:
    """The larger quantity with the lowest total, if that is under the total for `quantity`."""
    price = pricer.charge(quantity).amount
    if price is None:
        return None
    total = line_total(price, quantity, pricer.currency)
    # Within a tier the total only grows, so only the first quantity of each can be the best.
    options = [
        (line_total(tier.price, tier.min, pricer.currency), tier.min, tier.price)
        for tier in pricer.table
        if tier.price is not None and tier.min > quantity
    ]
    if not options or min(options)[0] >= total:
        return None
    best, start, unit_price = min(options)
    return BetterBuy(start, unit_price, best, EXACT.subtract(total, best))


def nearest_priced(tiers: Sequence[Tier], quantity: Decimal) -> list[Decimal]:
    """For a quantity in a gap, the nearest one with a price on each side that has any."""
    priced = [tier for tier in tiers if tier.price is not None]
    below = [tier.max for tier in priced if tier.max is not None and tier.max < quantity]
    above = [tier.min for tier in priced if tier.min > quantity]
    return below[-1:] + above[:1]


class PricePair(NamedTuple):
    first: Price
    second: Price
    one_currency: bool

    @property
    def differs(self) -> bool:
        """Amounts in two currencies cannot be the same."""
        if self.first.amount is None and self.second.amount is None:
            return False
        return self.first.amount != self.second.amount or not self.one_currency

    @property
    def change(self) -> Decimal | None:
        """From the first price to the second, where both are there and in one currency."""
        if self.first.amount is None or self.second.amount is None or not self.one_currency:
            return None
        return EXACT.subtract(self.second.amount, self.first.amount)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.first.amount, self.second.amount) if self.one_currency else None


def side_by_side(first: Pricer, second: Pricer) -> list[Span[PricePair]]:
    """Both must price the same product in the same unit."""
    one_currency = first.currency == second.currency
    starts = {tier.min for pricer in (first, second) for tier in pricer.table}
    return spans_at(
        starts, first.sales_unit, lambda at: PricePair(first.price(at), second.price(at), one_currency)
    )
