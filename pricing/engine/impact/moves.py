"""How one product's prices and costs differ between two versions of the shop, for all shoppers at once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from catalog.numbers import MAX_DECIMALS, plain
from contracts.periods import Period
from pricing.engine.health.price_groups import Bases, Channel, PriceGroup, ProductPrices
from pricing.engine.health.roster import Mask, Roster
from pricing.engine.health.table_checks import Cost, Costs
from pricing.engine.money import round_half_up, round_price_ratio
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit, join_ranges

Base = tuple[int, int, int]
"""A price before a recipe's factor: its numerator, denominator, and the decimals to round it to."""
Tables = Mapping[SalesUnit, Sequence[QuantityRange[Decimal | None]]]
"""A product's tier table in each unit, with None for a gap."""
_NONE: list[Any] = []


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
    cost_before: Decimal | None
    cost_after: Decimal | None


class ChangedTier(NamedTuple):
    """Quantities in one unit whose price was `old` and is `new`. None is no price."""

    unit: str
    min: Decimal
    max: Decimal | None
    old: Decimal | None
    new: Decimal | None


class GroupChange(NamedTuple):
    """How a product's prices change for the shoppers who are charged alike, both before and after."""

    channel: Channel
    members: Mask
    tiers: tuple[ChangedTier, ...] | None
    """None where that is not known, since a provider gave no answer."""


class _Step(NamedTuple):
    """Quantities within which no price or cost changes, before or after, for a whole family of recipes."""

    min: Decimal
    max: Decimal | None
    before: Base | None
    after: Base | None
    cost_before: Decimal | None
    cost_after: Decimal | None


def product_moves(
    old: ProductPrices | None, new: ProductPrices | None, roster: Roster, compared: Mask
) -> list[Move]:
    """All the moves of one product for the spells in `compared`. None is a version that lacks the product."""
    item = next(prices.item for prices in (new, old) if prices)
    units = _paired_units(old.item.sales_units if old else (), new.item.sales_units if new else ())
    steps = _Steps()
    moves = []
    for was, now, members in _paired_groups(old.groups if old else (), new.groups if new else (), compared):
        currency, market = next(group.channel for group in (now, was) if group)
        moments = {*(was.moments if was else ()), *(now.moments if now else ())}
        factors = (_factor(was), _factor(now))
        found = [
            Move(item, present, currency, market, common.code, period, *amounts)
            for present, period in _periods(roster, members, moments)
            for old_unit, new_unit, common in units
            for at in [period.some_moment]
            for own in [steps.of(_tables(was, old_unit, at), _tables(now, new_unit, at), common)]
            for amounts in _differences(own, *factors)
        ]
        moves += _joined_in_time(found) if moments else found
    return moves


def price_changes(
    old: ProductPrices | None, new: ProductPrices | None, compared: Mask
) -> Iterator[GroupChange]:
    """How one product's prices differ between two `ClienteleAt`, each at its own moment."""
    units = _paired_units(old.item.sales_units if old else (), new.item.sales_units if new else ())
    steps = _Steps()
    for was, now, members in _paired_groups(old.groups if old else (), new.groups if new else (), compared):
        tiers = tuple(
            ChangedTier(common.code, *amounts[:4])
            for old_unit, new_unit, common in units
            for own in [steps.of(_prices_alone(was, old_unit), _prices_alone(now, new_unit), common)]
            for amounts in _differences(own, _factor(was), _factor(now))
        )
        groups = [group for group in (now, was) if group]
        if any(_is_unanswered(group) for group in groups):
            yield GroupChange(groups[0].channel, members, None)
        elif tiers:
            yield GroupChange(groups[0].channel, members, tiers)


