"""What a quantity costs. The charge and the tier table both come from `Pricer.price`."""

from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

from pricing.engine.contracts import ContractInForce
from pricing.engine.conversions import ExchangeRate
from pricing.engine.offers import OffersByList
from pricing.engine.prices import ExactPrice, NoPrice, PriceSoFar, SourceOffer
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit, join_ranges
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.evaluation import Evaluation, Trace
from pricing.engine.quote.lookup import Lookup, ProviderUnavailable
from pricing.engine.rules.steps import GetCombined
from pricing.engine.terms import NO_TERMS, Term, Terms, terms_for


class LineError(StrEnum):
    """Why a line has no price."""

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
    sources: tuple[SourceOffer, ...] = ()
    error: LineError | None = None
    reason: str = ""
    exact: ExactPrice | None = None
    """The amount before it was rounded."""
    converted: bool = False
    """Whether the price, or an offer that went into it, was converted from another currency."""
    term: Term | None = None
    """The net prices that gave it, or the discount that came off it."""


class Tier(NamedTuple):
    """A row of a tier table, or a gap."""

    min: Decimal
    max: Decimal | None
    price: Decimal | None
    parts: tuple[QuantityRange[Price], ...]
    """The runs that were joined into this row, each with its own source."""

    @property
    def sources(self) -> list[SourceOffer]:
        return list(dict.fromkeys(source for part in self.parts for source in part.value.sources))

    @property
    def error(self) -> LineError | None:
        return self.parts[0].value.error

    def covers(self, quantity: Decimal) -> bool:
        return self.min <= quantity and (self.max is None or quantity <= self.max)

    @property
    def is_gap(self) -> bool:
        """Whether a price is lacking, as opposed to unknown or for a product that is not on sale."""
        return self.error in (LineError.NO_PRICE, LineError.NO_ACTIVE_RULE)


class Attempt(NamedTuple):
    """The price under one contract, or with none in the combined price list, and how it was reached."""

    in_force: ContractInForce | None
    price: Price
    trace: Trace


_NO_CONTRACT = ((None, NO_TERMS),)
_FROM_COMBINED = (GetCombined(do="get_combined"),)
"""What a contract with terms runs where it has no rule."""


