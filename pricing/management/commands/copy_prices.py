from argparse import ArgumentTypeError
from decimal import Decimal, InvalidOperation
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from pydantic import ValidationError

from pricing.engine.rules.steps import Round
from pricing.management.base import PricingCommand, moment_or_now
from pricing.services.changes.jobs import outcome
from pricing.services.editing.bulk import submit_bulk
from pricing.services.editing.bulk_changes import BulkChange, Copy
from pricing.services.errors import Refusal, problems


def _number(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ArgumentTypeError(f"“{text}” is not a number") from None


class Command(PricingCommand):
    help = "Copy a list's prices to another list or currency, at the stored exchange rate."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("list", help="the code of the list to copy from")
        add("--to", default="", metavar="LIST", help="the list to copy to (default: the same one)")
        add("--currency", default="", type=str.upper, help="the currency to convert to")
        add("--from-currency", default="", type=str.upper, help="copy only the prices in this currency")
        add("--percent", default=Decimal(0), type=_number, help="mark the copies up, or with a minus down")
        rounding = parser.add_mutually_exclusive_group()
        rounding.add_argument("--step", type=_number, help="round to a multiple of this, such as 0.05")
        rounding.add_argument("--ending", type=_number, help="round up to an ending, such as 0.99")
        add("--mode", choices=["nearest", "up", "down"], help="which way --step rounds (default: nearest)")
        add("--effective", metavar="DATE", help="keep the old prices until this date, or `now`")
        add("--replace", action="store_true", help="remove the copied products' other tiers in that currency")
        add("--reason", default="", help="why, for the history")

    def handle(self, *args: Any, effective: str | None, **options: Any) -> None:
        now = timezone.now()
        start = None
        if effective:
            start = now if effective == "now" else moment_or_now(effective, "--effective")
        rounding = {name: options[name] for name in ("step", "ending", "mode") if options[name] is not None}
        try:
            order = BulkChange(
                selection={"list": options["list"], "currency": options["from_currency"]},
                action=Copy(
                    to_list=options["to"],
                    currency=options["currency"],
                    percent=options["percent"],
                    replace=options["replace"],
                ),
                rounding=Round(do="round", **rounding) if rounding else None,
                effective=start,
                reason=options["reason"],
            )
        except ValidationError as error:
            place, message = problems(error)[0]
            raise Refusal(f"--{place[0] if place else 'mode'}: {message}.") from None
        change_set = submit_bulk(order, now=now)
        self.stdout.write(outcome(change_set, edits=True) if change_set else "There is nothing to change.")
