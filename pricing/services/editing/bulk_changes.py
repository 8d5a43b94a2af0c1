"""What a bulk change is asked to do, in a form that a job can store."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from catalog.numbers import grouped
from contracts.dates import show_moment
from pricing.engine.editing.bulk import PatternTier
from pricing.engine.editing.tier_pattern import show_pattern
from pricing.engine.rules.steps import FrozenModel, Number, Round
from pricing.engine.rules.wording import show_step


class Reprice(FrozenModel):
    """Change prices by a percentage, and then by an amount."""

    do: Literal["reprice"] = "reprice"
    percent: Number = Decimal(0)
    amount: Number = Decimal(0)

    def __str__(self) -> str:
        changes = [_signed(self.percent, "%"), _signed(self.amount, "")]
        return f"Change prices by {' and '.join(filter(None, changes))}" if any(changes) else "Round prices"


class AddTiers(FrozenModel):
    """Add a pattern's tiers above each product's first, or `replace` the tiers that are there."""

    do: Literal["tiers"] = "tiers"
    pattern: tuple[PatternTier, ...]
    replace: bool = False

    def __str__(self) -> str:
        return f"{'Replace the tiers with' if self.replace else 'Add the tiers'} {show_pattern(self.pattern)}"


class EndOffers(FrozenModel):
    """Stop offers from a moment on."""

    do: Literal["end"] = "end"
    moment: datetime
    """The first moment without the offers."""

    def __str__(self) -> str:
        return f"End offers on {show_moment(self.moment, end=True)}"


class Copy(FrozenModel):
    """Copy offers into another list or currency, perhaps marked up or down."""

    do: Literal["copy"] = "copy"
    to_list: str = ""
    """If blank, the same list."""
    currency: str = ""
    """If blank, each offer keeps its own."""
    percent: Number = Decimal(0)
    replace: bool = False

    def __str__(self) -> str:
        return "Copy prices" + (f" at {_signed(self.percent, '%')}" if self.percent else "")


class BulkChange(FrozenModel):
    """Which offers to change, what to do to them, and from when."""

    selection: dict[str, str]
    """The parameters of `OfferFilter`, of which `list` is needed."""
    action: Annotated[Reprice | AddTiers | EndOffers | Copy, Field(discriminator="do")]
    rounding: Round | None = None
    as_shown: bool = False
    """Whether an amount and a rounding are for prices as pages show them, such as per 100, or for one."""
    effective: datetime | None = None
    reason: str = ""

    def describe(self, detail: str = "") -> str:
        """The change set's reason: the user's own words, then what was done."""
        start = f", from {show_moment(self.effective)}" if self.effective else ""
        rounding = f" {show_step(self.rounding, lambda kind, code: code)}." if self.rounding else ""
        return f"{self.reason}\n{self.action}{detail}{start}.{rounding}".strip()


def _signed(number: Decimal, suffix: str) -> str:
    return f"{'−' if number < 0 else '+'}{grouped(abs(number))}{suffix}" if number else ""
