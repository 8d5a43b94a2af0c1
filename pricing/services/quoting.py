"""Quotes. The API, the command line and Python callers all take and get these shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal, InvalidOperation
from functools import reduce
from typing import Any, NamedTuple, Self

from django.utils import timezone
from pydantic import ConfigDict, ValidationError
from typing_extensions import TypedDict

from catalog.numbers import EXACT, plain
from contracts.audiences import ACCOUNT, Audience
from pricing.engine.money import line_total, write_amount
from pricing.engine.quantities import show_range
from pricing.engine.quote.cart import CartLine, LinePrice, price_cart
from pricing.engine.quote.pricer import LineError, Price, Pricer, Tier
from pricing.engine.quote.tier_table import higher_list_price, shown_table
from pricing.engine.shop import Shopper
from pricing.services.data.price_books import PriceBook, load_price_books
from pricing.services.data.quote_cache import current_price_book
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import CURRENT, PastShop, ShopVersion
from pricing.services.errors import Refusal, problems, show_path
from pricing.services.schema import Start, Strict


class LineRequest(Strict):
    """A quantity of a product. With no unit, it is in the product's default unit."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    sku: str
    quantity: str
    unit: str | None = None


class ShopperRequest(Strict):
    """The codes that describe a shopper, and the moment at which they buy."""

    store: str | None = None
    customer: str | None = None
    account: str | None = None
    """In place of a customer: anyone who buys for this account."""
    contract: str | None = None
    market: str | None = None
    currency: str | None = None
    at: Start = None
    as_of: Start = None
    """Price from everything as it stood at this moment, which is then also the default for `at`."""

    @classmethod
    def read(cls, request: Self | Mapping[str, Any]) -> Self:
        """The request, checked. Refuses a malformed one, naming each mistake."""
        try:
            return cls.model_validate(request)
        except ValidationError as error:
            mistakes = (f"{show_path(place) or 'The request'}: {text}" for place, text in problems(error))
            raise Refusal("\n".join(mistakes)) from None

    def version(self) -> ShopVersion:
        return PastShop(self.as_of) if self.as_of else CURRENT

    def shopper(self, version: ShopVersion) -> Shopper:
        return Shoppers(version).find(**self.lookup())

    def lookup(self) -> dict[str, Any]:
        """The arguments of `Shoppers.find`."""
        codes = {
            name: getattr(self, name) for name in ("store", "market", "currency", "customer", "contract")
        }
        if self.account:
            if self.customer:
                raise Refusal("Name a customer or an account, not both.")
            codes["audience"] = str(Audience(ACCOUNT, self.account))
        return {"at": self.at or self.as_of or timezone.now(), **codes}


class QuoteRequest(ShopperRequest):
    """A shopper and the lines to price for them."""

    tiers: bool = False
    explain: bool = False
    lines: list[LineRequest]


class Range(TypedDict):
    min: str
    max: str | None


class TierRow(Range):
    price: str


class QuoteLine(TypedDict):
    sku: str
    quantity: str
    unit: str | None
    unit_price: str | None
    list_price: str | None
    total: str | None
    error: str | None
    message: str | None
    contract: str | None
    converted: bool
    pooled_quantity: str | None
    tiers: list[TierRow] | None
    gaps: list[Range] | None
    hidden_breaks: list[str] | None
    explanation: dict[str, Any] | None


class Quote(TypedDict):
    currency: str
    total: str | None
    lines: list[QuoteLine]


def quote(request: QuoteRequest | Mapping[str, Any], *, costs: bool = True) -> Quote:
    """Price every line of `request`. A line that fails says why, and leaves the total None.

    Without `costs`, an explanation leaves out all that could give one away.

    Raises `Refusal` for a malformed request, an unknown store, customer, account, market or currency, a
    contract that the shopper may not use, or an `as_of` that the history cannot answer for.
    """
    asked = QuoteRequest.read(request)
    book = _price_book(asked) if costs else replace(_price_book(asked), tells_costs=False)
    lines = quote_lines(book, asked.lines, tiers=asked.tiers, explain=asked.explain)
    currency = book.context.shopper.currency
    return {"currency": currency, "total": cart_total(lines, currency), "lines": lines}


def _price_book(asked: QuoteRequest) -> PriceBook:
    """The past, and the entered offers that an explanation names, are read afresh each time."""
    skus = {line.sku for line in asked.lines}
    if not (asked.as_of or asked.explain):
        return current_price_book(skus, **asked.lookup())
    version = asked.version()
    return load_price_books([asked.shopper(version)], skus, explained=asked.explain, version=version)[0]


def cart_total(lines: list[QuoteLine], currency: str) -> str | None:
    """The sum of the lines' totals; None if any line has no price."""
    totals = [Decimal(line["total"]) for line in lines if line["total"]]
    return (
        write_amount(reduce(EXACT.add, totals, Decimal(0)), currency) if len(totals) == len(lines) else None
    )


