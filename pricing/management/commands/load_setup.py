from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.management.base import PricingCommand, json_file
from pricing.services.setup import load_setup


class Command(PricingCommand):
    help = "Create or update all that a setup file describes, or nothing if it has a mistake."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a JSON setup file, or - for standard input")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        for change_set in load_setup(json_file(file), now=timezone.now()):
            waiting = f" {change_set} awaits approval." if change_set.is_open else ""
            self.stdout.write(f"List {change_set.list_code}: {change_set.summary}.{waiting}")
        self.stdout.write("The setup is loaded.")
