"""The formats of a price sheet, by the name that `--format` takes. Every door offers them all."""

from pricing.exports.sheets import bmecat, plain, shops, workbook
from pricing.exports.sheets.export import SheetFormat

FORMATS = {
    "xlsx": SheetFormat("Excel, to send to the customer", "xlsx", workbook.write_workbook),
    "csv": SheetFormat("CSV", "csv", plain.write_csv),
    "json": SheetFormat("JSON", "json", plain.write_json),
    "oro": SheetFormat("OroCommerce", "csv", shops.write_oro, ("one_unit",)),
    "adobe": SheetFormat("Adobe Commerce", "csv", shops.write_adobe, ("one_unit", "group", "website")),
    "bmecat": SheetFormat("BMEcat", "xml", bmecat.write_bmecat, ("one_unit",)),
}
