"""What a quantity costs. The charge and the tier table both come from `Pricer.price`."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pricing.engine.amounts import Missing, ProviderUnavailable, SourceOffer, Value
from pricing.engine.contracts import ContractInForce
from pricing.engine.offers import OffersByList
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, Span, join_spans
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.evaluation import Evaluation, TracedStep
from pricing.engine.quote.lookup import Lookup


class LineError(StrEnum):
    UNKNOWN_SKU = "unknown_sku"
    BAD_QUANTITY = "bad_quantity"
    NOT_IN_CONTRACT = "not_in_contract"
    NO_ACTIVE_RULE = "no_active_rule"
    QUANTITY_GAP = "quantity_gap"
    NO_PRICE = "no_price"
    PROVIDER_UNAVAILABLE = "provider_unavailable"


class Price(NamedTuple):
    """A unit price with its source, or the reason that there is none."""

    amount: Decimal | None
    contract: str | None = None
    origins: tuple[SourceOffer, ...] = ()
    error: LineError | None = None
    reason: str = ""


class Tier(NamedTuple):
    """A row of a tier table, or a gap."""

    min: Decimal
    max: Decimal | None
    price: Decimal | None
    parts: tuple[Span[Price], ...]
    """The runs that were joined into this row, each with its own source."""

    @property
    def origins(self) -> list[SourceOffer]:
        return list(dict.fromkeys(origin for part in self.parts for origin in part.value.origins))

    @property
    def is_gap(self) -> bool:
        """No price, as opposed to a price that is unknown or a product that is not on sale."""
        return self.parts[0].value.error in (LineError.NO_PRICE, LineError.NO_ACTIVE_RULE)


class Pricer:
    """The prices of one product in one unit, for one shopper."""

    def __init__(
        self, context: ShopperContext, offers_by_list: OffersByList, item: Item, sales_unit: SalesUnit
    ) -> None:
        self.context = context
        self.item = item
        self.sales_unit = sales_unit
        self.currency = context.shopper.currency
        self.competing = context.competing(item)
        self.lookup = Lookup(context, offers_by_list, item, sales_unit, self.currency)
        self.rate: Decimal | None = None
        """Set where prices are found in the store's currency and converted."""
        if context.rate and all(span.value.error == LineError.NO_PRICE for span in self.spans()):
            self.rate = context.rate
            self.lookup = Lookup(context, offers_by_list, item, sales_unit, context.shopper.store.currency)

    def charge(self, quantity: Decimal) -> Price:
        """The price of any quantity that is asked for, sellable or not."""
        if fault := self.sales_unit.fault(quantity):
            return Price(None, error=LineError.BAD_QUANTITY, reason=fault)
        price = self.price(quantity)
        if price.error == LineError.NO_PRICE and self.has_prices:
            return price._replace(error=LineError.QUANTITY_GAP)
        return price

    def price(self, quantity: Decimal) -> Price:
        """The price of a sellable quantity: the lowest of the contracts that compete for it."""
        try:
            if self.competing is None:
                return self.price_under(None, quantity)
            prices = [self.price_under(terms, quantity) for terms in self.competing]
        except ProviderUnavailable as failure:
            return Price(None, error=LineError.PROVIDER_UNAVAILABLE, reason=str(failure))
        if len(prices) == 1:
            return prices[0]
        return min(prices, key=_best_first) if prices else self._not_in_contract()

    def price_under(
        self, terms: ContractInForce | None, quantity: Decimal, trace: list[TracedStep] | None = None
    ) -> Price:
        """The price under one contract, or with no `terms` in the combined price list."""
        evaluation = Evaluation(self.lookup, quantity, trace)
        if terms is None:
            return self.finished(evaluation.combined_price())
        code = terms.contract.code
        if terms.rule is None:
            reason = f"Contract “{terms.contract}” has no price rule in force."
            return Price(None, code, error=LineError.NO_ACTIVE_RULE, reason=reason)
        return self.finished(evaluation.run(self.context.shop.rules[terms.rule].steps), code)

    def finished(self, value: Value, contract: str | None = None) -> Price:
        """`value` converted, if it must be, and rounded once."""
        if isinstance(value, Missing):
            reason = f"{value.reason[0].upper()}{value.reason[1:]}."
            return Price(None, contract, error=LineError.NO_PRICE, reason=reason)
        if self.rate:
            value = value._replace(value=value.value * Fraction(self.rate))
        return Price(value.rounded(self.currency), contract, value.origins)

    def spans(self) -> list[Span[Price]]:
        """`price` at every break of the offers involved."""
        return self.lookup.sweep(self.price)

    @cached_property
    def table(self) -> list[Tier]:
        """Every sellable quantity, in rows of one price or of none."""
        return as_tiers(self.spans())

    @property
    def has_prices(self) -> bool:
        return any(tier.price is not None for tier in self.table)

    def _not_in_contract(self) -> Price:
        terms = self.context.named or self.context.default
        assert terms is not None
        reason = f"Contract “{terms.contract}” does not include this product."
        return Price(None, terms.contract.code, error=LineError.NOT_IN_CONTRACT, reason=reason)


def as_tiers(spans: list[Span[Price]]) -> list[Tier]:
    """Neighbours with the same price, joined."""
    return [
        Tier(run[0].min, run[-1].max, run[0].value.amount, tuple(run))
        for run in join_spans(spans, lambda price: (price.amount, price.error))
    ]


def _best_first(price: Price) -> tuple[bool, bool, Decimal]:
    return price.amount is None, price.error == LineError.NO_ACTIVE_RULE, price.amount or Decimal(0)
