"""What a check finds, and the findings that any tier table can give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from enum import StrEnum
from hashlib import blake2b
from itertools import pairwise
from typing import NamedTuple

from contracts.periods import ALWAYS, Period, joined
from pricing.engine.price_basis import PriceBasis
from pricing.engine.quantities import show_quantities

PriceRow = tuple[Decimal, Decimal | None, Decimal | None]
"""A row of a tier table: its minimum, maximum and price."""


class FindingKind(StrEnum):
    """The faults that checks look for. docs/findings.md says what each means."""

    GAP = "gap"
    UNPRICED = "unpriced"
    RULE_GAP = "rule_gap"
    OVERLAP = "overlap"
    NEVER_USED = "never_used"
    PRICE_RISES = "price_rises"
    BELOW_COST = "below_cost"
    HIDDEN_BREAKS = "hidden_breaks"
    IGNORED_STEP = "ignored_step"
    LOW_MARGIN = "low_margin"
    FREE = "free"
    ABOVE_PUBLIC = "above_public"
    CURRENCY_DIFFERS = "currency_differs"
    NEVER_WINS = "never_wins"
    DEAD_PATH = "dead_path"
    UNUSED_AUDIENCE = "unused_audience"
    SCOPE_WIDENS = "scope_widens"
    UNCHECKED = "unchecked"


COST_KINDS = (FindingKind.BELOW_COST, FindingKind.LOW_MARGIN)
"""The kinds whose messages tell a cost."""


class Severity(StrEnum):
    ERROR = "error"
    """It blocks a purchase."""
    WARNING = "warning"


class Finding(NamedTuple):
    """A fault that a check found, with the product, quantities, period and shoppers that it is about."""

    kind: FindingKind
    message: str
    """What is wrong, without the product or the period."""
    severity: Severity = Severity.WARNING
    sku: str = ""
    min: Decimal | None = None
    max: Decimal | None = None
    period: Period = ALWAYS
    currency: str = ""
    unit: str = ""
    market: str = ""
    audience: str = ""
    cause: str = ""
    """What tells it from others of its kind in the same place, without any amount. It is never shown."""


def digest(*values: object) -> str:
    """32 characters that stand for the text of `values`."""
    return blake2b("\n".join(map(str, values)).encode(errors="replace"), digest_size=16).hexdigest()


def gap(low: Decimal, high: Decimal | None, unit: str, severity: Severity) -> Finding:
    return Finding(
        FindingKind.GAP, f"No price for {show_quantities(low, high, unit)}.", severity, min=low, max=high
    )


def price_rises(rows: Iterable[PriceRow], currency: str, basis: PriceBasis) -> Iterator[Finding]:
    """A finding for each row of a tier table that costs more per unit than the priced row before."""
    priced = [(low, high, price) for low, high, price in rows if price is not None]
    for (_, _, before), (low, high, price) in pairwise(priced):
        if price > before:
            old, new = basis.show(before, currency), basis.show(price, currency)
            message = f"The price rises from {old} to {new} for {show_quantities(low, high, basis.unit)}."
            yield Finding(FindingKind.PRICE_RISES, message, min=low, max=high)


def over_time(findings: Iterable[Finding]) -> list[Finding]:
    """`findings`, given in order of time, with each that goes on through several periods made one."""
    periods: dict[Finding, list[Period]] = defaultdict(list)
    for finding in findings:
        periods[finding._replace(period=ALWAYS)].append(finding.period)
    return [finding._replace(period=period) for finding, parts in periods.items() for period in joined(parts)]
