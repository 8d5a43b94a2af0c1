from typing import Any

from pricing.management.base import PricingCommand
from pricing.services.feed import restart_feed


class Command(PricingCommand):
    help = "Make every reader of the feed fetch all prices again, after a change that it cannot see."

    def handle(self, *args: Any, **options: Any) -> None:
        restart_feed()
        self.stdout.write("Every reader of the feed will be told to start again.")