class Pricer:
    """The prices of one product in one unit, for one shopper."""

    def __init__(
        self, context: ShopperContext, offers_by_list: OffersByList, item: Item, sales_unit: SalesUnit
    ) -> None:
        self.context = context
        self.item = item
        self.sales_unit = sales_unit
        self.currency = context.shopper.currency
        self.contracts = context.contracts_for(item)
        self.terms = [terms_for(each.chain, item, context.shopper.at) for each in self.contracts or ()]
        """Those of each of the `contracts`."""
        breaks = {start for terms in self.terms if terms.discounts for start in terms.breaks(sales_unit)}
        lookup_in = partial(Lookup, context, offers_by_list, item, sales_unit, discount_breaks=breaks)
        falls_back = context.rate and self._falls_back(lookup_in)
        self.lookup: Lookup = lookup_in(context.shopper.store.currency if falls_back else self.currency)

    @property
    def rate(self) -> ExchangeRate | None:
        """Set where prices are worked out in the store's currency, and converted at the end."""
        return self.lookup.rate

    def charge(self, quantity: Decimal) -> Price:
        """The price of any quantity that is asked for, sellable or not."""
        if fault := self.sales_unit.fault(quantity):
            return Price(None, error=LineError.BAD_QUANTITY, reason=fault)
        price = self.price(quantity)
        if price.error == LineError.NO_PRICE and self.has_prices:
            return price._replace(error=LineError.QUANTITY_GAP)
        return price

    def price(self, quantity: Decimal, attempts: list[Attempt] | None = None) -> Price:
        """The price of a sellable quantity: the lowest of its contracts, each recorded in `attempts`."""
        prices = []
        for in_force, terms in (
            _NO_CONTRACT if self.contracts is None else zip(self.contracts, self.terms, strict=True)
        ):
            trace = None if attempts is None else Trace()
            try:
                prices.append(self._price_under(in_force, terms, Evaluation(self.lookup, quantity, trace)))
            except ProviderUnavailable as failure:
                return Price(None, error=LineError.PROVIDER_UNAVAILABLE, reason=str(failure))
            if trace and attempts is not None:
                attempts.append(Attempt(in_force, prices[-1], trace))
        if len(prices) == 1:
            return prices[0]
        return min(prices, key=_best_first) if prices else self._not_in_contract()

    def before_terms(self, in_force: ContractInForce, quantity: Decimal) -> Decimal | None:
        """The price under one contract with no net price or discount: what a discount comes off."""
        try:
            return self._price_under(in_force, NO_TERMS, Evaluation(self.lookup, quantity)).amount
        except ProviderUnavailable:
            return None

    def _price_under(self, in_force: ContractInForce | None, terms: Terms, evaluation: Evaluation) -> Price:
        if in_force is None:
            return self.finished(evaluation.combined_price())
        code, quantity = in_force.contract.code, evaluation.quantity
        for net_prices in terms.net_prices:
            if source := self.lookup.net.winner(net_prices.price_list, quantity):
                return self.finished(source.as_exact_price(), code, net_prices)
        if in_force.rule is not None:
            value = evaluation.run(self.context.shop.rules[in_force.rule].steps)
        elif in_force.from_combined:
            value = evaluation.run(_FROM_COMBINED)
        else:
            reason = f"Contract “{in_force.contract}” has no price rule in force."
            return Price(None, code, error=LineError.NO_ACTIVE_RULE, reason=reason)
        given = terms.discount_at(quantity, self.sales_unit) if terms.discounts else None
        if given and isinstance(value, ExactPrice):
            return self.finished(value.times(given.discount.factor), code, given)
        return self.finished(value, code)

    def finished(self, value: PriceSoFar, contract: str | None = None, term: Term | None = None) -> Price:
        """The price to charge for `value`: converted, if it must be, and rounded once."""
        if isinstance(value, NoPrice):
            reason = f"{value.reason[0].upper()}{value.reason[1:]}."
            return Price(None, contract, error=LineError.NO_PRICE, reason=reason)
        if rate := self.lookup.rate:
            value = value.times(rate.factor)
        amount = value.rounded(self.currency, self.rounded_per(value))
        converted = bool(rate) or any(source.rate for source in value.sources)
        return Price(amount, contract, value.sources, exact=value, converted=converted, term=term)

    def rounded_per(self, price: ExactPrice) -> int:
        """The product's `price_per`, if `price` is for its default unit or comes from an offer in that."""
        if self.item.price_per == 1:
            return 1
        units = [self.sales_unit.code, *(source.offer.unit for source in price.sources)]
        return max(self.item.price_basis(unit).size for unit in units)

    def ranges(self) -> list[QuantityRange[Price]]:
        """The price from each break of the offers and discounts involved up to the next."""
        return self.lookup.sweep(self.price)

    def list_price(self, quantity: Decimal) -> Decimal | None:
        """The price of a sellable quantity in the store's list of list prices, if it has one."""
        return next((each.value for each in reversed(self.list_prices) if each.min <= quantity), None)

    @cached_property
    def list_prices(self) -> list[QuantityRange[Decimal | None]]:
        """The tiers of the store's list prices. Empty if it has none, or their provider failed.

        They are read apart, so that they add no break to the table and no list to its reasons. They come
        from the store's currency only if the price beside them does, and they have none in the shopper's.
        """
        store = self.context.shopper.store
        if (code := store.list_prices) is None:
            return []
        lookup_in = partial(Lookup, self.context, self.lookup.offers_by_list, self.item, self.sales_unit)
        lookup = lookup_in(self.currency)

        def listed(quantity: Decimal) -> Decimal | None:
            if (source := lookup.winner(code, quantity)) is None:
                return None
            price = source.as_exact_price().times(lookup.rate.factor if lookup.rate else Fraction(1))
            return price.rounded(self.currency, self.rounded_per(price))

        try:
            if self.rate and not lookup.competing_offers(code).ranked:
                lookup = lookup_in(store.currency)
            return join_ranges(lookup.sweep(listed))
        except ProviderUnavailable:
            return []

    @cached_property
    def table(self) -> list[Tier]:
        """The tier table: every sellable quantity, in rows of one price or of none."""
        return as_tiers(self.ranges())

    @property
    def has_prices(self) -> bool:
        return any(tier.price is not None for tier in self.table)

    @property
    def has_converted_prices(self) -> bool:
        return any(part.value.converted for tier in self.table for part in tier.parts)

    @property
    def is_on_sale(self) -> bool:
        """Whether the shopper's catalog filter lets the product in."""
        return self.contracts != []

    def _falls_back(self, lookup_in: Callable[..., Lookup]) -> bool:
        """Whether prices are to be worked out in the store's currency, for want of any in the shopper's.

        Converted offers do not count as such, or one converting list would shut out all the others. They
        are the last resort, where the store's currency has no price either.
        """

        def is_unpriced(currency: str, *, lists_convert: bool = True) -> bool:
            self.lookup = lookup_in(currency, lists_convert=lists_convert)
            return all(each.value.error == LineError.NO_PRICE for each in self.ranges())

        if not is_unpriced(self.currency, lists_convert=False):
            return False
        if self.context.has_converting_lists and is_unpriced(self.context.shopper.store.currency):
            return is_unpriced(self.currency)
        return True

    def _not_in_contract(self) -> Price:
        in_force = self.context.named or self.context.default
        assert in_force is not None
        reason = f"Contract “{in_force.contract}” does not include this product."
        return Price(None, in_force.contract.code, error=LineError.NOT_IN_CONTRACT, reason=reason)


def as_tiers(ranges: list[QuantityRange[Price]]) -> list[Tier]:
    """The rows of a tier table: `ranges`, with neighbours of one price joined."""
    runs = (tuple(run) for _, run in groupby(ranges, lambda each: (each.value.amount, each.value.error)))
    return [Tier(run[0].min, run[-1].max, run[0].value.amount, run) for run in runs]


def _best_first(price: Price) -> tuple[bool, bool, Decimal]:
    return price.amount is None, price.error == LineError.NO_ACTIVE_RULE, price.amount or Decimal(0)
