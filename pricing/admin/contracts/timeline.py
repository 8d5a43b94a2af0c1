"""Lays a contract's timeline out on a grid, with a column between each two dates that matter."""

from dataclasses import replace
from datetime import datetime
from math import log10
from typing import NamedTuple

from contracts.periods import Period
from pricing.engine.contracts import Contract, RulePeriod, turning_points
from pricing.services.reports.contract_timeline import Timeline

_OPEN_ENDED_DAYS = 365


class RuleBar(NamedTuple):
    """A period in which one rule is in force, or none is, between two lines of the grid."""

    period: Period
    first: int
    last: int
    """Grid lines, counted from 1."""
    rule: str | None
    source: Contract | None = None
    """The contract that it is inherited from."""


class TimelineDrawing(NamedTuple):
    """The rules in force over time, above a lane for the contract and for each base contract."""

    timeline: Timeline
    columns: list[Period]
    widths: str
    today: int | None
    """The index of the column that holds it."""
    in_force: list[RuleBar]
    lanes: list[tuple[Contract, list[RuleBar]]]

    @property
    def has_gap(self) -> bool:
        return any(bar.rule is None for bar in self.in_force)


def draw(timeline: Timeline, rule_names: dict[str, str], *, now: datetime) -> TimelineDrawing:
    own = timeline.lineage[0]
    columns = list(own.period.split(turning_points(replace(each, discounts=()) for each in timeline.lineage)))
    starts = {column.start: line for line, column in enumerate(columns, 1)}
    ends = {column.end: line for line, column in enumerate(columns, 2)}

    def bar(period: Period, rule: str | None, source: Contract | None = None) -> RuleBar:
        return RuleBar(period, starts[period.start], ends[period.end], rule and rule_names[rule], source)

    def in_force(each: RulePeriod) -> RuleBar:
        drawn = bar(each.period, each.rule, None if each.owner is own else each.owner)
        return drawn._replace(rule="No rule: terms on the assigned lists") if each.from_combined else drawn

    def lane(contract: Contract) -> list[RuleBar]:
        running = contract.period.shared_with(own.period) if contract.active else None
        shown = ((running and dated.period.shared_with(running), dated.rule) for dated in contract.rules)
        return sorted((bar(period, rule) for period, rule in shown if period), key=lambda each: each.first)

    return TimelineDrawing(
        timeline,
        columns,
        widths=" ".join(f"minmax(7rem, {_weight(column):.2f}fr)" for column in columns),
        today=next((at for at, column in enumerate(columns) if column.covers(now)), None),
        in_force=list(map(in_force, timeline.periods)),
        lanes=[(contract, lane(contract)) for contract in timeline.lineage],
    )


def _weight(period: Period) -> float:
    """A column's share of the width. Longer is wider, but a day beside a decade can still be read."""
    return log10(10 + ((period.end - period.start).days if period.start and period.end else _OPEN_ENDED_DAYS))
