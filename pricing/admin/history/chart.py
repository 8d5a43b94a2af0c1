"""The geometry of a step chart of price over time. Floats place things; they are never shown."""

import math
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.utils import timezone

from catalog.numbers import grouped
from pricing.engine.money import show_money
from pricing.services.changes.history import PriceHistory

LEFT, RIGHT, TOP, BOTTOM = 80, 830, 24, 270
"""The plot, in a drawing of 900 by 300."""
LABEL_HEIGHT = 15
HORIZON = timedelta(days=730)
"""A price scheduled further ahead would squeeze the past into nothing, so it is left to the table."""


class Mark(NamedTuple):
    position: int
    text: str


class Line(NamedTuple):
    path: str
    label: Mark


class Chart(NamedTuple):
    lines: list[Line]
    prices: list[Mark]
    dates: list[Mark]
    now: int
    frame: dict[str, int] = {"left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM}


def draw(course: PriceHistory, now: datetime) -> Chart | None:
    """None if there has never been a price to draw."""
    points = [point for point in course.points if point.since <= now + HORIZON]
    amounts = [price for point in points for price in point.prices if price is not None]
    if not amounts:
        return None
    start, last = points[0].since, max(now, points[-1].since)
    end = last + max((last - start) / 8, timedelta(minutes=5))
    ticks = _round_ticks(min(amounts), max(amounts))

    def x(moment: datetime) -> int:
        return round(LEFT + (RIGHT - LEFT) * ((moment - start) / (end - start)))

    def y(price: Decimal) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (price - ticks[0]) / (ticks[-1] - ticks[0]))

    edges = list(pairwise([*(x(point.since) for point in points), RIGHT]))
    lines = []
    for index, quantity in enumerate(course.quantities):
        heights = [None if (price := point.prices[index]) is None else y(price) for point in points]
        if drawn := [height for height in heights if height is not None]:
            lines.append(Line(_steps(edges, heights), Mark(drawn[-1], f"{grouped(quantity)}+")))
    moments = (start + (end - start) * share / 4 for share in range(5))
    return Chart(
        lines=_with_labels_apart(lines),
        prices=[Mark(y(tick), show_money(tick, course.scope.currency)) for tick in ticks],
        dates=[Mark(x(moment), _show_tick(moment, end - start)) for moment in moments],
        now=x(now),
    )


def _round_ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten, from below `low` to above `high`."""
    rough = (high - low or high or Decimal(1)) / 4
    step = next(
        size for factor in (1, 2, 5, 10) if (size := Decimal(factor).scaleb(rough.adjusted())) >= rough
    )
    return [step * count for count in range(max(math.ceil(low / step) - 1, 0), math.floor(high / step) + 2)]


def _steps(edges: list[tuple[int, int]], heights: list[int | None]) -> str:
    """An SVG path, broken where there is no price."""
    parts = []
    for (left, right), height, before in zip(edges, heights, [None, *heights], strict=False):
        if height is not None:
            parts.append(f"M{left} {height}H{right}" if before is None else f"V{height}H{right}")
    return "".join(parts)


def _with_labels_apart(lines: list[Line]) -> list[Line]:
    placed = list(lines)
    floor = BOTTOM
    for index in sorted(range(len(lines)), key=lambda index: -lines[index].label.position):
        label = lines[index].label._replace(position=min(lines[index].label.position, floor))
        placed[index] = lines[index]._replace(label=label)
        floor = label.position - LABEL_HEIGHT
    return placed


def _show_tick(moment: datetime, span: timedelta) -> str:
    local = timezone.localtime(moment, timezone.get_default_timezone())
    return f"{local.day} {local:%b, %H:%M}" if span < timedelta(days=5) else f"{local.day} {local:%b %Y}"
