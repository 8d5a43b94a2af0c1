"""A table of old prices beside new ones, in a workbook that is fit to send."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from django.utils import timezone

from contracts.dates import show_moment
from pricing.engine.impact.moves import ChangedTier
from pricing.engine.money import percent_change
from pricing.engine.products import Item
from pricing.exports.workbook import Cell, Column, ColumnKind, tier_columns

CHANGES_ONLY = "Only the prices that change are listed. Each is for one unit, at the quantities beside it."


def show_day(moment: datetime) -> str:
    """A moment to come keeps its time of day, if it has one. One that has passed is just its day."""
    return show_moment(moment) if moment > timezone.now() else show_moment(moment).partition(",")[0]


def change_columns(currency: str, *, categories: bool) -> list[Column]:
    return [
        *tier_columns(categories=categories),
        Column(f"Old price ({currency})", ColumnKind.MONEY),
        Column(f"New price ({currency})", ColumnKind.MONEY),
        Column("Change", ColumnKind.PERCENT),
        Column("Note"),
    ]


def change_rows(
    item: Item,
    tiers: Iterable[ChangedTier],
    currency: str,
    *,
    category: tuple[str, ...] | None,
    unit_names: Mapping[str, str],
) -> list[list[Cell]]:
    """One product's rows. `category` is None in a table that has no column for it."""
    names = [item.sku, item.name, *([] if category is None else [" › ".join(category)])]
    return [
        [
            *names,
            unit_names.get(tier.unit, tier.unit),
            *(tier.min, tier.max, tier.old, tier.new),
            percent_change(tier.old, tier.new),
            _note(item, tier, currency),
        ]
        for tier in tiers
    ]


def _note(item: Item, tier: ChangedTier, currency: str) -> str:
    if tier.new is None:
        return "No longer priced"
    basis = item.price_basis(tier.unit)
    per_many = f"Now {basis.show(tier.new, currency)}" if basis.label else ""
    return ". ".join(filter(None, ["Newly priced" if tier.old is None else "", per_many]))
