"""Rounding amounts of money, and writing them out. There is one rounding: half up."""

from decimal import Decimal
from fractions import Fraction

from catalog.numbers import EXACT, MAX_DECIMALS, decimals, plain
from contracts.currencies import currency_decimals, currency_symbol


def extra_decimals(amount: Decimal, currency: str) -> int:
    """The decimals of `amount` beyond those of its currency."""
    return max(decimals(amount) - currency_decimals(currency), 0)


def round_half_up(value: Fraction, places: int) -> Decimal:
    """A value of zero or more, rounded to `places` decimals."""
    numerator, denominator = value.as_integer_ratio()
    return EXACT.scaleb((2 * numerator * 10**places + denominator) // (2 * denominator), -places)


def round_price(value: Fraction, places: int) -> Decimal:
    """A computed price, rounded to `places` decimals or to as few more as keep it within 0.5%.

    0.9405 to two places is 0.94, but 0.016 stays 0.016. A price above zero never becomes zero.
    """
    return round_price_ratio(*value.as_integer_ratio(), places)


def round_price_ratio(numerator: int, denominator: int, places: int) -> Decimal:
    """`round_price` of a ratio that need not be reduced, which is quicker for many prices."""
    for kept in range(places, MAX_DECIMALS + 1):
        scaled = numerator * 10**kept
        rounded = (2 * scaled + denominator) // (2 * denominator)
        if 200 * abs(rounded * denominator - scaled) <= scaled:
            return EXACT.scaleb(rounded, -kept)
    return round_half_up(Fraction(numerator, denominator), MAX_DECIMALS) or EXACT.scaleb(1, -MAX_DECIMALS)


def line_total(unit_price: Decimal, quantity: Decimal, currency: str) -> Decimal:
    """Price times quantity, rounded to the currency's decimals."""
    smallest = EXACT.scaleb(1, -currency_decimals(currency))
    return EXACT.quantize(EXACT.multiply(unit_price, quantity), smallest)


def write_amount(amount: Decimal, currency: str) -> str:
    """An amount as files and JSON hold it: 7.00, or 0.5292. Never rounded."""
    whole, _, fraction = plain(amount).partition(".")
    fraction = fraction.ljust(currency_decimals(currency), "0")
    return f"{whole}.{fraction}" if fraction else whole


def show_money(amount: Decimal, currency: str) -> str:
    """An amount as people read it: $1,234.50, or $0.5292. Never rounded."""
    symbol = currency_symbol(currency)
    sign = "−" if amount < 0 else ""
    space = "\N{NO-BREAK SPACE}" if symbol[-1].isalpha() else ""
    return f"{sign}{symbol}{space}{Decimal(write_amount(amount.copy_abs(), currency)):,f}"


def percent_change(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    """How many percent `new` is above `old`, to one decimal; None where there is nothing to compare."""
    if not old or new is None:
        return None
    return EXACT.quantize(EXACT.divide(100 * (new - old), old), Decimal("0.1"))
