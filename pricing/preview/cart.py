"""The preview's cart, and the prices of its lines."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from django.contrib.sessions.backends.base import SessionBase

from catalog.numbers import digits_fault, plain
from pricing.engine.price_basis import PER_ONE, PriceBasis
from pricing.engine.quote.cart import CartLine
from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.quote.tier_table import BetterBuy, better_buys, nearest_priced
from pricing.services.data.price_books import PriceBook
from pricing.services.errors import Refusal
from pricing.services.quoting import LineRequest, QuoteLine, quote_lines

MAX_LINES = 200
_KEY = "preview_cart"


def read_quantity(text: str) -> Decimal:
    """The quantity that `text` holds. Whether it can be ordered is for the engine to say."""
    try:
        quantity = Decimal(text)
    except InvalidOperation:
        raise Refusal(f"“{text}” is not a quantity." if text else "Enter a quantity.") from None
    if fault := digits_fault(quantity):
        raise Refusal(f"The quantity {fault}.")
    if quantity <= 0:
        raise Refusal("The quantity must be more than zero.")
    return quantity.normalize()


class SessionCart:
    """Quantities by SKU and unit. It holds no prices, so any shopper can be tried on it."""

    def __init__(self, session: SessionBase) -> None:
        self.session = session
        self._quantities = {(sku, unit): quantity for sku, unit, quantity in session.get(_KEY, [])}

    @property
    def lines(self) -> list[LineRequest]:
        return [
            LineRequest(sku=sku, unit=unit, quantity=quantity)
            for (sku, unit), quantity in self._quantities.items()
        ]

    def add(self, sku: str, unit: str, quantity: Decimal) -> None:
        """More of what is already there joins its line, since the whole quantity decides the tier."""
        if (sku, unit) not in self._quantities and len(self._quantities) >= MAX_LINES:
            raise Refusal(f"The cart holds at most {MAX_LINES} lines.")
        self._quantities[sku, unit] = plain(Decimal(self._quantities.get((sku, unit), 0)) + quantity)
        self._save()

    def change(self, quantities: Mapping[tuple[str, str], Decimal | None]) -> None:
        """Set the quantities of lines that are there, by SKU and unit. None removes one."""
        for key, quantity in quantities.items():
            if quantity is None:
                self._quantities.pop(key, None)
            elif key in self._quantities:
                self._quantities[key] = plain(quantity)
        self._save()

    def _save(self) -> None:
        self.session[_KEY] = [[*key, quantity] for key, quantity in self._quantities.items()]


class PricedLine(NamedTuple):
    """One quantity of one product, with its quote and the other quantities worth suggesting."""

    quote: QuoteLine
    pricer: Pricer | None
    quantity: Decimal | None = None
    """None unless it is sellable."""
    better: BetterBuy | None = None
    nearest: tuple[Decimal, ...] = ()
    """The quantities with a price on either side of the gap that it falls in."""

    @property
    def basis(self) -> PriceBasis:
        return self.pricer.item.price_basis(self.pricer.sales_unit.code) if self.pricer else PER_ONE

    @property
    def pooled(self) -> Decimal | None:
        """The quantity that chose the tier, where that is more than the line's own."""
        return Decimal(text) if (text := self.quote["pooled_quantity"]) else None


def priced_lines(book: PriceBook, asked: Sequence[LineRequest]) -> list[PricedLine]:
    """The lines of one cart, as a quote prices them."""
    lines = [
        PricedLine(quote, book.pricer(each.sku, each.unit))
        for each, quote in zip(asked, quote_lines(book, asked), strict=True)
    ]
    sellable = {
        index: CartLine(line.pricer, Decimal(asked[index].quantity))
        for index, line in enumerate(lines)
        if line.pricer and line.quote["error"] != LineError.BAD_QUANTITY
    }
    advice = better_buys(list(sellable.values()))
    for (index, (pricer, quantity)), better in zip(sellable.items(), advice, strict=True):
        quote = lines[index].quote
        nearest = nearest_priced(pricer.table, quantity) if quote["error"] == LineError.QUANTITY_GAP else []
        lines[index] = PricedLine(quote, pricer, quantity, better, tuple(nearest))
    return lines
