"""Formulas as small trees, and their values. They are never run as Python."""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from pricing.engine.prices import ExactPrice, NoPrice, PriceSoFar, bounded

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
EXTREMES: dict[str, Callable[..., ExactPrice]] = {"min": min, "max": max}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Operands(Protocol):
    """Where a formula gets the values of `list('code')` and `const('code')`."""

    def list_price(self, code: str) -> PriceSoFar: ...
    def constant(self, code: str) -> PriceSoFar: ...


class Node(NamedTuple):
    """A part of a formula. `kind` is number, price, list, const, min, max, or an operator's sign."""

    kind: str
    children: tuple["Node", ...] = ()
    code: str = ""
    number: Fraction = Fraction(0)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def uses_price(self) -> bool:
        return any(node.kind == "price" for node in self.walk())


def evaluate(node: Node, price: PriceSoFar, operands: Operands) -> PriceSoFar:
    """The value of a formula, given the price so far. It has none if an operand has none."""
    match node.kind:
        case "price":
            return price
        case "list":
            return operands.list_price(node.code)
        case "const":
            return operands.constant(node.code)
        case "number":
            return ExactPrice(node.number)
    prices = []
    for child in node.children:
        value = evaluate(child, price, operands)
        if isinstance(value, NoPrice):
            return value
        prices.append(value)
    if node.kind in EXTREMES:
        return EXTREMES[node.kind](prices, key=lambda each: each.value)
    left, right = prices
    if node.kind == "/" and not right.value:
        return NoPrice("the formula divides by zero")
    result = ARITHMETIC[node.kind](left.value, right.value)
    sources = tuple(dict.fromkeys(left.sources + right.sources))
    return bounded(ExactPrice(result, max(left.extra_decimals, right.extra_decimals), sources))


def compare(node: Node, price: PriceSoFar, operands: Operands) -> bool:
    """Whether a comparison holds. It does not if either side has no price."""
    left, right = (evaluate(child, price, operands) for child in node.children)
    if isinstance(left, NoPrice) or isinstance(right, NoPrice):
        return False
    return COMPARISONS[node.kind](left.value, right.value)
