from typing import Any

from pricing.management.base import PricingCommand
from pricing.services.setup import dump_setup


class Command(PricingCommand):
    help = "Print the whole shop as a setup file."

    def handle(self, *args: Any, **options: Any) -> None:
        self.write_json(dump_setup())
