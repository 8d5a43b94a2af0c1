from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.exports.notices.archive import outcome, write_notices
from pricing.management.base import PricingCommand, moment_or_now, replacing
from pricing.services.errors import Refusal
from pricing.services.notices.notices import NoticeRequest, open_notices


class Command(PricingCommand):
    help = "Write a workbook of changed prices, old beside new, for each account whose prices change."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--change-set", type=int, metavar="ID", help="what this change set moves, open or applied")
        add("--old-at", metavar="T", help="or all that has changed since this date")
        add(
            "--at", metavar="T", help="from when the new prices hold (default: the change set's date, or now)"
        )
        add("--account", action="append", default=[], help="only this account; may be repeated")
        add("--store", help="only the prices in this store")
        add("--currency", help="only the prices in this currency")
        add("--ordered", action="store_true", help="only the products in each account's past orders")
        add("--output", type=Path, metavar="FILE.zip", required=True)

    def handle(self, *args: Any, output: Path, **options: Any) -> None:
        if Path(output).suffix.lower() != ".zip":
            raise Refusal(f"The name {output} must end in .zip.")
        request = NoticeRequest(
            accounts=options["account"],
            **{name: options[name] for name in ("change_set", "store", "currency", "ordered")},
            **{
                name: moment_or_now(options[name], f"--{name.replace('_', '-')}")
                for name in ("old_at", "at")
                if options[name]
            },
        )
        with open_notices(request) as notices:
            if notices:
                with replacing(Path(output)) as file:
                    write_notices(notices, file)
            self.stdout.write(
                f"{outcome(notices)} {f'Wrote {output}' if notices else 'Nothing was written'}."
            )
            for remark in notices.remarks:
                self.warn(remark)
