"""A deal's discounts and net prices as rows of text: writing them for the page, and reading them back."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Annotated, Generic, TypeVar

from django.db.models import Model
from pydantic import AfterValidator, BaseModel, ConfigDict

from catalog.file_problems import CellError, quoted
from catalog.models import Category, Product, Unit
from catalog.numbers import MAX_DECIMALS, narrow, plain
from contracts.dates import show_moment
from contracts.periods import Period
from contracts.written_dates import proven_order
from pricing.engine.editing.edits import tier_key
from pricing.engine.money import write_amount
from pricing.engine.offers import Offer, offer_faults
from pricing.engine.products import Item
from pricing.imports.values.dates import read_date
from pricing.imports.values.numbers import CellAmount, currency_signs, proven_mark, read_amount
from pricing.imports.values.tiers import split_range
from pricing.services.data.entries import DiscountEntry
from pricing.services.data.names import Named, meant_by
from pricing.services.data.products import load_items
from pricing.services.deals.trial import NetPrice
from pricing.services.errors import some

EVERYTHING = "Everything"
_WORDS_FOR_EVERYTHING = {"everything", "everything else", "all", "all products", "the rest", "rest", "*"}
PREFIXES: dict[type[Model], str] = {Product: "sku:", Category: "category:"}
"""Say which is meant, where a product and a category share a code."""

T = TypeVar("T", DiscountEntry, NetPrice)
R = TypeVar("R")
Text = Annotated[str, AfterValidator(lambda text: text.replace("\0", "").strip())]


class TypedRow(BaseModel):
    """The boxes of one row. A discount has no price or unit, and a net price no percentage or dates."""

    model_config = ConfigDict(frozen=True)

    target: Text = ""
    percent: Text = ""
    price: Text = ""
    quantity: Text = ""
    unit: Text = ""
    start: Text = ""
    end: Text = ""
    offer: int | None = None
    """The stored offer that the row shows. It keeps what has no box, such as dates or a market."""

    @property
    def is_blank(self) -> bool:
        return not any(self.model_dump(exclude={"offer"}).values())


@dataclass
class ReadRow(Generic[T]):
    """What a row says, or else what is wrong with it, by box. A blank row has neither."""

    value: T | None = None
    faults: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def read(self, box: str, reader: Callable[[], R]) -> R | None:
        """What `reader` gives; None, and a fault, if it cannot read the box."""
        try:
            return reader()
        except CellError as error:
            self.faults[box] = error.message
            return None


def write_moment(moment: datetime | None, *, end: bool = False) -> str:
    """A moment as pages print it, or in full where that would lose its seconds."""
    if moment is None:
        return ""
    return moment.isoformat() if moment.second or moment.microsecond else show_moment(moment, end=end)


def read_moment(text: str, *, end: bool = False) -> datetime | None:
    """A typed or pasted date. One in which the day or the month could come first is not guessed at."""
    try:
        return read_date(text, proven_order(text) or "", end=end)
    except CellError as error:
        cause = "could be read in two ways" if error.option else "is not a date"
        raise CellError(f"{quoted(text)} {cause}. Write it like 30 Jun 2030.") from None


def discount_rows(discounts: Sequence[DiscountEntry]) -> list[TypedRow]:
    """The rows that show these discounts."""
    codes = {code for each in discounts for code in (each.sku, each.category) if code}
    meant = meant_by(codes, Product, Category)

    def target(discount: DiscountEntry) -> str:
        if (code := discount.sku or discount.category) is None:
            return EVERYTHING
        is_clear = len(meant[code]) == 1 and code != EVERYTHING and not _prefixed(code)
        return code if is_clear else PREFIXES[Product if discount.sku else Category] + code

    return [
        TypedRow(
            target=target(each),
            percent=f"{plain(each.percent)}%",
            quantity=plain(each.min_quantity) if each.min_quantity else "",
            start=write_moment(each.valid_from),
            end=write_moment(each.valid_until, end=True),
        )
        for each in discounts
    ]


def net_price_rows(stored: Mapping[str, Mapping[int, Offer]], currency: str) -> list[TypedRow]:
    """The rows that show these offers. A price in another than the page's `currency` says so."""
    items, rows = load_items(stored), []
    for sku, offers in stored.items():
        for pk, offer in offers.items():
            item, low, high = items[sku], offer.min_quantity, offer.max_quantity
            amount = write_amount(item.price_basis(offer.unit).scaled(offer.price), offer.currency)
            rows.append(
                TypedRow(
                    target=sku,
                    quantity=f"{plain(low)}-{plain(high)}" if high is not None else plain(low) if low else "",
                    price=amount if offer.currency == currency else f"{amount} {offer.currency}",
                    unit="" if offer.unit == item.sales_units[0].code else offer.unit,
                    offer=pk,
                )
            )
    return rows


