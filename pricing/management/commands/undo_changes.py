from typing import Any

from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand
from pricing.models import ChangeSet
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.errors import NotFound, Refusal


class Command(PricingCommand):
    help = "Revert a change set, unless its offers have changed since."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", nargs="?", type=int, help="the number of the change set")
        parser.add_argument("--last", action="store_true", help="the latest that is not undone yet")

    def handle(self, *args: Any, last: bool, **options: Any) -> None:
        if last == (options["id"] is not None):
            raise Refusal("Give either the number of a change set or --last.")
        change_set = last_undoable() if last else ChangeSet.objects.filter(pk=options["id"]).first()
        if change_set is None:
            raise NotFound(f"There is no change set {options['id']}.")
        reverse = undo(change_set, user=None)
        state = "awaits approval to undo" if reverse.is_open else "undid"
        self.stdout.write(f"{reverse} {state} change set {change_set.pk}: {reverse.summary}.")
