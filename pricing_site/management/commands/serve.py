import os
from typing import Any

from django.core.management.base import CommandError, CommandParser

from pricing.management.base import PricingCommand, require_migrated
from pricing_site.server import serving


class Command(PricingCommand):
    help = "Run the production server: several web processes, the static files and the job worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default=serving.LOOPBACK, help="default: %(default)s")
        parser.add_argument("--port", type=int, default=serving.PORT, help="default: %(default)s")
        parser.add_argument(
            "--processes",
            type=int,
            default=min(max(os.cpu_count() or 1, 2), 8),
            help="web processes (default: %(default)s)",
        )
        parser.add_argument(
            "--workers", type=int, default=1, help="job workers; 0 if they run elsewhere (default: 1)"
        )

    def handle(self, *args: Any, host: str, port: int, processes: int, workers: int, **options: Any) -> None:
        if processes < 1 or workers < 0:
            raise CommandError("--processes must be at least 1, and --workers at least 0.")
        self.check()
        require_migrated()
        with serving.listen(host, port) as listener:
            self.stdout.write(f"Tierbook is at {serving.address(listener)}/admin/")
            self.stdout.flush()
            serving.serve(listener, processes=processes, workers=workers)
