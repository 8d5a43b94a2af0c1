from typing import Any

from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand, json_file
from pricing.services.changes.jobs import outcome
from pricing.services.setup import load_setup


class Command(PricingCommand):
    help = "Create or update all that a setup file describes, or nothing if it has a mistake."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a JSON setup file, or - for standard input")
        parser.add_argument(
            "--draft", action="store_true", help="leave the change set open, to be read first"
        )

    def handle(self, *args: Any, file: str, draft: bool, **options: Any) -> None:
        change_sets = load_setup(json_file(file), draft=draft)
        for change_set in change_sets:
            self.stdout.write(outcome(change_set, edits=True))
        if not change_sets:
            self.stdout.write("The setup is loaded: nothing had to change.")
        elif not any(change_set.is_open for change_set in change_sets):
            self.stdout.write("The setup is loaded.")
