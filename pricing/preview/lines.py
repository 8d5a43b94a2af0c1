"""One quantity of one product, as the quantity box and the cart show it."""

from decimal import Decimal
from typing import NamedTuple

from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.quote.tier_table import BetterBuy, better_buy, nearest_priced
from pricing.services.data.price_books import PriceBook
from pricing.services.quoting import LineRequest, QuoteLine, quote_line


class Line(NamedTuple):
    quote: QuoteLine
    pricer: Pricer | None
    quantity: Decimal | None = None
    """None unless it is sellable."""
    better: BetterBuy | None = None
    nearest: tuple[Decimal, ...] = ()
    """The quantities with a price on either side of the gap that it falls in."""


def priced_line(book: PriceBook, asked: LineRequest) -> Line:
    quote, pricer = quote_line(book, asked), book.pricer(asked.sku, asked.unit)
    if pricer is None or quote["error"] == LineError.BAD_QUANTITY:
        return Line(quote, pricer)
    quantity = Decimal(asked.quantity)
    nearest = nearest_priced(pricer.table, quantity) if quote["error"] == LineError.QUANTITY_GAP else []
    return Line(quote, pricer, quantity, better_buy(pricer, quantity), tuple(nearest))
