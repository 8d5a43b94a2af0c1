"""Ranges of quantities (`10-49`, `50+`), and cells that hold several tiers."""

import re

from catalog.file_problems import CellError, quoted
from catalog.numbers import narrow

_NUMBER = r"[0-9]+(?:[.,][0-9]+|[' ][0-9]{3})*"
_RANGES = [
    re.compile(rf"(?:from )?(?P<low>{_NUMBER}) ?(?:-|~|\.\.|to|bis) ?(?P<high>{_NUMBER})"),
    re.compile(
        rf"(?P<low>{_NUMBER}) ?(?:\+|(?:-|~|to) ?(?:inf|∞)?|(?:or|and|&) (?:more|up|above|over))?(?P<high>)"
    ),
    re.compile(rf"(?:>=|≥|from|ab|dès|desde|da|vanaf|od|от) ?(?P<low>{_NUMBER})(?P<high>)"),
    re.compile(rf"(?P<low>)(?:<=|≤|up to|bis) ?(?P<high>{_NUMBER})"),
]
_CLEAR_BREAK = re.compile(r"[;|\r\n]")
_COMMA_BREAK = re.compile(r",(?= *[0-9.]+ *(?:[-~] *[0-9.]*|\+)? *:)")
_PADDED = re.compile(r"0[0-9]")
"""The end of `1,000` cut at its comma, or the minutes of a tier that a spreadsheet took for a time."""
_USUAL_TIER = r"([1-9][0-9]*(?:-[0-9]*)?):((?:0|[1-9][0-9]*)(?:\.[0-9]+)?)"
_USUAL_CELL = re.compile(rf"(?:{_USUAL_TIER}(?:,|\Z))+").fullmatch
_USUAL_TIERS = re.compile(_USUAL_TIER).findall


def split_range(text: str) -> tuple[str, str] | None:
    """The two ends of a range as they are written; an open end is blank. A lone number is a minimum."""
    text = " ".join(narrow(text).lower().split())
    for pattern in _RANGES:
        if len(text) < 80 and (match := pattern.fullmatch(text)):
            return match["low"] or "0", match["high"]
    return None


def split_tiers(text: str) -> list[tuple[str, str]]:
    """The range and the price of each tier of `20-180:0.0046,200-:0.0038`. Raises CellError."""
    if len(text) < 2000 and _USUAL_CELL(text):
        return _USUAL_TIERS(text)
    text = narrow(text).strip(" ,;|\r\n")
    tiers = []
    for tier in (_CLEAR_BREAK if _CLEAR_BREAK.search(text) else _COMMA_BREAK).split(text):
        quantities, _, price = tier.partition(":")
        quantities, price = quantities.strip(), price.strip(" ,")
        if not quantities and not price and ":" not in tier:
            continue
        if not quantities or not price or ":" in price or _PADDED.match(quantities) or _PADDED.match(price):
            raise CellError(f"{quoted(tier.strip())} is not a tier such as 20-180:0.0046.")
        tiers.append((quantities, price))
    return tiers


def prices_with_mark(text: str) -> list[str]:
    """The prices in a cell of tiers that can prove a decimal mark. A comma before a tier proves nothing."""
    try:
        prices = [price for _, price in split_tiers(text)]
    except CellError:
        return []
    if _CLEAR_BREAK.search(text):
        return prices
    return [price for price in prices[:-1] if "," not in price] + prices[-1:]