def quote_lines(
    book: PriceBook, cart: Sequence[LineRequest], *, tiers: bool = False, explain: bool = False
) -> list[QuoteLine]:
    """The answers for the lines of one cart, whose quantities may add up to reach a tier."""
    lines = [_Line(each, book.pricer(each.sku, each.unit), _quantity(each.quantity)) for each in cart]
    readable = {
        index: CartLine(pricer, quantity)
        for index, (_, pricer, quantity) in enumerate(lines)
        if pricer and quantity is not None
    }
    prices = dict(zip(readable, price_cart(list(readable.values())), strict=True))
    return [
        _answer(book, line, prices.get(index) or LinePrice(_fault(book, line)), tiers=tiers, explain=explain)
        for index, line in enumerate(lines)
    ]


class _Line(NamedTuple):
    """A line as it was asked for, with its pricer and its quantity where those could be had."""

    asked: LineRequest
    pricer: Pricer | None
    quantity: Decimal | None


def _answer(book: PriceBook, read: _Line, priced: LinePrice, *, tiers: bool, explain: bool) -> QuoteLine:
    asked, pricer, quantity = read
    price, pooled = priced
    currency = book.context.shopper.currency
    line: QuoteLine = {
        "sku": asked.sku,
        "quantity": asked.quantity,
        "unit": pricer.sales_unit.code if pricer else asked.unit,
        "unit_price": None,
        "list_price": None,
        "total": None,
        "error": price.error and price.error.value,
        "message": _message(book, price, pricer, quantity),
        "contract": price.contract,
        "converted": _is_converted(price, pricer),
        "pooled_quantity": plain(pooled) if pooled else None,
        "tiers": [] if tiers else None,
        "gaps": [] if tiers else None,
        "hidden_breaks": [] if tiers else None,
        "explanation": None,
    }
    if price.amount is not None and quantity is not None:
        line["unit_price"] = write_amount(price.amount, currency)
        line["total"] = f"{line_total(price.amount, quantity, currency):f}"
        if pricer and (listed := higher_list_price(pricer, price.amount, pooled or quantity)):
            line["list_price"] = write_amount(listed, currency)
    if pricer and tiers:
        rows, hidden = shown_table(pricer)
        line["tiers"], line["gaps"] = tier_rows(rows, currency), gap_rows(rows)
        line["hidden_breaks"] = [plain(row.min) for row in hidden]
    if pricer and explain and quantity is not None and price.error != LineError.BAD_QUANTITY:
        line["explanation"] = asdict(book.explain(pricer, quantity, pooled))
    return line


def _quantity(text: str) -> Decimal | None:
    try:
        quantity = Decimal(text)
    except InvalidOperation:
        return None
    return quantity if quantity.is_finite() and "_" not in text else None


def _fault(book: PriceBook, line: _Line) -> Price:
    """Why a line cannot even be put to the engine."""
    asked = line.asked
    if asked.sku not in book.items:
        return Price(None, error=LineError.UNKNOWN_SKU, reason=f"There is no product “{asked.sku}”.")
    if line.pricer is None:
        sold_in = ", ".join(sales_unit.code for sales_unit in book.items[asked.sku].sales_units)
        return Price(
            None,
            error=LineError.BAD_QUANTITY,
            reason=f"This is not sold in “{asked.unit}”, only in {sold_in}.",
        )
    return Price(None, error=LineError.BAD_QUANTITY, reason=f"“{asked.quantity}” is not a quantity.")


def _is_converted(price: Price, pricer: Pricer | None) -> bool:
    """Whether the line's price comes from another currency or, if it has none, any in its tier table."""
    return pricer.has_converted_prices if pricer and price.amount is None else price.converted


def _message(book: PriceBook, price: Price, pricer: Pricer | None, quantity: Decimal | None) -> str | None:
    """Why a line has no price.

    For the shopper. It names no list or formula: those belong to the explanation.
    """
    if price.error == LineError.QUANTITY_GAP and pricer and quantity:
        gap = next(tier for tier in pricer.table if tier.max is None or quantity <= tier.max)
        return f"There is no price for {show_range(gap.min, gap.max)}."
    if price.error == LineError.NO_PRICE and pricer:
        return f"This product has no price in {pricer.currency}."
    if price.error == LineError.PROVIDER_UNAVAILABLE and book.unrecorded:
        return "This price came from another system, and what that answered then is not known."
    if price.error == LineError.PROVIDER_UNAVAILABLE:
        return "The system that provides this price did not answer."
    return price.reason or None


def tier_rows(table: Sequence[Tier], currency: str) -> list[TierRow]:
    return [
        {**_range(row.min, row.max), "price": write_amount(row.price, currency)}
        for row in table
        if row.price is not None
    ]


def gap_rows(table: Sequence[Tier]) -> list[Range]:
    return [_range(row.min, row.max) for row in table if row.is_gap]


def _range(low: Decimal, high: Decimal | None) -> Range:
    return {"min": plain(low), "max": None if high is None else plain(high)}
