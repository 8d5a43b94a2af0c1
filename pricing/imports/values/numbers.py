"""Numbers and amounts of money, as people and spreadsheets write them."""

import re
from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from catalog.file_problems import CellError
from catalog.numbers import EXACT, MAX_DECIMALS, MAX_DIGITS, digits_fault, narrow, plain
from contracts.currencies import currency_symbol, known_currencies
from pricing.imports.tables.cells import Cell, cell_text
from pricing.imports.tables.table import header_key

_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)
_AMOUNT = re.compile(
    r"(\D*?)((?:(?<!\w)[.,])?[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][+-]?[0-9]{1,3})?)(?:[.,]-{1,2}|[.,])?(\D*)"
)
"""What comes before the digits, the digits, and what follows. The point of `Rs.500` is the sign's."""
_GROUPS = r"[1-9][0-9]{{0,2}}(?P<mark>[{0}' ])(?:[0-9]{{3}}(?P=mark))*[0-9]{{3}}"
_LAKHS = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
_WELL_FORMED = {
    "point": re.compile(rf"(?:[0-9]*|{_GROUPS.format(',')}|{_LAKHS})(?:\.[0-9]+)?"),
    "comma": re.compile(rf"(?:[0-9]*|{_GROUPS.format('.')})(?:,[0-9]+)?"),
}
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_LOCAL_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BRL DOP JMD TTD BBD BSD BZD FJD NAD XCD",
    "£": "GBP EGP GIP",
    "¥": "JPY CNY",
    "US$": "USD",
    "C$": "CAD",
    "AU$": "AUD",
    "S$": "SGD",
    "KR": "SEK NOK DKK ISK",
    "FR": "CHF",
    "SFR": "CHF",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "FT": "HUF",
    "LEI": "RON",
    "R": "ZAR",
    "RM": "MYR",
    "RP": "IDR",
    "RS": "INR PKR LKR NPR",
    "TL": "TRY",
    "₺": "TRY",
    "₽": "RUB",
    "РУБ": "RUB",
    "₴": "UAH",
    "฿": "THB",
    "₦": "NGN",
    "元": "CNY TWD",
    "RMB": "CNY",
    "円": "JPY",
    "원": "KRW",
    "EURO": "EUR",
}
_DASHES = re.compile(r"'?[$€£]? *-[- ]*[$€£]?")
_ON_REQUEST_WORDS = (
    "call callus callforprice callforpricing callforquote pleasecall contactus ask enquire inquire quote "
    "requestquote requestaquote rfq poa por tba tbc tbd onrequest uponrequest priceonrequest "
    "onapplication priceonapplication noprice aufanfrage preisaufanfrage aa aanfrage anfrage tagespreis "
    "surdemande prixsurdemande surdevis nousconsulter nc consultar aconsultar consultarprecio "
    "surichiesta arichiesta prezzosurichiesta opaanvraag prijsopaanvraag nazapytanie cenanazapytanie "
    "позапросу ценапозапросу договорная 面议 询价 电议 待定"
)
_ON_REQUEST = frozenset(map(header_key, _ON_REQUEST_WORDS.split()))
_NO_LIMIT = frozenset(
    ["", "-", "∞", "inf", "infinity", "infinite", "unlimited", "no limit", "none", "and up"]
)


class CellAmount(NamedTuple):
    """The number in a cell, and whether it had to be `rounded` to be stored."""

    value: Decimal
    sign: str = ""
    """The currency sign or code beside the number."""
    rounded: bool = False


@cache
def currency_signs() -> dict[str, frozenset[str]]:
    """The currencies that each sign or code, in capitals, may stand for."""
    signs = defaultdict(set, {sign: set(codes.split()) for sign, codes in _LOCAL_SIGNS.items()})
    for code in known_currencies():
        signs[code].add(code)
        signs[currency_symbol(code).upper()].add(code)
    return {sign: frozenset(codes) for sign, codes in signs.items()}


def keyword(text: str) -> str:
    """`text` without what varies in typing a word: case, width, spacing and a full stop."""
    return " ".join(narrow(text).casefold().split()).removesuffix(".")


def proven_mark(text: str) -> str | None:
    """The decimal mark, if `text` is a number with one of them and not with the other."""
    match = _AMOUNT.fullmatch(narrow(text.strip())[:100])
    if not match or any(sign and sign not in currency_signs() for sign in (_sign(match[1]), _sign(match[3]))):
        return None
    readings = _readings(match[2])
    return next(iter(readings)) if len(readings) == 1 else None


