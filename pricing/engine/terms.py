"""A contract's own terms: which net prices and which discount a product gets.

Take a contract with 5% off everything, whose base has 12% off tools and a net price of 61.00 for ten drills.
On a rule's price of 100.00:

    10 drills cost 61.00 each: a net price is final.
    9 drills cost 88.00 each: the category is more specific than everything, though it is the base's.
    A tin of paint costs 95.00.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from catalog.numbers import EXACT, MAX_DIGITS, grouped
from contracts.periods import ALWAYS, show_period
from pricing.engine.contracts import Contract, Discount
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit


class NetPrices(NamedTuple):
    """The code of a list of net prices, and that of the contract that names it."""

    contract: str
    price_list: str


class ContractDiscount(NamedTuple):
    """A discount, and the code of the contract that gives it."""

    contract: str
    discount: Discount


Term = NetPrices | ContractDiscount


class Terms(NamedTuple):
    """The net prices and the discounts that can apply to one product, each in the order tried."""

    net_prices: tuple[NetPrices, ...] = ()
    discounts: tuple[ContractDiscount, ...] = ()

    def discount_at(self, quantity: Decimal, sales_unit: SalesUnit) -> ContractDiscount | None:
        """The first discount whose minimum `quantity` reaches. A unit with no size reaches none."""
        reached = EXACT.multiply(quantity, sales_unit.size or 0)
        return next((each for each in self.discounts if each.discount.min_quantity <= reached), None)

    def breaks(self, sales_unit: SalesUnit) -> set[Decimal]:
        """The sellable quantities at which a discount starts."""
        if not sales_unit.size:
            return set()
        minimums = (each.discount.min_quantity for each in self.discounts if each.discount.min_quantity)
        starts = (sales_unit.first_reaching(Fraction(each) / Fraction(sales_unit.size)) for each in minimums)
        return {start for start in starts if start.adjusted() < MAX_DIGITS}


NO_TERMS = Terms()


def terms_for(chain: Sequence[Contract], item: Item, at: datetime | None = None) -> Terms:
    """The terms that a contract's `chain` has for `item` at a moment or, with none, at any time.

    The work does not grow with the number of discounts that are for other products.
    """
    chain = [contract for contract in chain if contract.has_terms]
    if not chain:
        return NO_TERMS
    net_prices = tuple(NetPrices(each.code, each.net_prices) for each in chain if each.net_prices)
    discounts = []
    for each in _best_first(chain, item):
        if at is None or each.discount.period.covers(at):
            discounts.append(each)
            if at is not None and not each.discount.min_quantity:
                break
    return Terms(net_prices, tuple(discounts))


def _best_first(chain: Sequence[Contract], item: Item) -> Iterator[ContractDiscount]:
    """By the most specific mention, then the earlier contract, then the highest minimum."""
    products = [(sku, None) for sku in (item.sku, item.parent) if sku]
    for mention in (*products, *((None, code) for code in item.categories), (None, None)):
        for contract in chain:
            for discount in contract.discounts_by_mention.get(mention, ()):
                yield ContractDiscount(contract.code, discount)


def clashing_discounts(discounts: Sequence[Discount]) -> list[tuple[int, int]]:
    """The indexes of each two discounts that are for the same thing and minimum at the same time."""
    alike = defaultdict(list)
    for index, discount in enumerate(discounts):
        alike[discount.mention, discount.min_quantity].append(index)
    return [
        (one, other)
        for indexes in alike.values()
        for one, other in combinations(indexes, 2)
        if discounts[one].period.shared_with(discounts[other].period)
    ]


def discount_faults(discounts: Sequence[Discount], zone: tzinfo) -> list[str]:
    """A sentence for each clash among one contract's discounts."""
    faults = (
        f"Two discounts are for the same thing, minimum and time: {show_discount(discounts[one], zone)} "
        f"and {show_discount(discounts[other], zone)}."
        for one, other in clashing_discounts(discounts)
    )
    return list(dict.fromkeys(faults))


def show_discount(discount: Discount, zone: tzinfo, category_name: str = "") -> str:
    """A discount in words: “12% off category fasteners for 100 or more, until 30 Jun 2030”."""
    if discount.sku:
        subject = f"product {discount.sku}"
    else:
        subject = f"category {category_name or discount.category}" if discount.category else "everything"
    minimum = f" for {grouped(discount.min_quantity)} or more" if discount.min_quantity else ""
    period = "" if discount.period == ALWAYS else f", {show_period(discount.period, zone)}"
    return f"{grouped(discount.percent)}% off {subject}{minimum}{period}"
