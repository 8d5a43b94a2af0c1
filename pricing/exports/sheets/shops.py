"""A price sheet as the CSV that OroCommerce imports as prices, or Adobe Commerce as advanced pricing."""

from collections.abc import Iterable, Iterator, Sequence

from catalog.fields import code_fault
from catalog.models import DEFAULT_UNIT
from catalog.numbers import plain
from pricing.engine.money import write_amount
from pricing.exports.sheets.capacity import Capacity, breaks
from pricing.exports.sheets.export import SheetExport
from pricing.exports.writing import ExportTable, csv_chunks
from pricing.imports.tables.cells import escape
from pricing.services.errors import Refusal
from pricing.services.sheets.sheet import SheetProduct

ORO_HEADERS = ("Product SKU", "Quantity", "Unit Code", "Price", "Currency")
ADOBE_HEADERS = (
    *("sku", "tier_price_website", "tier_price_customer_group"),
    *("tier_price_qty", "tier_price", "tier_price_value_type"),
)
ALL_GROUPS = "ALL GROUPS"


def _text_fault(text: str) -> str | None:
    """Why a code cannot go into one of these files as it is; None if it can."""
    if escape(text) != text:
        return "could be taken for a formula, and the apostrophe that prevents it would become part of it"
    if "\\" in text and ('"' in text or "," in text):
        return "has a backslash beside a comma or a quotation mark, which the shop's CSV reader garbles"
    return code_fault(text)


def _code_faults(product: SheetProduct) -> Iterator[str]:
    if fault := _text_fault(product.item.sku):
        yield f"Its SKU {fault}."
    for prices in product.units:
        if fault := _text_fault(prices.unit.code):
            yield f"Its unit “{prices.unit.code}” {fault}."


def _adobe_faults(product: SheetProduct) -> Iterator[str]:
    yield from _code_faults(product)
    if (unit := product.units[0].unit.code) != DEFAULT_UNIT:
        yield f"It is priced in the unit “{unit}”, and Adobe Commerce's file has no column for a unit."


ORO = Capacity("OroCommerce", _code_faults, ignores_case=True, price_decimals=4)
ADOBE = Capacity(
    "Adobe Commerce",
    _adobe_faults,
    sku_length=64,
    ignores_case=True,
    price_decimals=2,  # It stores six, but its cart rounds the unit price to two.
    one_unit=True,
    whole_quantities=True,
    sells_under_first_tier=True,
    takes_cheapest_tier=True,
)


def write_oro(export: SheetExport) -> None:
    """A row for each tier of each unit. Under its first tier a product has no price there, as here."""
    currency = export.sheet.shopper.currency
    rows = (
        [product.item.sku, plain(low), prices.unit.code, write_amount(price, currency), currency]
        for product in ORO.products(export)
        for prices in product.units
        for low, price in breaks(prices)
    )
    _write(export, ORO_HEADERS, rows)


def write_adobe(export: SheetExport) -> None:
    """A fixed tier price for each tier, for the customer `group` and the `website` of the options."""
    shopper, currency = export.sheet.shopper, export.sheet.shopper.currency
    website = _option(export, "website") or f"All Websites [{currency}]"
    group = _option(export, "group") or ALL_GROUPS
    if not export.options.get("group") and (shopper.account or shopper.customer or shopper.contract):
        export.note(
            f"The file gives these prices to {ALL_GROUPS}, and so to every shopper in Adobe Commerce. "
            "To keep them to this buyer, name the customer group that the buyer has there."
        )
    rows = (
        [product.item.sku, website, group, plain(low), write_amount(price, currency), "Fixed"]
        for product in ADOBE.products(export)
        for low, price in breaks(product.units[0])
    )
    _write(export, ADOBE_HEADERS, rows)


def _option(export: SheetExport, name: str) -> str:
    if (text := export.options.get(name, "")) and (fault := _text_fault(text)):
        raise Refusal(f"The name of the {name} {fault}.")
    return text


def _write(export: SheetExport, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """With no byte-order mark, which a shop may read as part of the first header."""
    export.file.writelines(text.encode() for text in csv_chunks(ExportTable(headers, rows)))
