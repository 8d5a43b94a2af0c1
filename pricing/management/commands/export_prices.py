import io
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.exports.offers import export_offers, export_optimized
from pricing.exports.writing import csv_chunks
from pricing.management.base import PricingCommand, write_file
from pricing.models import StalePrices
from pricing.services.data.codes import find_list
from pricing.services.errors import Refusal


class Command(PricingCommand):
    help = "Write a list's offers as CSV or XLSX. Importing the file again changes nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--list", required=True, dest="code", help="the code of the list")
        parser.add_argument("--optimized", action="store_true", help="the prices that quotes read")
        parser.add_argument("--wide", action="store_true", help="one column for each quantity break")
        parser.add_argument("--output", type=Path, metavar="FILE", help="a .csv or .xlsx file to write")

    def handle(self, *args: Any, code: str, optimized: bool, wide: bool, **options: Any) -> None:
        price_list = find_list(code)
        if price_list.provider:
            raise Refusal(f"“{price_list}” takes its prices from a provider, so it has none to export.")
        if optimized and StalePrices.objects.filter(price_list=price_list).exists():
            self.warn("Some changes are not in these prices yet: they wait for `recalculate`.")
        table = (
            export_optimized(price_list, wide=wide)
            if optimized
            else export_offers(price_list.offers.all(), wide=wide)
        )
        if options["output"]:
            write_file(Path(options["output"]), table)
            return
        if isinstance(sys.stdout, io.TextIOWrapper) and not options.get("stdout"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        for text in csv_chunks(table):
            self.stdout.write(text, ending="")
