"""Running a rule for one quantity of one product."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, assert_never

from pricing.engine.prices import ExactPrice, NoPrice, PriceSoFar, bounded
from pricing.engine.products import Item
from pricing.engine.quote.combining import ListNotes, combined
from pricing.engine.quote.lookup import Lookup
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
from pricing.engine.shop import Shopper

NO_PRICE_YET = NoPrice("no earlier step gives a price")


class TracedStep(NamedTuple):
    """A step that was run. Under a nest or choose step, `place` goes on with the rule's index."""

    place: StepPlace
    step: Step
    result: PriceSoFar
    taken: int | None
    """The index of the path that held, or of the rule that was chosen."""


@dataclass
class Trace:
    """What an evaluation did, written down as it went."""

    steps: list[TracedStep] = field(default_factory=list)
    lists: ListNotes = field(default_factory=dict)
    """Empty unless the combined price was asked for."""


class Evaluation:
    """Runs steps for one quantity, and gives formulas their list prices and constants."""

    def __init__(self, lookup: Lookup, quantity: Decimal, trace: Trace | None = None) -> None:
        self.lookup = lookup
        self.shop = lookup.context.shop
        self.quantity = quantity
        self.trace = trace

    def run(
        self, steps: Sequence[Step], price: PriceSoFar = NO_PRICE_YET, within: StepPlace = ()
    ) -> PriceSoFar:
        """The price after `steps`, from the `price` before. `within` is their place in the outer rule."""
        for index, step in enumerate(steps):
            place = (*within, index)
            price, taken = self._step(step, price, place)
            if self.trace is not None:
                self.trace.steps.append(TracedStep(place, step, price, taken))
        return price

    def list_price(self, code: str) -> PriceSoFar:
        if source := self.lookup.winner(code, self.quantity):
            return source.as_exact_price()
        return NoPrice(f"list “{self.shop.lists[code]}” has no price")

    def combined_price(self) -> PriceSoFar:
        if source := combined(self.lookup, self.quantity, self.trace.lists if self.trace else None):
            return source.as_exact_price()
        has_lists = self.lookup.context.assigned_lists
        return NoPrice("no assigned list has a price" if has_lists else "no price list is assigned")

    def constant(self, code: str) -> PriceSoFar:
        values = self.shop.constants[code]
        number = values.get(self.lookup.currency, values.get(""))
        if number is None:
            return NoPrice(f"constant “{code}” has no value in {self.lookup.currency}")
        return ExactPrice(Fraction(number))

    def _step(self, step: Step, price: PriceSoFar, place: StepPlace) -> tuple[PriceSoFar, int | None]:
        """The price after one step, and the index of the path or rule that it took."""
        match step:
            case GetPrice():
                return self.list_price(step.list), None
            case GetCombined():
                return self.combined_price(), None
            case Calculate():
                result = formulas.evaluate(step.tree, price, self)
                negative = isinstance(result, ExactPrice) and result.value.numerator < 0
                return NoPrice("the formula's result is negative") if negative else result, None
            case Adjust() | Round():
                if isinstance(price, NoPrice):
                    return price, None
                result = self._rounded(step, price) if isinstance(step, Round) else step.applied_to(price)
                return bounded(result), None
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

    def _rounded(self, step: Round, price: ExactPrice) -> ExactPrice:
        """The price after a round step, which works in the shopper's currency whatever the rule's is."""
        shopper, rate = self.lookup.context.shopper, self.lookup.rate
        if step.is_passed_over(shopper.currency, shopper.store.currency):
            return price
        if rate is None:
            return step.applied_to(price, shopper.currency)
        return step.applied_to(price.times(rate.factor), shopper.currency).times(1 / rate.factor)

    def _choose(self, step: Choose, price: PriceSoFar, place: StepPlace) -> tuple[PriceSoFar, int | None]:
        priced = []
        for index, code in enumerate(step.rules):
            result = self.run(self.shop.rules[code].steps, price, (*place, index))
            if isinstance(result, ExactPrice):
                if step.pick == "first":
                    return result, index
                priced.append((result, index))
        if not priced:
            return NoPrice("none of the rules to choose from has a price"), None
        return (min if step.pick == "lowest" else max)(priced, key=lambda pair: pair[0].value)

    def _holds(self, when: Condition, price: PriceSoFar) -> bool:
        return (
            fits_product(when, self.lookup.item)
            and fits_shopper(when, self.lookup.context.shopper, self.shop.zone)
            and (when.in_list is None or self.lookup.winner(when.in_list, self.quantity) is not None)
            and (when.comparison is None or formulas.compare(when.comparison, price, self))
        )


def fits_product(when: Condition, item: Item) -> bool:
    """Whether the categories and SKUs that a condition gives hold for `item`."""
    return (not when.categories or any(code in when.categories for code in item.categories)) and (
        not when.skus or item.sku in when.skus or item.parent in when.skus
    )


def fits_shopper(when: Condition, shopper: Shopper, zone: tzinfo) -> bool:
    """Whether the groups, accounts, customers and dates that a condition gives hold for `shopper`."""
    return (
        (not when.groups or shopper.group in when.groups)
        and (not when.accounts or shopper.account in when.accounts)
        and (not when.customers or shopper.customer in when.customers)
        and (not (when.start or when.until) or when.period(zone).covers(shopper.at))
    )
