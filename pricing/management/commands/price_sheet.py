from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.exports.sheets.export import CannotHold, SheetFormat, count_products, write_sheet
from pricing.exports.sheets.formats import FORMATS
from pricing.management.base import PricingCommand, add_shopper_options, shopper_options
from pricing.services.errors import Refusal
from pricing.services.sheets.sheet import SheetRequest, open_sheet


class Command(PricingCommand):
    help = "Write what one shopper pays for every product, tier by tier."

    def add_arguments(self, parser: CommandParser) -> None:
        add_shopper_options(parser)
        parser.add_argument("--category", help="only the products in this category and below it")
        parser.add_argument("--format", choices=FORMATS, help="by default that of --output, or else csv")
        parser.add_argument("--output", type=Path, metavar="FILE", help="in place of standard output")
        parser.add_argument(
            "--skip-errors", action="store_true", help="leave out, and list, what the format cannot hold"
        )

    def handle(self, *args: Any, skip_errors: bool, **options: Any) -> None:
        request = SheetRequest.read({**shopper_options(options), "category": options["category"]})
        output = Path(options["output"]) if options["output"] else None
        sheet_format = _format(options["format"], output)
        if sheet_format.extension == "xlsx" and not output and not self.takes_bytes:
            raise Refusal("A workbook is not text. Name a file for it with --output.")
        try:
            with self.output_file(output) as file, open_sheet(request) as sheet:
                omissions = write_sheet(sheet, sheet_format, file, skip_errors=skip_errors)
        except CannotHold as refusal:
            raise Refusal(f"{refusal}\nNothing was written. --skip-errors leaves them out.") from None
        if omissions:
            self.warn("\n".join([f"Left out {count_products(omissions)}:", *map(str, omissions)]))


def _format(name: str | None, output: Path | None) -> SheetFormat:
    """The format that is named, or else the first with the extension of `output`.

    Refuses a file whose name would pass it off as another format.
    """
    extension = output.suffix.lower().removeprefix(".") if output else ""
    by_extension = next((each for each in FORMATS.values() if each.extension == extension), None)
    if name is None:
        return by_extension or FORMATS["csv"]
    if by_extension and FORMATS[name].extension != extension:
        raise Refusal(f"With --format {name}, the name {output} must end in .{FORMATS[name].extension}.")
    return FORMATS[name]
