"""One rule tried on one product: the tier table after each of its steps."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pricing.engine.amounts import Amount, Value
from pricing.engine.money import extra_decimals
from pricing.engine.products import Item
from pricing.engine.quantities import Ladder, Span, join_spans
from pricing.engine.quote.context import Visit
from pricing.engine.quote.evaluation import NO_PRICE_YET, Evaluation, Traced
from pricing.engine.quote.lookup import Shelves
from pricing.engine.quote.pricer import Price, Pricer
from pricing.engine.rules.steps import Rule
from pricing.engine.rules.validation import Place


class Outcome(NamedTuple):
    """What a step gives, rounded as it would be if it were the last."""

    amount: Decimal | None
    reason: str = ""
    taken: int | None = None
    """The index of the path that held, or of the rule that was chosen."""


Table = list[Span[Outcome | None]]
"""None for the quantities that do not reach the step."""


class Trial(Pricer):
    """Prices by `rule` alone. Its tables raise `ProviderUnavailable` if a provider that it needs failed."""

    def __init__(
        self, visit: Visit, shelves: Shelves, item: Item, ladder: Ladder, rule: Rule, incoming: Decimal | None
    ) -> None:
        self.rule = rule
        self.incoming = incoming
        super().__init__(visit, shelves, item, ladder)

    def price(self, quantity: Decimal) -> Price:
        return self.finished(Evaluation(self.lookup, quantity).run(self.rule.steps, self._start()))

    def step_tables(self, places: list[Place]) -> dict[Place, Table]:
        traces = self.lookup.sweep(self._trace)
        return {
            place: _joined([Span(low, high, own.get(place)) for low, high, own in traces]) for place in places
        }

    def result(self) -> Table:
        return _joined([Span(low, high, _outcome(price)) for low, high, price in self.spans()])

    def _start(self) -> Value:
        """The incoming price is in the shopper's currency, also where the rule works in the store's."""
        if self.incoming is None:
            return NO_PRICE_YET
        value = Fraction(self.incoming) / Fraction(self.rate or 1)
        return Amount(value, extra_decimals(self.incoming, self.currency))

    def _trace(self, quantity: Decimal) -> dict[Place, Outcome]:
        trace: list[Traced] = []
        Evaluation(self.lookup, quantity, trace).run(self.rule.steps, self._start())
        return {each.place: _outcome(self.finished(each.result), each.taken) for each in trace}


def _outcome(price: Price, taken: int | None = None) -> Outcome:
    return Outcome(price.amount, price.reason, taken)


def _joined(spans: Table) -> Table:
    return [Span(run[0].min, run[-1].max, run[0].value) for run in join_spans(spans, lambda value: value)]
