"""How one product's prices and costs differ between two versions of the shop, for all shoppers at once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from catalog.numbers import MAX_DECIMALS
from contracts.periods import Period
from pricing.engine.health.price_groups import PriceGroup, ProductPrices
from pricing.engine.health.roster import Mask, Roster
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit

Table = Sequence[QuantityRange[Any]]
Amounts = tuple[Decimal | None, Decimal | None, Fraction | None, Fraction | None]
"""The price before and after, then the cost before and after."""


class Move(NamedTuple):
    """Quantities of a product whose price or cost a change moves, gives or takes away, for some shoppers."""

    item: Item
    members: Mask
    currency: str
    market: str
    unit: str
    period: Period
    min: Decimal
    max: Decimal | None
    before: Decimal | None
    after: Decimal | None
    cost_before: Fraction | None
    cost_after: Fraction | None


def product_moves(
    old: ProductPrices | None, new: ProductPrices | None, roster: Roster, compared: Mask
) -> list[Move]:
    """All the moves of one product for the spells in `compared`. None is a version that lacks the product."""
    item = (new or old).item  # type: ignore[union-attr]
    units = _paired_units(old.item.sales_units if old else (), new.item.sales_units if new else ())
    moves = []
    for was, now, members in _paired_groups(old.groups if old else (), new.groups if new else (), compared):
        group = now or was
        assert group is not None
        moments = {*(was.moments if was else ()), *(now.moments if now else ())}
        found = [
            Move(item, present, group.currency, group.market, common.code, period, low, high, *amounts)
            for present, period in _periods(roster, members, moments)
            for old_unit, new_unit, common in units
            for low, high, amounts in _differences(
                _tables(was, old_unit, period.some_moment), _tables(now, new_unit, period.some_moment), common
            )
        ]
        moves += _joined_in_time(found) if moments else found
    return moves


def _paired_groups(
    old: Sequence[PriceGroup], new: Sequence[PriceGroup], compared: Mask
) -> Iterator[tuple[PriceGroup | None, PriceGroup | None, Mask]]:
    """Each set of spells that is in one group before and in one after. None is being in no group."""
    unpaired: dict[tuple[str, str], dict[Mask, PriceGroup]] = defaultdict(dict)
    for group in old:
        if members := group.members & compared:
            unpaired[group.currency, group.market][members] = group
    for group in new:
        rest, earlier = group.members & compared, unpaired[group.currency, group.market]
        for members in [rest] if rest in earlier else [each for each in earlier if each & rest]:
            was = earlier.pop(members)
            yield was, group, members & rest
            if others := members & ~rest:
                earlier[others] = was
            rest &= ~members
        if rest:
            yield None, group, rest
    for earlier in unpaired.values():
        yield from ((was, None, members) for members, was in earlier.items())


def _paired_units(
    old: Sequence[SalesUnit], new: Sequence[SalesUnit]
) -> list[tuple[SalesUnit | None, SalesUnit | None, SalesUnit]]:
    """Each unit as it was and as it will be, with the quantities that are sellable both ways."""
    was, now = ({unit.code: unit for unit in units} for units in (old, new))
    return [
        (was.get(code), now.get(code), _common(was.get(code, unit), unit))
        for code, unit in (was | now).items()
    ]


def _common(one: SalesUnit, other: SalesUnit) -> SalesUnit:
    if one == other:
        return one
    steps = (int(unit.step.scaleb(MAX_DECIMALS)) for unit in (one, other))
    step = Decimal(math.lcm(*steps)) / 10**MAX_DECIMALS
    return SalesUnit(one.code, step, SalesUnit(one.code, step, step).round_up(max(one.first, other.first)))


def _periods(roster: Roster, members: Mask, moments: set[Any]) -> Iterator[tuple[Mask, Period]]:
    """Time cut at `moments`: each part with the spells that reach into it, from when the first does."""
    for period in roster.span.split(moments) if moments else [roster.span]:
        present = members & roster.during(period) if moments else members
        if present & roster.at(period.some_moment):
            yield present, period
        elif present:
            start = min(own.some_moment for own in roster.periods(present, period))
            yield present, Period(start, period.end)


def _tables(group: PriceGroup | None, unit: SalesUnit | None, at: datetime) -> tuple[Table, Table]:
    """A group's prices and its costs."""
    return (group.table(unit, at), group.costs(unit, at)) if group and unit else ((), ())


def _differences(
    old: tuple[Table, Table], new: tuple[Table, Table], unit: SalesUnit
) -> list[tuple[Decimal, Decimal | None, Amounts]]:
    """The ranges of quantities in which the price differs, or the cost of what has a price."""
    if old == new:
        return []
    tables = (old[0], new[0], old[1], new[1])
    starts = sorted({unit.round_up(start) for start in {row.min for table in tables for row in table}})
    found: list[tuple[Decimal, Decimal | None, Amounts]] = []
    last = None
    for start, amounts in zip(starts, zip(*(_values(t, starts) for t in tables), strict=True), strict=True):
        if amounts == last:
            continue
        if found and found[-1][1] is None:
            found[-1] = (found[-1][0], start - unit.step, found[-1][2])
        before, after, cost_before, cost_after = last = amounts
        if before != after or (after is not None and cost_before != cost_after):
            found.append((start, None, amounts))
    return found


def _values(table: Table, quantities: Sequence[Decimal]) -> list[Any]:
    """A table's value at each of `quantities`, which are in order."""
    values, value, row = [], None, 0
    for quantity in quantities:
        while row < len(table) and table[row].min <= quantity:
            value, row = table[row].value, row + 1
        values.append(value)
    return values


def _joined_in_time(moves: list[Move]) -> list[Move]:
    """`moves`, given in order of time, with each that goes on through several periods made one."""
    runs: dict[tuple[Any, ...], list[Move]] = defaultdict(list)
    for move in moves:
        run = runs[move.unit, move.min, move.max, move.before, move.after, move.cost_before, move.cost_after]
        if run and run[-1].period.end == move.period.start:
            earlier = run.pop()
            period = Period(earlier.period.start, move.period.end)
            run.append(move._replace(period=period, members=earlier.members | move.members))
        else:
            run.append(move)
    return [move for run in runs.values() for move in run]
