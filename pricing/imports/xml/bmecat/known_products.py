"""A BMEcat product's rows beside what is stored of it.

A price update leaves the unit, and how many a price is for, to the catalog that came before it.
"""

from collections.abc import Collection
from decimal import Decimal

from catalog.file_problems import FileProblem
from catalog.models import DEFAULT_UNIT
from catalog.numbers import EXACT, plain
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.tables.cells import Cell, FileRow, Unreadable, escape

AS_IN_CATALOG = "as in the catalog"
"""Stands in the `per` column until the product is known. It is no number, so it cannot load as 1."""

_SUSPECT_RATIO = 4
_ROUNDING = Decimal("0.0001")


def complete_rows(
    sku: str, rows: list[FileRow], known: Item | None, stored: Collection[Offer], file: PriceFile
) -> None:
    """Fill in the `unit` and `per` that a product's rows lack, or make errors of cells that are in doubt."""
    headers = file.table.headers
    if file.table.kind != "xml" or "per" not in headers:
        return
    price, per, unit, pack_size = map(headers.index, ("price", "per", "unit", "pack_size"))
    priced = [cells for _, cells in rows if isinstance(cells[price], str) and cells[price]]
    amounts = [Decimal(str(cells[price])) for cells in priced if cells[per] == AS_IN_CATALOG]
    code = _unit(known, stored) if known else ""
    count: Cell = "1"
    old = [offer.price for offer in stored if offer.unit == code and offer.price]
    if amounts and known and isinstance(code, str):
        count = _count(max(amounts), max(old, default=None), known.price_basis(code).size)
    if amounts and not old and isinstance(code, str) and (known or file.options.create_products):
        taken = f"{count} {code or DEFAULT_UNIT}"
        message = f"The update does not say what a price is for. It was taken to be for {taken}."
        file.log.warn("what prices are for", FileProblem(message, rows[0][0], sku, option="per"))
    for _, cells in rows:
        cells[per] = count if cells[per] == AS_IN_CATALOG else cells[per]
    for cells in priced if known else ():
        cells[unit] = cells[unit] or (escape(code) if isinstance(code, str) else code)
        if (
            known
            and cells[pack_size]
            and (fault := _pack_fault(known, str(cells[unit]), str(cells[pack_size])))
        ):
            cells[price] = Unreadable("NO_CU_PER_OU", fault)


def _pack_fault(item: Item, unit: str, size: str) -> str:
    """Why the file's pack, of `size` pieces, is not the product's. Blank if nothing says so."""
    piece = item.sales_unit(DEFAULT_UNIT)
    pack = next((each for each in item.sales_units if each.code.casefold() == unit.casefold()), None)
    if not (piece and piece.size and pack and pack.size):
        return ""
    held = EXACT.divide(pack.size, piece.size)
    if abs(held - Decimal(size)) < held * _ROUNDING:
        return ""
    return f"The price is for a {pack.code} of {size}, but the product's holds {plain(round(held, 3))}."


def _unit(item: Item, stored: Collection[Offer]) -> Cell:
    """The one unit that the product has prices in or, if it has none, is sold in."""
    first, *others = sorted({offer.unit for offer in stored} or {each.code for each in item.sales_units})
    if not others:
        return first
    return Unreadable(
        "ORDER_UNIT",
        f"The file does not say whether the price is for {' or '.join([first, *others])}. "
        "Load the supplier's whole catalog instead.",
    )


def _count(new: Decimal, old: Decimal | None, priced_per: int) -> Cell:
    """As many as the product is priced per, or else 1, whichever keeps the new price near the old one."""
    if old is None or not new:
        return str(priced_per)
    for count in (priced_per, 1):
        before = EXACT.multiply(old, count)
        if new < before * _SUSPECT_RATIO and (priced_per == 1 or before < new * _SUSPECT_RATIO):
            return str(count)
    return Unreadable(
        "PRICE_QUANTITY",
        f"The update does not say how many {plain(new)} is for, and one now costs {plain(old)}. Set what "
        "the product is priced per, or say it for the whole file.",
        "per",
    )
