"""A price sheet as the workbook that a customer is sent. It names no list, rule or contract."""

from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone

from catalog.numbers import grouped
from contracts.dates import local_moment, show_moment
from pricing.engine.money import show_money
from pricing.engine.quote.pricer import Tier
from pricing.exports.sheets.export import SheetExport
from pricing.exports.workbook import Cell, Column, ColumnKind, Heading, Workbook, tier_columns
from pricing.services.data.versions import DraftedShop, PastShop
from pricing.services.sheets.sheet import PriceSheet, SheetProduct, UnitPrices
from pricing.services.sheets.validity import Validity

GAP = "No price for these quantities"
NOT_KNOWN = "Price on request"


def write_workbook(export: SheetExport) -> None:
    """A row for each tier and each gap, by category. A price that is not known is said to be on request."""
    sheet = export.sheet
    validity = Validity(sheet)
    with Workbook(sheet.shopper.currency) as book:
        table = book.add_table("Prices", _columns(sheet))
        for product in sheet.products(export.progress):
            export.check_known(product)
            validity.note(product)
            table.add(_rows(sheet, product), product.category)
        table.heading = _heading(sheet, validity.until, is_empty=not table.rows.count)
        book.save(export.file)


def _columns(sheet: PriceSheet) -> list[Column]:
    return [
        *tier_columns(categories=sheet.has_categories),
        Column(f"Unit price ({sheet.shopper.currency})", ColumnKind.MONEY),
        Column("Note"),
    ]


def _rows(sheet: PriceSheet, product: SheetProduct) -> Iterator[list[Cell]]:
    item = product.item
    names = [item.sku, item.name, " › ".join(product.category)][: 2 + sheet.has_categories]
    for prices in product.units:
        unit, ordering = sheet.unit_names.get(prices.unit.code, prices.unit.code), _ordering(sheet, prices)
        for tier in prices.table:
            note = _price_note(prices, tier) if tier.price is None or item.price_per > 1 else ""
            if ordering:
                note, ordering = ". ".join(filter(None, (note, ordering))), ""
            yield [*names, unit, tier.min, tier.max, tier.price, note]


def _price_note(prices: UnitPrices, tier: Tier) -> str:
    if tier.price is None:
        return GAP if tier.is_gap else NOT_KNOWN
    if not (basis := prices.basis).label:
        return ""
    amount = show_money(basis.scaled(tier.price), prices.pricer.currency)
    # An import would take “per 100” to be said of the unit price.
    return f"{basis.label.removeprefix('per ')} for {amount}"


def _ordering(sheet: PriceSheet, prices: UnitPrices) -> str:
    """What a unit holds, or the steps in which it is sold, where those do not go without saying."""
    unit, default = prices.unit, prices.pricer.item.sales_units[0]
    if unit is default:
        is_finest = unit.step <= 1 and unit.step.normalize().as_tuple().digits == (1,)
        return "" if is_finest else f"Sold in steps of {grouped(unit.step)}"
    if not unit.size:
        return ""
    held = "" if default.code == "each" else f" {sheet.unit_names.get(default.code, default.code)}"
    return f"Holds {grouped(unit.size)}{held}"


def _heading(sheet: PriceSheet, until: datetime | None, *, is_empty: bool) -> Heading:
    shopper = sheet.shopper
    facts = [("Store", shopper.store.name)] if shopper.store.name else []
    if shopper.market and shopper.market != shopper.store.market:
        facts.append(("Market", sheet.market_name))
    if sheet.category:
        facts.append(("Covers", " › ".join(sheet.category_path(sheet.category))))
    facts += [*_dates(sheet, until), ("Currency", shopper.currency)]
    notes = ["Each price is for one unit, in an order of the quantities beside it."]
    if is_empty:
        notes = ["There are no prices to list."]
    if isinstance(sheet.version, DraftedShop):
        notes.append("This is a draft. Its prices are not in force.")
    if sheet.only_list:
        notes.append("These are the prices of one list alone, which may not be those that are charged.")
    return Heading(sheet.title, facts, notes)


def _dates(sheet: PriceSheet, until: datetime | None) -> list[tuple[str, str]]:
    """Nothing is promised of the past, nor of a time that has gone by: prices may have moved since."""
    at = sheet.shopper.at
    if isinstance(sheet.version, PastShop):
        dates = [("As it stood on", _when(sheet.version.moment))]
        return dates if at == sheet.version.moment else [*dates, ("Prices of", _when(at))]
    if timezone.localdate(at) < timezone.localdate():
        return [("Prices of", _when(at))]
    end = f"{_when(until, end=True)}, unless changed sooner" if until else "Further notice"
    return [("Valid from", _when(at)), ("Valid until", end)]


def _when(moment: datetime, *, end: bool = False) -> str:
    """A day or, with its time zone, a time."""
    local = local_moment(moment, end=end)
    return show_moment(moment, end=end) + (f" {local:%Z}" if isinstance(local, datetime) else "")
