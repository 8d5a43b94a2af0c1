"""A price on its way through lists and rules, or the reason that there is none."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from catalog.numbers import MAX_DECIMALS, MAX_DIGITS
from contracts.currencies import currency_decimals
from pricing.engine.assignments import Level
from pricing.engine.conversions import ExchangeRate, UnitConversion
from pricing.engine.money import extra_decimals, round_price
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
    rate: ExchangeRate | None = None
    """Set where its list converted it from another currency."""
    units: UnitConversion | None = None
    """Set where it is in another unit than the one asked for."""

    @property
    def price(self) -> Decimal | Fraction:
        """The offer's exact price in the currency needed, for one of the asked unit."""
        price: Decimal | Fraction = self.offer.price
        for conversion in (self.rate, self.units):
            if conversion:
                price = Fraction(price) * conversion.factor
        return price

    def as_exact_price(self) -> "ExactPrice":
        offer = self.offer
        numerator, denominator = offer.price.as_integer_ratio()
        is_usual = 10 ** currency_decimals(offer.currency) % denominator == 0
        extra = 0 if is_usual else extra_decimals(offer.price, offer.currency)
        value = Fraction(self.price) if self.rate or self.units else Fraction(numerator, denominator)
        return ExactPrice(value, extra, (self,))


class ExactPrice(NamedTuple):
    """A price that is not yet rounded. It is a fraction, so that a third times three is one."""

    value: Fraction
    extra_decimals: int = 0
    """The extra decimals of the finest offer or rounding step that went into it."""
    sources: tuple[SourceOffer, ...] = ()

    def places(self, currency: str, per: int = 1) -> int:
        """Its decimals: the currency's, plus its own extra ones or, if more, two for a price `per` 100."""
        return min(currency_decimals(currency) + max(self.extra_decimals, len(str(per)) - 1), MAX_DECIMALS)

    def rounded(self, currency: str, per: int = 1) -> Decimal:
        """The price as it is charged: to its `places`, or to more where those would move it too far."""
        return round_price(self.value, self.places(currency, per))

    def times(self, factor: Fraction) -> "ExactPrice":
        return ExactPrice(self.value * factor, self.extra_decimals, self.sources)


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
