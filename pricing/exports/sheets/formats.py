"""The formats of a price sheet, by the name that `--format` takes. Every door offers them all."""

from pricing.exports.sheets import plain
from pricing.exports.sheets.export import SheetFormat

FORMATS = {
    "csv": SheetFormat("CSV", "csv", plain.write_csv),
    "json": SheetFormat("JSON", "json", plain.write_json),
}
