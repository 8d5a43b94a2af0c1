"""The formats of a price sheet, by the name that `--format` takes. Every door offers them all."""

from pricing.exports.sheets import plain, workbook
from pricing.exports.sheets.export import SheetFormat

FORMATS = {
    "xlsx": SheetFormat("Excel, to send to the customer", "xlsx", workbook.write_workbook),
    "csv": SheetFormat("CSV", "csv", plain.write_csv),
    "json": SheetFormat("JSON", "json", plain.write_json),
}
