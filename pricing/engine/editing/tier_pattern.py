"""Tier patterns as people type them: “10+ at −5%, 50+ at −10%”."""

import re
from collections.abc import Iterable
from decimal import Decimal

from catalog.numbers import digits_fault, grouped
from pricing.engine.editing.bulk import PatternTier

MAX_BREAKS = 20
EXAMPLE = "10+ at -5%, 50+ at -10%"
_BREAK = re.compile(
    r"(?P<quantity>(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?) ?(?:\+ ?(?:at|:)?|at|:) ?"
    r"(?P<sign>[-−–+]?) ?(?P<percent>\d+(?:\.\d+)?) ?%(?P<off> ?off)?[,; ]*",
    re.IGNORECASE | re.ASCII,
)


def read_pattern(text: str) -> list[PatternTier]:
    """The tiers of a typed pattern, in order of quantity. Raises ValueError with a readable cause."""
    rest = " ".join(text.split())
    breaks: dict[Decimal, Decimal] = {}
    while rest or not breaks:
        found = _BREAK.match(rest)
        if found is None:
            raise ValueError(f"“{rest[:30]}” is not a pattern such as {EXAMPLE}.")
        quantity, percent = _read_break(found)
        if quantity in breaks:
            raise ValueError(f"The quantity {grouped(quantity)} is given twice.")
        if len(breaks) == MAX_BREAKS:
            raise ValueError(f"A pattern has at most {MAX_BREAKS} tiers.")
        breaks[quantity] = percent
        rest = rest[found.end() :]
    return [PatternTier(quantity=quantity, percent=breaks[quantity]) for quantity in sorted(breaks)]


def show_pattern(pattern: Iterable[PatternTier]) -> str:
    return ", ".join(
        f"{grouped(each.quantity)}+ at {'−' if each.percent < 0 else '+'}{grouped(abs(each.percent))}%"
        for each in pattern
    )


def _read_break(found: re.Match[str]) -> tuple[Decimal, Decimal]:
    quantity, percent = Decimal(found["quantity"].replace(",", "")), Decimal(found["percent"])
    for name, number in (("quantity", quantity), ("percentage", percent)):
        if fault := digits_fault(number):
            raise ValueError(f"A {name} {fault}.")
    if not quantity:
        raise ValueError("A tier starts at a quantity above zero.")
    if percent and not (found["sign"] or found["off"]):
        raise ValueError(f"Write -{percent}% for a discount, or +{percent}% for a surcharge.")
    return quantity, percent if found["sign"] == "+" and not found["off"] else -percent
