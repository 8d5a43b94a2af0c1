from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand, require_migrated
from pricing.models import Webhook
from pricing.services.errors import Refusal, some
from pricing.services.feed import restart_feed
from pricing_site.backups.keeping import restore

TO_FINISH = "Before this version serves it, run `tierbook migrate` and `tierbook restart_feed`."


class Command(PricingCommand):
    help = "Check a backup, and put it in the place of the database, which is kept. Stop the site first."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a file that `backup` wrote")
        parser.add_argument(
            "--no-input", "--noinput", action="store_false", dest="interactive", help="do not ask first"
        )
        parser.add_argument(
            "--no-migrate", action="store_true", help="leave an older backup as it is, for an older version"
        )

    def handle(self, *args: Any, path: Path, interactive: bool, no_migrate: bool, **options: Any) -> None:
        kept = restore(path, confirm=_ask if interactive else lambda database: None)
        self.stdout.write(f"The database is restored from {path}.")
        self.stdout.write(
            f"The one that it replaced is kept as {kept}" if kept else "There was none to keep."
        )
        is_behind = _is_behind()
        if is_behind and no_migrate:
            self.stdout.write(f"It is from an older version. {TO_FINISH}")
            return
        try:
            call_command("migrate", interactive=False, verbosity=0)
            restart_feed()
        except BaseException:
            self.warn(TO_FINISH)
            raise
        if is_behind:
            self.stdout.write("It was from an older version, and has been migrated.")
        self.stdout.write("Shops that follow the feed will be told to fetch all prices again.")
        if names := [webhook.name for webhook in Webhook.objects.filter(active=True)]:
            self.warn(
                f"The worker will send to the active webhooks: {some(names)}. "
                "If this site is only a copy, serve it with --workers 0 until you have paused them."
            )


def _ask(database: str) -> None:
    try:
        answer = input(f"The backup is sound. Type “yes” to put it in the place of the database {database}: ")
    except EOFError:
        raise Refusal("Nothing was restored. Where nobody can answer, add --no-input.") from None
    if answer.strip().lower() != "yes":
        raise Refusal("Nothing was restored.")


def _is_behind() -> bool:
    try:
        require_migrated()
    except Refusal:
        return True
    return False
