"""What a tier table means for a buyer: the best price, what a tier saves, and a better quantity."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from catalog.numbers import EXACT
from pricing.engine.money import line_total
from pricing.engine.pricer import Pricer, Tier
from pricing.engine.review import percent_change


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
