"""Excel's number formats: what kind of value they show, the text beside it, and how they spell a code."""

import locale
import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from babel.numbers import get_territory_currencies

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General', re.IGNORECASE)
_PARTS = re.compile(
    r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|\?/[0-9?]+|(?i:General|E[+-])|[0#?.,@]|(.)'
)
"""The groups are the parts of a number format that are shown as they stand."""
_SHARED_SIGN = re.compile(r"\[\$(?:\$|¥|￥|kr\.?)-(?:([0-9A-F]{3,4})|[a-z]{2,3}-([A-Z]{2}))\]", re.IGNORECASE)
"""A sign that several currencies have, with the locale that tells which: `[$$-1009]` is Canada's dollar."""
_DURATION = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_AMOUNT = re.compile(r"[,/]|e[+-]", re.IGNORECASE)
"""Thousands, a fraction or an exponent, none of which a code is written with."""
_BUILT_IN_KINDS = (
    dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "date")
    | dict.fromkeys([9, 10], "percent")
    | {46: "duration"}
)
_BUILT_IN_PICTURES = {2: "0.00"}


class NumberFormat(NamedTuple):
    """What a number format does to a number."""

    kind: str
    """`date`, `duration`, `percent` or `number`."""
    label: str = ""
    """The text beside a positive number: the `€` of `0.00 [$€-407]`."""
    picture: str = ""
    """The format itself, if it changes how a code is spelt, as `000000` does."""


PLAIN = NumberFormat("number")


def number_format(code: str | None, key: int = 0) -> NumberFormat:
    """The format with this `code` or, if the workbook gives none, the built-in one with this `key`."""
    if code is None:
        return NumberFormat(_BUILT_IN_KINDS.get(key, "number"), picture=_BUILT_IN_PICTURES.get(key, ""))
    parts = _positive_parts(code)
    label = " ".join("".join(part[part.lastindex] if part.lastindex else " " for part in parts).split())
    label = f"{label} {_local_currency(code)}".strip()
    bare = _LITERALS.sub("", code).lower()
    if "%" in bare:
        return NumberFormat("percent", label)
    if _DURATION.search(code):
        return NumberFormat("duration", label)
    if re.search("[dmyhs]", bare) and not re.search(r"#|(?<![.0])0", bare):
        return NumberFormat("date", label)
    placeholders = "".join(part[0] for part in parts if not part.lastindex and part[0][0] not in "[_*")
    spells = (label or placeholders.count("0") > 1) and not _AMOUNT.search(placeholders)
    return NumberFormat("number", label, code if spells else "")


def spelt(digits: str, picture: str) -> str:
    """A number's plain `digits` as the format `picture` shows them. None is dropped or rounded away."""
    whole, _, fraction = digits.partition(".")
    before, after = _places(picture)
    first = next((at for at, (is_digit, _) in enumerate(before) if is_digit), None)
    if first is None or not whole.isdigit():
        return digits
    shown = ""
    for at, (is_digit, text) in reversed(list(enumerate(before))):
        if is_digit:
            taken, whole = (whole, "") if at == first else (whole[-1:], whole[:-1])
            text = taken or text
        shown = text + shown
    fraction = fraction.ljust(sum(is_digit and text == "0" for is_digit, text in after), "0")
    if fraction and not after:
        return digits
    suffix = "".join(text for is_digit, text in after if not is_digit)
    return f"{shown}{'.' if fraction else ''}{fraction}{suffix}".strip()


def _local_currency(code: str) -> str:
    """The currency that a format's locale makes of a shared sign. Any dollar may be shown with the US's."""
    if not (match := _SHARED_SIGN.search(code)):
        return ""
    country = match[2] or locale.windows_locale.get(int(match[1], 16), "").partition("_")[2]
    return "" if country.upper() == "US" else " ".join(get_territory_currencies(country.upper())[-1:])


def _positive_parts(code: str) -> list[re.Match[str]]:
    return list(takewhile(lambda part: part[0] != ";", _PARTS.finditer(code)))


@lru_cache(maxsize=256)
def _places(picture: str) -> tuple[list[tuple[bool, str]], list[tuple[bool, str]]]:
    """The places before and after the point: whether each takes a digit, and what it shows without one."""
    sides: tuple[list[tuple[bool, str]], list[tuple[bool, str]]] = ([], [])
    side = sides[0]
    for part in _positive_parts(picture):
        if part.lastindex:
            side.append((False, part[part.lastindex]))
        elif part[0] == ".":
            side = sides[1]
        elif part[0].lower() in ("0", "#", "?", "general"):
            side.append((True, "0" if part[0] == "0" else ""))
    return sides
