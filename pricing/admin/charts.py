"""Step charts of prices, by quantity or over time, laid out for pricing/chart.html.

Across is in percent and down is in pixels, so that a chart fits any width and its text keeps its size.
Floats place things; they are never shown.
"""

import math
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.utils import timezone

from catalog.numbers import grouped
from pricing.engine.money import show_money
from pricing.engine.price_basis import PriceBasis
from pricing.engine.quote.pricer import Tier
from pricing.services.changes.history import PriceHistory

TOP, TIERS_FLOOR, HISTORY_FLOOR = 30, 150, 270
LABEL_HEIGHT = 15
MOST_TIER_LABELS = 6
HORIZON = timedelta(days=730)
"""A price scheduled further ahead would squeeze the past into nothing, so it is left to the table."""


class ChartLabel(NamedTuple):
    """Words at a place along an axis."""

    position: float
    text: str


class ChartStep(NamedTuple):
    """A level stretch of a line. `y` is None where there is no price, and `previous_y` after that."""

    left: float
    right: float
    y: int | None
    previous_y: int | None
    tier: Tier | None = None
    """In a chart by quantity, the tier that it stands for, which is shaded down to the floor."""
    labelled: bool = False
    current: bool = False

    @property
    def middle(self) -> float:
        return round((self.left + self.right) / 2, 3)

    @property
    def width(self) -> float:
        return round(self.right - self.left, 3)

    @property
    def top(self) -> int:
        return TOP if self.y is None else self.y

    @property
    def height(self) -> int:
        return TIERS_FLOOR - self.top


class StepChart(NamedTuple):
    """Lines of steps. One over time also has each line's name, two axes, and where now is."""

    lines: list[list[ChartStep]]
    floor: int
    names: Sequence[ChartLabel] = ()
    prices: Sequence[ChartLabel] = ()
    dates: Sequence[ChartLabel] = ()
    now: float | None = None


def tier_chart(tiers: Sequence[Tier], quantity: Decimal | None = None) -> StepChart | None:
    """Price by quantity, or None where no tier has a price. All tiers are equally wide."""
    prices = [tier.price for tier in tiers if tier.price is not None]
    if not prices:
        return None
    edges = [round(100 * index / len(tiers), 3) for index in range(len(tiers) + 1)]
    steps = _steps(edges, [tier.price for tier in tiers], _scale(Decimal(0), max(prices), TIERS_FLOOR))
    every = math.ceil(len(tiers) / MOST_TIER_LABELS)
    line = [
        step._replace(
            tier=tier,
            labelled=index % every == every // 2,
            current=quantity is not None and tier.covers(quantity),
        )
        for index, (step, tier) in enumerate(zip(steps, tiers, strict=True))
    ]
    return StepChart([line], TIERS_FLOOR)


def history_chart(history: PriceHistory, basis: PriceBasis, now: datetime) -> StepChart | None:
    """Price over time, with a line for each break, or None if there has never been a price."""
    points = [point for point in history.points if point.since <= now + HORIZON]
    amounts = [price for point in points for price in point.prices if price is not None]
    if not amounts:
        return None
    start, last = points[0].since, max(now, points[-1].since)
    span = last - start + max((last - start) / 8, timedelta(minutes=5))
    ticks = _round_ticks(min(amounts), max(amounts))
    y = _scale(ticks[0], ticks[-1], HISTORY_FLOOR)
    *edges, today = (
        round(100 * ((moment - start) / span), 3) for moment in [*(point.since for point in points), now]
    )
    lines, names = [], []
    for index, quantity in enumerate(history.quantities):
        line = _steps([*edges, 100], [point.prices[index] for point in points], y)
        if heights := [step.y for step in line if step.y is not None]:
            lines.append(line)
            names.append(ChartLabel(heights[-1], f"{grouped(quantity)}+"))
    prices = [ChartLabel(y(tick), show_money(basis.scaled(tick), history.scope.currency)) for tick in ticks]
    dates = [ChartLabel(share, _show_tick(start + span * share / 100, span)) for share in range(0, 101, 25)]
    return StepChart(lines, HISTORY_FLOOR, _apart(names), prices, dates, today)


def _scale(low: Decimal, high: Decimal, floor: int) -> Callable[[Decimal], int]:
    """The height of a price, with `low` on the floor and `high` at the top."""
    return lambda price: floor - round((floor - TOP) * (price - low) / (high - low or 1))


def _steps(edges: list[float], prices: list[Decimal | None], y: Callable[[Decimal], int]) -> list[ChartStep]:
    heights = [None if price is None else y(price) for price in prices]
    return [
        ChartStep(*ends, own, before)
        for ends, own, before in zip(pairwise(edges), heights, [None, *heights], strict=False)
    ]


def _round_ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten, from below `low` to above `high`."""
    rough = (high - low or high or Decimal(1)) / 4
    step = next(
        size for factor in (1, 2, 5, 10) if (size := Decimal(factor).scaleb(rough.adjusted())) >= rough
    )
    return [step * count for count in range(max(math.ceil(low / step) - 1, 0), math.floor(high / step) + 2)]


def _apart(labels: list[ChartLabel]) -> list[ChartLabel]:
    """The labels, each moved up as far as it takes to clear the one below."""
    placed, floor = list(labels), float(HISTORY_FLOOR)
    for index in sorted(range(len(labels)), key=lambda index: -labels[index].position):
        placed[index] = labels[index]._replace(position=min(labels[index].position, floor))
        floor = placed[index].position - LABEL_HEIGHT
    return placed


def _show_tick(moment: datetime, span: timedelta) -> str:
    local = timezone.localtime(moment, timezone.get_default_timezone())
    return f"{local.day} {local:%b, %H:%M}" if span < timedelta(days=5) else f"{local.day} {local:%b %Y}"
