"""One rule tried on one product: the tier table after each of its steps."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pricing.engine.money import extra_decimals
from pricing.engine.offers import OffersByList
from pricing.engine.prices import ExactPrice, PriceSoFar
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit, join_ranges
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.evaluation import NO_PRICE_YET, Evaluation, Trace
from pricing.engine.quote.pricer import Attempt, Price, Pricer
from pricing.engine.rules.steps import Rule
from pricing.engine.rules.validation import StepPlace


class StepResult(NamedTuple):
    """What a step gives, rounded as it would be if it were the last."""

    amount: Decimal | None
    reason: str = ""
    taken: int | None = None
    """The index of the path that held, or of the rule that was chosen."""


StepTable = list[QuantityRange[StepResult | None]]
"""What a step gives for each range, or None for the quantities that do not reach the step."""


class RuleTrial(Pricer):
    """A pricer that uses `rule` in place of the shopper's contracts, from an `incoming` price if given.

    Its tables raise `ProviderUnavailable` if a provider that it needs failed.
    """

    def __init__(
        self,
        context: ShopperContext,
        offers_by_list: OffersByList,
        item: Item,
        sales_unit: SalesUnit,
        rule: Rule,
        incoming: Decimal | None,
    ) -> None:
        self.rule = rule
        self.incoming = incoming
        super().__init__(context, offers_by_list, item, sales_unit)

    def price(self, quantity: Decimal, attempts: list[Attempt] | None = None) -> Price:
        return self.finished(Evaluation(self.lookup, quantity).run(self.rule.steps, self._start()))

    def step_tables(self, places: list[StepPlace]) -> dict[StepPlace, StepTable]:
        """The tier table after the step at each of `places`."""
        traces = self.lookup.sweep(self._trace)
        return {
            place: join_ranges([QuantityRange(low, high, own.get(place)) for low, high, own in traces])
            for place in places
        }

    def result(self) -> StepTable:
        return join_ranges([QuantityRange(low, high, _outcome(price)) for low, high, price in self.ranges()])

    def _start(self) -> PriceSoFar:
        """The price before the first step. `incoming` is in the shopper's currency even if converting."""
        if self.incoming is None:
            return NO_PRICE_YET
        value = Fraction(self.incoming) / (self.rate.factor if self.rate else 1)
        return ExactPrice(value, extra_decimals(self.incoming, self.currency))

    def _trace(self, quantity: Decimal) -> dict[StepPlace, StepResult]:
        trace = Trace()
        Evaluation(self.lookup, quantity, trace).run(self.rule.steps, self._start())
        return {each.place: _outcome(self.finished(each.result), each.taken) for each in trace.steps}


def _outcome(price: Price, taken: int | None = None) -> StepResult:
    return StepResult(price.amount, price.reason, taken)
