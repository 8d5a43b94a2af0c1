"""An offer, and which of a list's offers wins."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from catalog.numbers import digits_fault, plain
from contracts.audiences import show_audience
from contracts.currencies import DEFAULT_CURRENCY, currency_fault
from contracts.periods import Period, show_period
from pricing.engine.price_basis import PER_ONE, PriceBasis
from pricing.engine.quantities import SalesUnit, show_quantities

MAX_PRECEDENCE = 2**31 - 1


class TierMode(StrEnum):
    """Which of the offers that cover a quantity wins: the cheapest, or the one that starts nearest."""

    LOWEST = "lowest"
    NEAREST = "nearest"


class Offer(NamedTuple):
    """One price of one product in one list.

    A tuple rather than a dataclass, since an import builds, hashes and compares a million of them.
    Moments are in UTC. A blank market or audience means all.
    """

    price: Decimal
    min_quantity: Decimal = Decimal(0)
    max_quantity: Decimal | None = None
    currency: str = DEFAULT_CURRENCY
    unit: str = "each"
    valid_from: datetime | None = None
    valid_until: datetime | None = None
    precedence: int = 0
    market: str = ""
    audience: str = ""

    @property
    def period(self) -> Period:
        return Period(self.valid_from, self.valid_until)

    def covers(self, quantity: Decimal) -> bool:
        return self.min_quantity <= quantity and (self.max_quantity is None or quantity <= self.max_quantity)

    def runs_at(self, moment: datetime) -> bool:
        return (self.valid_from is None or self.valid_from <= moment) and (
            self.valid_until is None or moment < self.valid_until
        )

    def is_over_at(self, moment: datetime) -> bool:
        return self.valid_until is not None and self.valid_until <= moment

    def during(self, period: Period) -> "Offer":
        """The same offer for another period."""
        return self._replace(valid_from=period.start, valid_until=period.end)


new_offer: Callable[[Iterable[Any]], Offer] = partial(tuple.__new__, Offer)
"""An offer from all its fields in order, at a third of the cost of `Offer(…)`."""


def fields_from(name: str) -> Callable[[Offer], tuple[Any, ...]]:
    """A getter of an offer's fields from `name` on. Many offers share them, so they make a good cache key."""
    return itemgetter(slice(Offer._fields.index(name), None))


all_but_price = fields_from("min_quantity")
_all_but_price_and_quantities = fields_from("currency")


class ProductOffers(NamedTuple):
    """What one list holds for one product."""

    tier_mode: TierMode
    offers: Sequence[Offer]


def rank(tier_mode: TierMode) -> Callable[[Offer], tuple[int | Decimal, ...]]:
    """The sort key that puts the offer that wins first."""
    if tier_mode == TierMode.NEAREST:
        return lambda offer: (-offer.precedence, -offer.min_quantity, offer.price)
    return lambda offer: (-offer.precedence, offer.price, offer.min_quantity)


def winner(ranked: Iterable[Offer], quantity: Decimal) -> Offer | None:
    """The offer that prices `quantity`, of offers sorted by `rank`."""
    for offer in ranked:
        if offer.covers(quantity):
            return offer
    return None


def breaks(offers: Iterable[Offer], sales_unit: SalesUnit) -> set[Decimal]:
    """The sellable quantities at which the winner among `offers` may change."""
    found = {sales_unit.first}
    for offer in offers:
        found.add(sales_unit.round_up(offer.min_quantity))
        if offer.max_quantity is not None:
            found.add(sales_unit.next_after(offer.max_quantity))
    return found


def are_plain_tiers(offers: Sequence[Offer]) -> bool:
    """Whether `offers` are the usual kind: alike but for minimums that rise as their prices fall."""
    shared = _all_but_price_and_quantities(offers[0]) if offers else ()
    for lower, higher in pairwise(offers):
        falls = lower.min_quantity < higher.min_quantity and lower.price > higher.price
        if not falls or _all_but_price_and_quantities(higher) != shared:
            return False
    return True


def number_fault(name: str, number: Decimal) -> str | None:
    """Why `number` cannot be a price or a quantity."""
    if fault := digits_fault(number):
        return f"The {name} {fault}."
    return f"The {name} cannot be negative." if number < 0 else None


def offer_faults(offer: Offer) -> dict[str, str]:
    """What is wrong with `offer` on its own, by field."""
    fault = number_fault("price", offer.price)
    others = _faults_besides_price(all_but_price(offer))
    return {"price": fault, **others} if fault else dict(others)


@lru_cache(maxsize=4096)
def _faults_besides_price(fields: tuple[Any, ...]) -> Mapping[str, str]:
    offer = new_offer((None, *fields))
    faults = {}
    low, high = offer.min_quantity, offer.max_quantity
    if fault := number_fault("minimum quantity", low):
        faults["min_quantity"] = fault
    if high is not None:
        if fault := number_fault("maximum quantity", high):
            faults["max_quantity"] = fault
        elif "min_quantity" not in faults and high < low:
            faults["max_quantity"] = f"The maximum quantity {plain(high)} is under the minimum {plain(low)}."
    if fault := currency_fault(offer.currency):
        faults["currency"] = fault
    if offer.valid_until and offer.period.is_empty:
        faults["valid_until"] = "The end must come after the start."
    if abs(offer.precedence) > MAX_PRECEDENCE:
        faults["precedence"] = f"The precedence must be within ±{MAX_PRECEDENCE:,}."
    return faults


def show_offer(offer: Offer, zone: tzinfo, basis: PriceBasis = PER_ONE) -> str:
    """An offer in words: “$7.00 for 1–10”, and whatever else sets it apart."""
    quantities = show_quantities(offer.min_quantity, offer.max_quantity, offer.unit)
    details = [
        offer.audience and f"for {show_audience(offer.audience)}",
        offer.market and f"in market {offer.market}",
        any(offer.period) and show_period(offer.period, zone),
        offer.precedence and f"precedence {offer.precedence}",
    ]
    text = f"{basis.show(offer.price, offer.currency)} for {quantities}"
    return ", ".join([text, *(str(detail) for detail in details if detail)])


K = TypeVar("K", bound=Hashable)


def group_offers(offers: Iterable[Offer], key: Callable[[Offer], K]) -> dict[K, list[Offer]]:
    groups: dict[K, list[Offer]] = defaultdict(list)
    for offer in offers:
        groups[key(offer)].append(offer)
    return groups


class ProvidedOffers(dict[str, ProductOffers | None]):
    """A provider's answer for a shopper, by SKU. It is asked for the store's currency only on demand."""

    def __init__(self, ask: Callable[[str], dict[str, ProductOffers | None]], own: str, stores: str) -> None:
        """`ask` gives the answer in a currency. `own` is the shopper's, and `stores` the store's."""
        super().__init__(ask(own))
        self._ask_again = partial(ask, stores)

    @cached_property
    def in_store_currency(self) -> dict[str, ProductOffers | None]:
        return self._ask_again()


OffersByList = dict[str, dict[str, ProductOffers | None]]
"""Offers by list code, then by SKU. None stands for a product that a provider failed to answer for."""
