"""The tier table that a store shows, which under `first_list` display leaves breaks out."""

from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from pricing.engine.combining import combined
from pricing.engine.pricer import Price, Pricer, Tier, as_tiers
from pricing.engine.tiers import Span
from pricing.engine.values import Origin


class Display(NamedTuple):
    rows: list[Tier]
    """Gaps included."""
    hidden: list[Tier]
    """The true rows that start inside a shown one."""


def display(pricer: Pricer) -> Display:
    table = pricer.table
    origin = next((origin for tier in table for origin in tier.origins), None)
    if origin is None or not pricer.visit.shopper.store.first_list_display:
        return Display(table, [])

    def list_tier(part: Span[Price]) -> tuple[Decimal | None, Decimal | None]:
        """Equal for neighbours in one tier of the first list. Quantities outside it stay as they are."""
        listed = None if part.value.amount is None else _first_list_price(pricer, origin, part.min)
        return (None, part.value.amount) if listed is None else (listed, None)

    runs = [list(run) for _, run in groupby((part for tier in table for part in tier.parts), list_tier)]
    rows = as_tiers([Span(run[0].min, run[-1].max, run[0].value) for run in runs])
    starts = {row.min for row in rows}
    return Display(rows, [tier for tier in table if tier.min not in starts])


def _first_list_price(pricer: Pricer, first: Origin, quantity: Decimal) -> Decimal | None:
    """A price that came through the combined price list has that as its first list."""
    lookup = pricer.lookup
    found = combined(lookup, quantity) if first.level else lookup.origin(first.price_list, quantity)
    return found.offer.price if found else None
