"""Cutting the sellable quantities into runs over which something is constant."""

from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from pricing.engine.quantities import Ladder

T = TypeVar("T")


class Span(NamedTuple, Generic[T]):
    min: Decimal
    max: Decimal | None
    value: T


def spans_at(starts: Iterable[Decimal], ladder: Ladder, value_at: Callable[[Decimal], T]) -> list[Span[T]]:
    """`value_at` each of `starts`, holding up to the sellable quantity before the next."""
    ordered = sorted(starts)
    ends = [start - ladder.step for start in ordered[1:]]
    return [Span(start, end, value_at(start)) for start, end in zip(ordered, [*ends, None], strict=True)]


def join_spans(spans: Iterable[Span[T]], key: Callable[[T], Hashable]) -> list[list[Span[T]]]:
    """The runs of neighbours whose values have the same `key`."""
    return [list(run) for _, run in groupby(spans, lambda span: key(span.value))]
