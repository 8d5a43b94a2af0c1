from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand
from pricing_site.moving import copy_from_sqlite


class Command(PricingCommand):
    help = "Copy everything, history and users included, into the empty PostgreSQL database of DATABASE_URL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", nargs="?", type=Path, default=settings.SQLITE["NAME"], help="default: %(default)s"
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        copy_from_sqlite(file, progress=self.report)
        self.stdout.write(f"Everything in {file} is copied. The file itself is unchanged.")

    def report(self, table: str, rows: int) -> None:
        if rows:
            self.stderr.write(f"{rows:>12,} {table}", style_func=str)
