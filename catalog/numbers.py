"""The limits of the exact numbers that Tierbook stores, and how they are written as text."""

import unicodedata
from decimal import ROUND_HALF_UP, Context, Decimal

MAX_DECIMALS = 9
MAX_DIGITS = 15
"""SQLite keeps a number of this many significant digits exactly."""

EXACT = Context(prec=80, rounding=ROUND_HALF_UP)
"""Wide enough that a product of stored numbers loses nothing."""

_STORED = Context(prec=MAX_DIGITS)
_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)
_LOOKALIKES = str.maketrans("−–—’‘`", "---'''")


def plain(number: Decimal) -> str:
    """`number` with no exponent and no trailing zeros."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def narrow(text: str) -> str:
    """`text` with plain digits, spaces, dashes and apostrophes. Fractions and powers stay as they are."""
    if text.isascii():
        return text
    letters = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(letters).translate(_LOOKALIKES)


def grouped(number: Decimal) -> str:
    """`number` for people to read: 1,250.5."""
    return f"{Decimal(plain(number)):,f}"


def counted(count: int, noun: object, plural: object = "") -> str:
    """“1 offer”, “1,250 offers”. `plural` is for a noun that does not just take an s."""
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def decimals(number: Decimal) -> int:
    """How many decimals `number` has, trailing zeros not counted."""
    return len(plain(number).partition(".")[2])


def digits_fault(number: Decimal) -> str | None:
    """Why `number` cannot be stored exactly, such as “has more than 9 decimals”; None if it can."""
    if not number.is_finite():
        return "is not a number"
    if number and number.adjusted() >= MAX_DIGITS:
        return f"has more than {MAX_DIGITS} digits"
    if EXACT.quantize(number, _FINEST) != number:
        return f"has more than {MAX_DECIMALS} decimals"
    if _STORED.plus(number) != number:
        return f"has more than {MAX_DIGITS} significant digits"
    return None
