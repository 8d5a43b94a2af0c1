"""A price sheet with the old prices beside the new, and only the rows that differ."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from catalog.numbers import plain
from pricing.engine.impact.moves import ChangedTier
from pricing.engine.money import write_amount
from pricing.exports.price_changes import CHANGES_ONLY, change_columns, change_rows, show_day
from pricing.exports.sheets.export import SheetExport, SheetFormat
from pricing.exports.sheets.formats import FORMATS
from pricing.exports.sheets.plain import HEADERS, heading
from pricing.exports.workbook import Heading, Workbook
from pricing.exports.writing import ExportTable, file_chunks
from pricing.services.errors import Refusal
from pricing.services.sheets.old_prices import side_by_side
from pricing.services.sheets.sheet import PriceSheet, SheetProduct

_HEADERS = (*HEADERS, "old_price")


def with_old_prices(sheet_format: SheetFormat, old: PriceSheet) -> SheetFormat:
    """The format that sets the prices of `old` beside a sheet's. Refuses one that has no place for them."""
    writers = {FORMATS["csv"]: _write_csv, FORMATS["json"]: _write_json, FORMATS["xlsx"]: _write_workbook}
    write = writers.get(sheet_format)
    if write is None:
        raise Refusal(
            f"A file for {sheet_format.label} has no place for an old price, and a product's changed tiers "
            "alone would be loaded as all its prices. Use csv, xlsx or json for old beside new."
        )
    return sheet_format._replace(write=partial(write, old))


def _changes(old: PriceSheet, export: SheetExport) -> Iterator[tuple[SheetProduct, list[ChangedTier]]]:
    before = SheetExport(old, export.file, omissions=export.omissions)
    for pair in side_by_side(old, export.sheet):
        sides = zip((before, export), pair, strict=True)
        if all(side.check_known(product) for side, product in sides if product) and (tiers := pair.tiers):
            yield pair.latest, tiers


def _rows(old: PriceSheet, export: SheetExport) -> Iterator[list[str | None]]:
    """A blank `price` is one that has gone, and a blank `old_price` one that is new."""
    currency = export.sheet.shopper.currency

    def amount(price: Decimal | None) -> str | None:
        return None if price is None else write_amount(price, currency)

    for (item, _, _), tiers in _changes(old, export):
        for unit, low, high, was, now in tiers:
            ends = plain(low), None if high is None else plain(high)
            yield [item.sku, item.name, currency, unit, *ends, amount(now), amount(was)]


def _write_csv(old: PriceSheet, export: SheetExport) -> None:
    export.file.writelines(file_chunks(ExportTable(_HEADERS, _rows(old, export)), "csv"))


def _write_json(old: PriceSheet, export: SheetExport) -> None:
    """The heading, and under `results` the rows of the CSV."""
    results = [dict(zip(_HEADERS, row, strict=True)) for row in _rows(old, export)]
    answer = {**heading(export.sheet), "old_at": heading(old)["at"], "results": results}
    export.file.write(f"{json.dumps(answer, ensure_ascii=False)}\n".encode())


def _write_workbook(old: PriceSheet, export: SheetExport) -> None:
    """It looks as a price change notice does."""
    sheet, shopper = export.sheet, export.sheet.shopper
    with Workbook(shopper.currency) as book:
        table = book.add_table(
            "Price changes", change_columns(shopper.currency, categories=sheet.has_categories)
        )
        unit_names = old.unit_names | sheet.unit_names
        for (item, path, _), tiers in _changes(old, export):
            category = path if sheet.has_categories else None
            table.add(
                change_rows(item, tiers, shopper.currency, category=category, unit_names=unit_names), path
            )
        facts = [
            *([("Store", shopper.store.name)] if shopper.store.name else []),
            ("Old prices of", show_day(old.shopper.at)),
            ("New prices from", show_day(shopper.at)),
            ("Currency", shopper.currency),
        ]
        title = f"Price changes for {sheet.buyer_name}" if sheet.buyer_name else "Price changes"
        table.heading = Heading(title, facts, [CHANGES_ONLY if table.rows.count else "No price changes."])
        book.save(export.file)
