from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand
from pricing_site.backups.keeping import back_up


class Command(PricingCommand):
    help = "Write the whole database to a file, and check it. The site can go on running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a file that is there already becomes PATH.previous")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        previous = back_up(path)
        self.stdout.write(f"The database is backed up in {path}, and the backup is checked.")
        if previous:
            self.stdout.write(f"The file that was there is kept as {previous}")
