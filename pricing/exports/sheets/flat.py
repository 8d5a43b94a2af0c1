"""A price sheet as a bare workbook: one row of headers, and a note on each row that needs one.

The preview's address gives it, and scripts read it, so its columns and notes stay as they are.
"""

from collections.abc import Iterator
from decimal import Decimal

from django.utils import timezone

from pricing.engine.quote.pricer import Tier
from pricing.exports.sheets.export import SheetExport, SheetFormat
from pricing.exports.writing import ExportCell, ExportTable, file_chunks
from pricing.services.data.versions import PastShop
from pricing.services.sheets.sheet import PriceSheet, UnitPrices

HEADERS = ("sku", "name", "unit", "min_quantity", "max_quantity", "price", "currency", "note")


def write_flat(export: SheetExport) -> None:
    sheet = export.sheet
    is_past = isinstance(sheet.version, PastShop)
    name = f"As it stood on {timezone.localdate(sheet.shopper.at)}" if is_past else "Price sheet"
    export.file.writelines(file_chunks(ExportTable(HEADERS, _rows(sheet, is_past), name=name), "xlsx"))


FLAT = SheetFormat("Excel", "xlsx", write_flat)


def _rows(sheet: PriceSheet, is_past: bool) -> Iterator[list[ExportCell]]:
    unknown = "Not known: it came from a provider" if is_past else "Price unavailable"
    for item, _, units in sheet:
        for prices in units:
            gap = "Gap: no price" if prices.tiers else "No price"
            for tier in prices.table:
                if tier.price is None:
                    note = gap if tier.is_gap else unknown
                else:
                    note = _price_note(prices, tier, tier.price)
                yield [item.sku, item.name, prices.unit.code, *tier[:3], sheet.shopper.currency, note]


def _price_note(prices: UnitPrices, tier: Tier, price: Decimal) -> str:
    """What a price was converted from, and that it is for one where pages show it for more."""
    pricer, basis = prices.pricer, prices.basis
    rates = filter(None, (pricer.rate, *(source.rate for source in tier.sources)))
    currencies = " and ".join(dict.fromkeys(rate.base for rate in rates))
    notes = (
        currencies and f"Converted from {currencies}",
        basis.label and f"The price is for one, and makes {basis.show(price, pricer.currency)}",
    )
    return ". ".join(filter(None, notes))
