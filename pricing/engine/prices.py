"""A price on its way through lists and rules, or the reason that there is none."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from catalog.numbers import MAX_DECIMALS, MAX_DIGITS
from contracts.currencies import currency_decimals
from pricing.engine.assignments import Level
from pricing.engine.money import round_half_up
from pricing.engine.offers import Offer, TierMode

_TOO_LARGE = 10**MAX_DIGITS
_MAX_BITS = 8192
"""Bounds an exact fraction, which a rule that keeps squaring its price would grow without end."""


class SourceOffer(NamedTuple):
    """An offer that went into a price."""

    price_list: str
    offer: Offer
    tier_mode: TierMode
    level: Level | None = None
    """Where the list is assigned, if the offer came through the combined price list."""


class ExactPrice(NamedTuple):
    """A price that is not yet rounded. It is a fraction, so that a third times three is one."""

    value: Fraction
    extra_decimals: int = 0
    """The extra decimals of the finest offer or rounding step that went into it."""
    sources: tuple[SourceOffer, ...] = ()

    def rounded(self, currency: str) -> Decimal:
        """The price as it is charged: to the currency's decimals, plus its own extra ones."""
        return round_half_up(self.value, min(currency_decimals(currency) + self.extra_decimals, MAX_DECIMALS))


class NoPrice(NamedTuple):
    """The absence of a price, with a reason that completes “No price: …”."""

    reason: str


PriceSoFar = ExactPrice | NoPrice


def bounded(price: ExactPrice) -> PriceSoFar:
    """`price`, or no price if it has grown too large or too fine to keep."""
    numerator, denominator = price.value.as_integer_ratio()
    if abs(numerator) >= _TOO_LARGE * denominator or denominator.bit_length() > _MAX_BITS:
        return NoPrice("the result has too many digits")
    return price