class Numbers:
    """A reader of one table's numbers. One such as 1,234 is read only if the others settle how.

    A point is a decimal point, as it is on the page, unless the table also has decimal commas.
    """

    def __init__(self, texts: Sequence[str]) -> None:
        self._proven = {mark for text in texts if (mark := proven_mark(text.replace("%", "")))}

    def amount(self, text: str) -> CellAmount:
        is_point = "comma" not in self._proven and ("point" in self._proven or "," not in text)
        try:
            amount = read_amount(text, proven_mark(text) or ("point" if is_point else ""))
        except CellError as error:
            cause = "This is a percentage. Put it among the discounts." if "%" in text else error.message
            if error.option:
                low, high = sorted(
                    each.value for mark in ("point", "comma") if (each := read_amount(text, mark))
                )
                cause = f"This could be {plain(low)} or {plain(high)}. Write {low:.4f} or {plain(high)}."
            raise CellError(f"{quoted(text)}: {cause}") from None
        if amount is None:
            raise CellError("A number is missing.")
        if amount.rounded:
            raise CellError(f"{quoted(text)} has more than {MAX_DECIMALS} decimals.")
        return amount

    def number(self, text: str) -> Decimal:
        amount = self.amount(text)
        if amount.sign:
            raise CellError(f"{quoted(text)} is an amount of money, which does not belong in this box.")
        return amount.value

    def percent(self, text: str) -> Decimal:
        digits = narrow(text).lower().removesuffix("off").strip().removesuffix("%").strip()
        if not digits:
            raise CellError("Give the discount, such as 12%.")
        if digits.startswith("-"):
            raise CellError("Write the discount with no minus: 12% takes 12% off.")
        if (percent := self.number(digits)) > 100:
            raise CellError("A discount cannot be more than 100%.")
        return percent

    def quantities(self, text: str) -> tuple[Decimal, Decimal | None]:
        """The ends of `10`, `10+` or `10-49`. Blank is any quantity."""
        if (ends := split_range(text or "0")) is None:
            raise CellError(f"{quoted(text)} is not a quantity such as 100.")
        return self.number(ends[0]), self.number(ends[1]) if ends[1] else None


def read_discounts(rows: Sequence[TypedRow]) -> list[ReadRow[DiscountEntry]]:
    """What each row of the discounts says."""
    numbers = Numbers([text for row in rows for text in (row.percent, row.quantity)])
    texts = {row.target for row in rows if row.target and row.target != EVERYTHING}
    meant = meant_by(texts, Product, Category)
    for model, prefix in PREFIXES.items():
        codes = {text: text.removeprefix(prefix).strip() for text in texts if text.startswith(prefix)}
        found = meant_by(codes.values(), model)
        meant |= {text: found[code] for text, code in codes.items() if found[code]}
    read = [ReadRow[DiscountEntry]() if row.is_blank else _discount(row, meant, numbers) for row in rows]
    _refuse_twins(read, lambda each: (each.sku, each.category, each.min_quantity or 0), "discount")
    return read


def read_net_prices(
    rows: Sequence[TypedRow], stored: Mapping[int, Offer], currency: str
) -> list[ReadRow[NetPrice]]:
    """What each row of the net prices says. One that names no product is a further tier of the one above."""
    numbers = Numbers([text for row in rows for text in (row.price, row.quantity)])
    products = meant_by({row.target for row in rows if row.target}, Product)
    units = meant_by({row.unit for row in rows if row.unit}, Unit)
    items = load_items(found[0].code for found in products.values() if len(found) == 1)
    read, target = [], ""
    for row in rows:
        read.append(result := ReadRow[NetPrice]())
        if row.is_blank:
            continue
        target = row.target or target
        product = result.read("target", partial(_only, target, products.get(target, []), "product"))
        low, high = result.read("quantity", partial(numbers.quantities, row.quantity)) or (Decimal(0), None)
        if product is None:
            continue
        item, before = items[product.code], stored.get(row.offer or 0)
        unit = result.read("unit", partial(_unit, item, row.unit, units.get(row.unit, [])))
        price = result.read("price", partial(_price, item, unit, row.price, numbers, currency))
        if price and unit and not result.faults:
            offer = (before or Offer(Decimal(0)))._replace(
                price=price[0], currency=price[1], unit=unit, min_quantity=low, max_quantity=high
            )
            for name, fault in offer_faults(offer).items():
                result.faults["price" if name == "price" else "quantity"] = fault
            result.value = None if result.faults else NetPrice(item, offer)
    _refuse_twins(read, lambda each: (each.item.sku, tier_key(each.item, each.offer)), "net price")
    return read


