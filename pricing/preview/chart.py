"""The geometry of a step chart. Each tier is as wide as the next, so 1–9 shows beside 2,000 or more."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from pricing.engine.quote.pricer import Tier

TOP, FLOOR = 30, 150
"""In pixels from above: the highest price, and zero."""
MOST_LABELS = 6


class Step(NamedTuple):
    """Across in percent, so that the chart fits any width and its text keeps its size."""

    tier: Tier
    left: float
    middle: float
    right: float
    width: float
    y: int
    height: int
    previous_y: int | None
    """Where the line comes from, if it joins the tier before."""
    labelled: bool
    current: bool


class Chart(NamedTuple):
    steps: list[Step]
    floor: int = FLOOR


def step_chart(tiers: Sequence[Tier], quantity: Decimal | None = None) -> Chart | None:
    """None where no tier has a price."""
    prices = [tier.price for tier in tiers if tier.price is not None]
    if not prices:
        return None
    highest, width, every = max(prices) or 1, 100 / len(tiers), math.ceil(len(tiers) / MOST_LABELS)
    steps: list[Step] = []
    for index, tier in enumerate(tiers):
        height = FLOOR - TOP if tier.price is None else round((FLOOR - TOP) * tier.price / highest)
        joins = index > 0 and tier.price is not None and tiers[index - 1].price is not None
        steps.append(
            Step(
                tier,
                left=round(index * width, 3),
                middle=round((index + 0.5) * width, 3),
                right=round((index + 1) * width, 3),
                width=round(width, 3),
                y=FLOOR - height,
                height=height,
                previous_y=steps[-1].y if joins else None,
                labelled=index % every == every // 2,
                current=quantity is not None and tier.covers(quantity),
            )
        )
    return Chart(steps)
