"""Running a rule for one quantity of one product."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, assert_never

from pricing.engine.amounts import Amount, Missing, Value, bounded
from pricing.engine.money import extra_decimals
from pricing.engine.quote.combining import combined
from pricing.engine.quote.lookup import Lookup, amount_of
from pricing.engine.rules import formulas
from pricing.engine.rules.steps import (
    Adjust,
    Branch,
    Calculate,
    Choose,
    Condition,
    GetCombined,
    GetPrice,
    Nest,
    Round,
    Step,
)
from pricing.engine.rules.validation import StepPlace

NO_PRICE_YET = Missing("no earlier step gives a price")


class TracedStep(NamedTuple):
    """A step that was run. Under a nest or choose step, `place` goes on with the rule's index."""

    place: StepPlace
    step: Step
    result: Value
    taken: int | None
    """The index of the path that held, or of the rule that was chosen."""


class Evaluation:
    def __init__(self, lookup: Lookup, quantity: Decimal, trace: list[TracedStep] | None = None) -> None:
        self.lookup = lookup
        self.shop = lookup.context.shop
        self.quantity = quantity
        self.trace = trace

    def run(self, steps: Sequence[Step], price: Value = NO_PRICE_YET, within: StepPlace = ()) -> Value:
        for index, step in enumerate(steps):
            place = (*within, index)
            price, taken = self._step(step, price, place)
            if self.trace is not None:
                self.trace.append(TracedStep(place, step, price, taken))
        return price

    def list_price(self, code: str) -> Value:
        if origin := self.lookup.origin(code, self.quantity):
            return amount_of(origin)
        return Missing(f"list “{self.shop.lists[code]}” has no price")

    def combined_price(self) -> Value:
        if origin := combined(self.lookup, self.quantity):
            return amount_of(origin)
        context = self.lookup.context
        return Missing("no assigned list has a price" if context.chain else "no price list is assigned")

    def constant(self, code: str) -> Value:
        values = self.shop.constants[code]
        number = values.get(self.lookup.currency, values.get(""))
        if number is None:
            return Missing(f"constant “{code}” has no value in {self.lookup.currency}")
        return Amount(Fraction(number))

    def _step(self, step: Step, price: Value, place: StepPlace) -> tuple[Value, int | None]:
        match step:
            case GetPrice():
                return self.list_price(step.list), None
            case GetCombined():
                return self.combined_price(), None
            case Calculate():
                result = formulas.evaluate(step.tree, price, self)
                negative = isinstance(result, Amount) and result.value.numerator < 0
                return Missing("the formula's result is negative") if negative else result, None
            case Adjust() | Round():
                if isinstance(price, Missing):
                    return price, None
                return bounded(reshaped(step, price, self.lookup.currency)), None
            case Nest():
                return self.run(self.shop.rules[step.rule].steps, price, (*place, 0)), None
            case Branch():
                for index, path in enumerate(step.paths):
                    if path.when is None or self._holds(path.when, price):
                        return self.run(path.steps, price, (*place, index)), index
                return price, None
            case Choose():
                return self._choose(step, price, place)
        assert_never(step)

    def _choose(self, step: Choose, price: Value, place: StepPlace) -> tuple[Value, int | None]:
        priced = []
        for index, code in enumerate(step.rules):
            result = self.run(self.shop.rules[code].steps, price, (*place, index))
            if isinstance(result, Amount):
                if step.pick == "first":
                    return result, index
                priced.append((result, index))
        if not priced:
            return Missing("none of the rules to choose from has a price"), None
        return (min if step.pick == "lowest" else max)(priced, key=lambda pair: pair[0].value)

    def _holds(self, when: Condition, price: Value) -> bool:
        item, shopper = self.lookup.item, self.lookup.context.shopper
        memberships: list[tuple[Sequence[str], Sequence[str | None]]] = [
            (when.categories, item.categories),
            (when.skus, (item.sku, item.parent)),
            (when.groups, (shopper.group,)),
            (when.accounts, (shopper.account,)),
            (when.customers, (shopper.customer,)),
        ]
        return (
            all(any(code in wanted for code in own) for wanted, own in memberships if wanted)
            and (not (when.start or when.until) or when.period(self.shop.zone).covers(shopper.at))
            and (when.in_list is None or self.lookup.origin(when.in_list, self.quantity) is not None)
            and (when.comparison is None or formulas.compare(when.comparison, price, self))
        )


def reshaped(step: Adjust | Round, price: Amount, currency: str) -> Amount:
    if isinstance(step, Adjust):
        return Amount(price.value * (1 + Fraction(step.percent) / 100), price.extra, price.origins)
    target = step.step or step.ending or Decimal(0)
    extra = max(price.extra, extra_decimals(target, currency))
    return Amount(_rounded(price.value, Fraction(target), step), extra, price.origins)


def _rounded(value: Fraction, target: Fraction, step: Round) -> Fraction:
    if not value:
        return value
    if step.ending is not None:
        # An ending of .99 comes round at every 1, and one of 9 or 9.99 at every 10.
        cycle = 10 ** len(str(int(target))) if target >= 1 else 1
        return math.ceil((value - target) / cycle) * cycle + target
    multiples = value / target
    if step.mode == "up":
        return math.ceil(multiples) * target
    return math.floor(multiples if step.mode == "down" else multiples + Fraction(1, 2)) * target
