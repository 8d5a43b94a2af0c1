"""The stage after a line's price: lines of one cart that add up to reach a tier.

With a break at 20, in a store that pools variants, 12 of size S and 8 of size XL are each priced at 20.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pricing.engine.quote.pricer import LineError, Price, Pricer
from pricing.engine.shop import Pooling


class CartLine(NamedTuple):
    """A quantity of the product and unit that `pricer` is for. It need not be sellable."""

    pricer: Pricer
    quantity: Decimal


class LinePrice(NamedTuple):
    """The unit price of a line in its cart."""

    price: Price
    pooled_quantity: Decimal | None = None
    """The quantity that chose the tier, in the line's unit, where that is more than the line's own."""


def price_cart(lines: Sequence[CartLine]) -> list[LinePrice]:
    """The price of each of one shopper's lines, at the quantity of its pool."""
    pools = [pool_of(line) for line in lines]
    totals: dict[Hashable, Fraction] = defaultdict(Fraction)
    for line, pool in zip(lines, pools, strict=True):
        if pool:
            totals[pool] += Fraction(line.quantity) * _size(line)
    return [
        (_pooled_price(line, totals[pool]) if pool else None) or LinePrice(line.pricer.charge(line.quantity))
        for line, pool in zip(lines, pools, strict=True)
    ]


def pool_of(line: CartLine) -> Hashable | None:
    """A key shared by the lines that add up, which ends with the unit that they are counted in.

    None for a line that stands alone, or that cannot be bought.
    """
    pricer = line.pricer
    item, sales_unit, pooling = pricer.item, pricer.sales_unit, pricer.context.shopper.store.pooling
    if item.pool:
        products = ("pool", item.pool)
    elif pooling == Pooling.LINE:
        return None
    else:
        products = ("product", item.parent if item.parent and pooling == Pooling.VARIANTS else item.sku)
    if sales_unit.fault(line.quantity) or not pricer.is_on_sale:
        return None
    return *products, (item.sales_units[0] if sales_unit.size else sales_unit).code


def _size(line: CartLine) -> Fraction:
    """How much one of the line's unit adds to its pool."""
    return Fraction(line.pricer.sales_unit.size or 1)


def _pooled_price(line: CartLine, total: Fraction) -> LinePrice | None:
    """The price at the `total` of the line's pool; None where the line's own quantity counts."""
    pooled = line.pricer.sales_unit.last_within(total / _size(line))
    if pooled is None or pooled <= line.quantity:
        return None
    price = line.pricer.charge(pooled)
    if price.error == LineError.PROVIDER_UNAVAILABLE:
        return LinePrice(price)  # The pool may well have a price, so the line's own would be a guess.
    return None if price.error else LinePrice(price, pooled)
