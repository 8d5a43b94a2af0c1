"""Currency codes, decimals and symbols, from the Unicode locale data that Babel ships."""

from functools import cache

from babel import numbers

DEFAULT_CURRENCY = "USD"
_LOCALE = "en_US"


@cache
def known_currencies() -> frozenset[str]:
    return frozenset(numbers.list_currencies())


def currency_fault(code: str) -> str | None:
    return None if code in known_currencies() else f"“{code}” is not a currency code such as USD or EUR."


@cache
def currency_decimals(code: str) -> int:
    return numbers.get_currency_precision(code)


@cache
def currency_symbol(code: str) -> str:
    return numbers.get_currency_symbol(code, _LOCALE)
