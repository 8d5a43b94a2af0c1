"""A price sheet for other programs to read: as CSV, which imports as a price list, and as JSON."""

import json
from collections.abc import Iterator
from decimal import Decimal

from typing_extensions import TypedDict

from catalog.numbers import plain
from pricing.engine.money import write_amount
from pricing.exports.sheets.export import SheetExport
from pricing.exports.writing import ExportCell, ExportTable, file_chunks
from pricing.services.quoting import Range, TierRow, gap_rows, tier_rows
from pricing.services.sheets.sheet import PriceSheet, SheetProduct

HEADERS = ("sku", "name", "currency", "unit", "min_quantity", "max_quantity", "price")


def write_csv(export: SheetExport) -> None:
    """A row for each tier. A gap is the quantities that no row covers."""
    export.file.writelines(file_chunks(ExportTable(HEADERS, _rows(export)), "csv"))


def _rows(export: SheetExport) -> Iterator[list[ExportCell]]:
    currency = export.sheet.shopper.currency
    for item, _, units in export.products():
        for prices in units:
            for low, high, price, _ in prices.table:
                if price is not None:
                    ends = plain(low), high and plain(high)
                    amount = Decimal(write_amount(price, currency))
                    yield [item.sku, item.name, currency, prices.unit.code, *ends, amount]


class SheetHeading(TypedDict):
    """Whose prices a sheet holds, and at what moment."""

    store: str | None
    account: str | None
    customer: str | None
    market: str | None
    currency: str
    at: str


class SheetEntry(TypedDict):
    """A product's prices in one unit."""

    sku: str
    name: str
    category: list[str]
    unit: str
    price_per: int
    tiers: list[TierRow]
    gaps: list[Range]


def heading(sheet: PriceSheet) -> SheetHeading:
    shopper = sheet.shopper
    return {
        "store": shopper.store.code,
        "account": shopper.account,
        "customer": shopper.customer,
        "market": shopper.market or None,
        "currency": shopper.currency,
        "at": shopper.at.isoformat().replace("+00:00", "Z"),
    }


def entries(product: SheetProduct) -> Iterator[SheetEntry]:
    for prices in product.units:
        yield {
            "sku": product.item.sku,
            "name": product.item.name,
            "category": list(product.category),
            "unit": prices.unit.code,
            "price_per": prices.basis.size,
            "tiers": tier_rows(prices.table, prices.pricer.currency),
            "gaps": gap_rows(prices.table),
        }


def write_json(export: SheetExport) -> None:
    """One object: the heading, and the entries under `results`, a line each."""
    write, encode = export.file.write, json.JSONEncoder(ensure_ascii=False).encode
    write(f'{encode(heading(export.sheet)).removesuffix("}")}, "results": ['.encode())
    separator = "\n"
    for product in export.products():
        for entry in entries(product):
            write(f"{separator}{encode(entry)}".encode())
            separator = ",\n"
    write(b"\n]}\n")