def changed_tiers(old: Tables, new: Tables) -> list[ChangedTier]:
    """Where one shopper's tier tables for a product differ. A unit that a side lacks has no prices there."""
    found = []
    for was, now, common in _paired_units(list(old), list(new)):
        tables = old[was] if was else (), new[now] if now else ()
        starts = sorted({common.round_up(row.min) for table in tables for row in table})
        ends = [*(start - common.step for start in starts[1:]), None]
        prices = zip(*(_values(table, starts) for table in tables), strict=True)
        found += [
            ChangedTier(common.code, low, high, before, after)
            for low, high, (before, after) in join_ranges(map(QuantityRange, starts, ends, prices))
            if before != after
        ]
    return found


def _prices_alone(group: PriceGroup | None, unit: SalesUnit | None) -> tuple[Bases, Costs]:
    """As `_tables`, at the moment of the group's clientele and with no costs."""
    if group is None or unit is None:
        return _NONE, _NONE
    prices = group.prices
    return prices.bases(group.recipe, group.channel, unit, prices.shop_prices.clientele.at), _NONE


def _is_unanswered(group: PriceGroup) -> bool:
    """Whether a group has no table because a provider whose list it reads gave no answer."""
    if group.prices.unanswered.isdisjoint(group.recipe.lists):
        return False
    return not all(_prices_alone(group, unit)[0] for unit in group.prices.item.sales_units)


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


def _factor(group: PriceGroup | None) -> tuple[int, int]:
    return group.recipe.factor.as_integer_ratio() if group else (1, 1)


def _tables(group: PriceGroup | None, unit: SalesUnit | None, at: datetime) -> tuple[Bases, Costs]:
    """The prices and the costs that a group shares with the others of its family."""
    if group is None or unit is None:
        return _NONE, _NONE
    prices, recipe, channel = group.prices, group.recipe, group.channel
    return prices.bases(recipe, channel, unit, at), prices.costs(recipe, channel, unit, at) or _NONE


class _Steps:
    """Lays a product's tables side by side, once for all the groups that share them.

    Deals that are percentages off one price share its table, so each of them costs only a rounding.
    """

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], list[_Step]] = {}

    def of(self, old: tuple[Bases, Costs], new: tuple[Bases, Costs], unit: SalesUnit) -> list[_Step]:
        # The product's prices keep these tables, so their ids stay theirs.
        key = unit.code, id(old[0]), id(new[0]), id(old[1]), id(new[1])
        if key not in self._known:
            starts = sorted({unit.round_up(row.min) for table in (*old, *new) for row in table})
            ends = [*(start - unit.step for start in starts[1:]), None]
            bases = (map(_base, _values(table, starts)) for table in (old[0], new[0]))
            costs = (map(_cost, _values(table, starts)) for table in (old[1], new[1]))
            self._known[key] = list(map(_Step, starts, ends, *bases, *costs))
        return self._known[key]


def _base(value: tuple[Fraction, int] | None) -> Base | None:
    return value and (*value[0].as_integer_ratio(), value[1])


def _cost(cost: Cost | None) -> Decimal | None:
    return cost and Decimal(plain(round_half_up(Fraction(cost.value), MAX_DECIMALS)))


def _differences(
    steps: list[_Step], old_factor: tuple[int, int], new_factor: tuple[int, int]
) -> list[tuple[Any, ...]]:
    """Where a price differs, or the cost of what has a price: each as the last fields of a move."""
    found: list[tuple[Any, ...]] = []
    last = None
    for low, high, was, now, cost_before, cost_after in steps:
        if was == now and old_factor == new_factor and cost_before == cost_after:
            last = None
            continue
        before = was and round_price_ratio(was[0] * old_factor[0], was[1] * old_factor[1], was[2])
        after = now and round_price_ratio(now[0] * new_factor[0], now[1] * new_factor[1], now[2])
        amounts = before, after, cost_before, cost_after
        if before == after and (after is None or cost_before == cost_after):
            last = None
        else:
            found.append((found.pop()[0] if amounts == last else low, high, *amounts))
            last = amounts
    return found


def _values(table: Sequence[QuantityRange[Any]], quantities: Sequence[Decimal]) -> list[Any]:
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