def read_amount(cell: Cell, mark: str, *, unsure: bool = False) -> CellAmount | None:
    """A price, or None for a blank. Raises CellError.

    `mark` is the file's decimal mark, or blank if it has none. While the file is `unsure`, or has no
    mark, a number that can be read in two ways is an error.
    """
    if isinstance(cell, date):
        raise CellError("This is a date, not a number. A spreadsheet may have converted it.")
    text = narrow(cell_text(cell))
    if not text:
        return None
    if "%" in text:
        raise CellError("This is a percentage, not an amount. Discounts and mark-ups belong in a price rule.")
    match = _AMOUNT.fullmatch(text) if len(text) < 400 else None
    if not match:
        raise CellError("This is not a number.")
    sign = _currency_sign(match[1], match[3])
    value = Decimal(match[2]) if isinstance(cell, float) else _value(match[2], mark, unsure)
    return _rounded(value)._replace(sign=sign)


def read_quantity(cell: Cell, mark: str, *, unsure: bool = False) -> Decimal | None:
    amount = read_amount(cell, mark, unsure=unsure)
    if amount and amount.sign:
        raise CellError("This is an amount of money, not a quantity.")
    if amount and amount.rounded:
        raise CellError(f"A quantity has at most {MAX_DECIMALS} decimals.")
    return amount.value if amount else None


def divided(amount: CellAmount, size: Decimal) -> CellAmount:
    """The price of one, from that of `size`. Raises CellError if it is too small to store."""
    share = _rounded(EXACT.divide(amount.value, size))
    return CellAmount(share.value, amount.sign, amount.rounded or share.rounded)


def is_no_price(cell: Cell) -> bool:
    """Whether a cell says that there is no price, as `-`, `Call` and `POA` do."""
    if not isinstance(cell, str) or len(cell) > 40 or any(map(str.isdigit, cell)):
        return False
    return bool(_DASHES.fullmatch(narrow(cell).strip())) or header_key(cell) in _ON_REQUEST


def is_no_limit(cell: Cell) -> bool:
    """Whether a maximum says that there is none, as `Inf` does."""
    return isinstance(cell, str) and keyword(cell).lstrip("'+") in _NO_LIMIT and cell.strip() != ""


def possible_values(cell: Cell) -> list[float]:
    """Roughly what a cell may be worth under either decimal mark: for evidence, never for a price."""
    if isinstance(cell, float):
        return [cell]
    match = _AMOUNT.fullmatch(narrow(cell.strip())) if isinstance(cell, str) and len(cell) < 40 else None
    if not match or any(sign and sign not in currency_signs() for sign in (_sign(match[1]), _sign(match[3]))):
        return []
    return sorted({float(value) for value in _readings(match[2]).values()})


def _rounded(value: Decimal) -> CellAmount:
    """`value` rounded to the decimals that can be stored. Raises CellError if it is too large or small."""
    kept = value if value and value.adjusted() >= MAX_DIGITS else EXACT.quantize(value, _FINEST)
    if fault := digits_fault(kept):
        raise CellError(f"The number {fault}.")
    if value and not kept:
        raise CellError(f"The number is too small: with {MAX_DECIMALS} decimals it would be zero.")
    return CellAmount(Decimal(plain(kept)), rounded=kept != value)


def _sign(text: str) -> str:
    return text.strip(" +").removesuffix(".").upper()


def _currency_sign(before: str, after: str) -> str:
    if "-" in before or after.strip().startswith("-") or ("(" in before and ")" in after):
        raise CellError("The number cannot be negative.")
    signs = [sign for sign in (_sign(before), _sign(after)) if sign]
    if any(sign not in currency_signs() for sign in signs):
        raise CellError("This is not a number: there is other text in the cell.")
    if len(signs) == 2 and not currency_signs()[signs[0]] & currency_signs()[signs[1]]:
        raise CellError("This names two different currencies.")
    return min(signs, key=lambda sign: len(currency_signs()[sign]), default="")


def _readings(digits: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes `digits` a well-formed number."""
    body, _, exponent = digits.lower().partition("e")
    readings = {}
    for mark, pattern in _WELL_FORMED.items():
        number = body.translate(_TO_PLAIN[mark])
        if pattern.fullmatch(body) and not (exponent and len(number) != len(body)):
            readings[mark] = Decimal(f"{number}e{exponent or 0}")
    return readings


def _value(digits: str, mark: str, unsure: bool) -> Decimal:
    readings = _readings(digits)
    if not readings:
        raise CellError("This is not a number: its digits are not grouped in threes.")
    if mark and mark not in readings:
        raise CellError(f"This does not fit the file's decimal mark, which is a {mark}.", option="decimal")
    values = sorted(set(readings.values()))
    if len(values) > 1 and (unsure or not mark):
        cause = "the file uses both decimal marks" if mark else "nothing in the file settles the decimal mark"
        raise CellError(
            f"This could be {plain(values[0])} or {plain(values[1])}, and {cause}.", option="decimal"
        )
    return readings[mark] if mark else values[0]
