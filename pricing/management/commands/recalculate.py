from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from catalog.numbers import counted
from pricing.management.base import PricingCommand
from pricing.services.changes.offers.publishing import recalculate


class Command(PricingCommand):
    help = "Refresh the optimized prices that are stale."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--all",
            dest="everything",
            action="store_true",
            help="refresh all, as after a change of optimizer",
        )

    def handle(self, *args: Any, everything: bool, **options: Any) -> None:
        count = recalculate(now=timezone.now(), everything=everything)
        self.stdout.write(f"Recalculated {counted(count, 'product')}.")