def _discount(row: TypedRow, meant: Mapping[str, list[Named]], numbers: Numbers) -> ReadRow[DiscountEntry]:
    result, found, target = ReadRow[DiscountEntry](), meant.get(row.target, []), None
    if not row.target:
        result.faults["target"] = f"Name a product or a category, or type {EVERYTHING}."
    elif found or row.target.lower() not in _WORDS_FOR_EVERYTHING:
        target = result.read("target", partial(_only, row.target, found, "product or category"))
    percent = result.read("percent", partial(numbers.percent, row.percent))
    low, high = result.read("quantity", partial(numbers.quantities, row.quantity)) or (Decimal(0), None)
    if high is not None:
        result.faults["quantity"] = "A discount has only a minimum quantity. Add a row for the next break."
    start = result.read("start", partial(read_moment, row.start))
    end = result.read("end", partial(read_moment, row.end, end=True))
    if Period(start, end).is_empty:
        result.faults["end"] = "The end must come after the start."
    if percent is not None and not result.faults:
        result.value = DiscountEntry(
            percent=percent,
            sku=target.code if target and target.model is Product else None,
            category=target.code if target and target.model is Category else None,
            min_quantity=low or None,
        ).model_copy(update={"valid_from": start, "valid_until": end})
        if 0 < percent < 1 and "%" not in row.percent:
            result.notes.append(f"This takes {plain(percent)}% off. For {plain(percent * 100)}%, type that.")
    return result


def _prefixed(text: str) -> bool:
    return text.startswith(tuple(PREFIXES.values()))


def _only(text: str, found: Sequence[Named], noun: str) -> Named:
    if not text:
        raise CellError(f"Name the {noun}.")
    if not found:
        raise CellError(f"There is no {noun} {quoted(text)}.")
    if len(found) > 1:
        is_mixed = len({each.model for each in found}) > 1
        codes = [f"{PREFIXES[each.model] if is_mixed else ''}{each.code}" for each in found]
        raise CellError(f"{quoted(text)} could be more than one thing. Type one of these: {some(codes)}.")
    return found[0]


def _unit(item: Item, text: str, found: Sequence[Named]) -> str:
    sold_in = [each.code for each in item.sales_units]
    if unit := next((each.code for each in found if each.code in sold_in), None) if text else sold_in[0]:
        return unit
    raise CellError(f"{item.sku} is not sold in {quoted(text)}, only in {', '.join(sold_in)}.")


def _price(item: Item, unit: str | None, text: str, numbers: Numbers, currency: str) -> tuple[Decimal, str]:
    """The price of one and its currency, from a price as pages print it: `48.00`, `€48.00 per 100`."""
    basis = item.price_basis(unit)
    digits, says_per, per = text.lower().partition("per")
    if not digits:
        raise CellError("Give the net price.")
    if says_per and f"per{per}" != basis.label.lower():
        raise CellError(f"Give the price of {item.sku} {basis.label or 'for one'}, as a number alone.")
    amount = numbers.amount(text[: len(digits)].strip())
    possible = currency_signs()[amount.sign] if amount.sign else {currency}
    if currency not in possible and len(possible) > 1:
        raise CellError(f"{quoted(text)} is not in {currency}. Put its currency's code after the number.")
    try:
        return basis.unit_price(amount.value), currency if currency in possible else min(possible)
    except ValueError as error:
        raise CellError(str(error)) from None


def _refuse_twins(rows: Sequence[ReadRow[T]], key: Callable[[T], Hashable], noun: str) -> None:
    """Fault each row that is for the same thing, quantity and time as an earlier one."""
    earlier: dict[Hashable, list[tuple[int, Period]]] = {}
    for number, row in enumerate(rows, 1):
        if row.value is None:
            continue
        alike, period = earlier.setdefault(key(row.value), []), row.value.period
        if twin := next((at for at, own in alike if own.shared_with(period)), None):
            row.value = None
            row.faults["quantity"] = (
                f"Row {twin} already has a {noun} for this, from the same quantity and at the same time. "
                "Change or remove one of them."
            )
        else:
            alike.append((number, period))
