from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.exports.sheets.export import CannotHold, SheetFormat, count_products, write_sheet
from pricing.exports.sheets.formats import FORMATS
from pricing.exports.sheets.old_prices import with_old_prices
from pricing.management.base import PricingCommand, add_shopper_options, moment_or_now, shopper_options
from pricing.services.errors import Refusal
from pricing.services.sheets.old_prices import old_sheet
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
        parser.add_argument(
            "--old-at", metavar="T", help="add the prices of then, and give only what differs"
        )
        parser.add_argument(
            "--one-unit", action="store_true", help="oro, adobe, bmecat: the first unit alone"
        )
        parser.add_argument("--group", help="adobe: the customer group there (default: ALL GROUPS)")
        parser.add_argument("--website", help="adobe: the website's code there (default: all websites)")

    def handle(self, *args: Any, skip_errors: bool, **options: Any) -> None:
        request = SheetRequest.read({**shopper_options(options), "category": options["category"]})
        output = Path(options["output"]) if options["output"] else None
        sheet_format = _format(options["format"], output)
        if sheet_format.extension == "xlsx" and not output and not self.takes_bytes:
            raise Refusal("A workbook is not text. Name a file for it with --output.")
        own = {name: options[name] for name in ("one_unit", "group", "website") if options[name]}
        if unread := sorted(own.keys() - set(sheet_format.options)):
            raise Refusal(f"--{unread[0].replace('_', '-')} is not an option for {sheet_format.label}.")
        try:
            with self.output_file(output) as file, open_sheet(request) as sheet:
                if options["old_at"]:
                    sheet_format = self._with_old_prices(sheet_format, request, options["old_at"])
                omissions = write_sheet(
                    sheet, sheet_format, file, skip_errors=skip_errors, options=own, note=self.warn
                )
        except CannotHold as refusal:
            lines = [
                f"The file cannot hold {count_products(refusal.omissions)}:",
                *map(str, refusal.omissions),
            ]
            raise Refusal(
                "\n".join([*lines, "Nothing was written. --skip-errors leaves them out."])
            ) from None
        if omissions:
            self.warn("\n".join([f"Left out {count_products(omissions)}:", *map(str, omissions)]))

    def _with_old_prices(self, sheet_format: SheetFormat, request: SheetRequest, old_at: str) -> SheetFormat:
        old, caveat = old_sheet(request, moment_or_now(old_at, "--old-at"), now=timezone.now())
        if caveat:
            self.warn(caveat)
        return with_old_prices(sheet_format, old)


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
