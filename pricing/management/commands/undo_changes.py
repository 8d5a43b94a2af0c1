from typing import Any

from django.core.management.base import CommandParser

from pricing.management.base import PricingCommand
from pricing.models import ChangeSet
from pricing.services.changes.undo import EXCEPT, last_undoable, undo
from pricing.services.errors import Conflict, NotFound, Refusal


class Command(PricingCommand):
    help = "Revert a change set, unless what it changed has changed again since."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", nargs="?", type=int, help="the number of the change set")
        parser.add_argument("--last", action="store_true", help="the latest that is not undone yet")
        parser.add_argument(
            "--rest", action="store_true", help="leave what has changed since, and undo the rest"
        )

    def handle(self, *args: Any, last: bool, rest: bool, **options: Any) -> None:
        if last == (options["id"] is not None):
            raise Refusal("Give either the number of a change set or --last.")
        change_set = last_undoable() if last else ChangeSet.objects.filter(pk=options["id"]).first()
        if change_set is None:
            raise NotFound(f"There is no change set {options['id']}.")
        try:
            reverse = undo(change_set, user=None, the_rest=rest)
        except Conflict as conflict:
            if rest or not (conflict.skus or conflict.objects):
                raise
            raise Conflict(f"{conflict} With --rest, that stays as it is and all else is undone.") from None
        state = "awaits approval to undo" if reverse.is_open else "undid"
        self.stdout.write(f"{reverse} {state} change set {change_set.pk}: {reverse.edit_summary}.")
        if rest and (left := reverse.reason.partition(EXCEPT)[2]):
            self.stdout.write(f"Left as it is: {left}.")
