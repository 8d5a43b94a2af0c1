from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Q
from django.utils import timezone

from catalog.numbers import counted
from pricing.engine.money import show_money
from pricing.exports.impact import TABLES, impact_table
from pricing.management.base import PricingCommand, file_kind, write_file
from pricing.models import ChangeSet
from pricing.services.errors import NotFound, Refusal
from pricing.services.impact.keeping import current_effect, why_outdated, work_out
from pricing.services.impact.records import Effect, MoveRow, OrdersRow
from pricing.services.impact.report import ImpactReport


class Command(PricingCommand):
    help = "Show the whole effect of a change set on prices, margins, findings and past orders."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", nargs="?", type=int, help="the number of the change set")
        parser.add_argument("--last", action="store_true", help="the newest that is open")
        parser.add_argument("--json", action="store_true")
        parser.add_argument(
            "--output", type=Path, metavar="FILE", help="also write a table, as .csv or .xlsx"
        )
        parser.add_argument("--table", choices=TABLES, default="products", help="default: %(default)s")

    def handle(self, *args: Any, output: Path | None, **options: Any) -> None:
        if output:
            file_kind(output)
        change_set, now = _find(options["id"], options["last"]), timezone.now()
        effect = current_effect(change_set, now=now) or work_out(change_set, now=now)
        outdated = None if change_set.is_open else why_outdated(effect, change_set, now=now)
        if output:
            write_file(output, impact_table(effect, options["table"], costs=True))
        if options["json"]:
            report = ImpactReport.of(effect, costs=True, outdated=outdated)
            self.write_json(report.model_dump(mode="json", by_alias=True))
        else:
            self.stdout.write("\n".join([f"{change_set}: {change_set.edit_summary}.", *_lines(effect)]))
            if outdated:
                self.warn(f"This was out of date by the time it was applied: {outdated}.")


def _find(pk: int | None, last: bool) -> ChangeSet:
    if last == (pk is not None):
        raise Refusal("Give either the number of a change set or --last.")
    is_open = Q(status__in=[ChangeSet.Status.DRAFT, ChangeSet.Status.PENDING])
    found = ChangeSet.objects.filter(is_open if last else Q(pk=pk)).first()
    if found is None:
        raise NotFound("No change set is open." if last else f"There is no change set {pk}.")
    return found


def _lines(effect: Effect) -> Iterator[str]:
    summary = effect.summary
    if summary.products.count:
        yield (
            f"Prices move for {counted(summary.shoppers.count, 'shopper')}, "
            f"on {counted(summary.products.count, 'product')}: {summary.products_rising:,} rising, "
            f"{summary.products_falling:,} falling, {summary.products_gaining:,} gaining a price, "
            f"{summary.products_losing:,} losing one."
        )
    else:
        yield "No shopper's price moves."
    for title, move in (("Largest rise", summary.largest_rise), ("Largest fall", summary.largest_fall)):
        if move:
            yield f"{title}: {move.percent:+}%, {_move(move)}"
    for move in summary.margins.first[:1]:
        if move.margin_after is not None:
            was = "" if move.margin_before is None else f" (was {move.margin_before}%)"
            yield f"Lowest margin: {move.margin_after}%{was}, {_move(move)}"
    for table in ("opens", "closes"):
        for each in effect.findings(table, costs=True):
            yield f"{table.capitalize()} {each['severity']} {each['kind']}: {each['message']}"
    yield from (f"Not compared: {reason}" for reason in summary.unchecked)
    if summary.orders:
        yield from map(_orders, summary.orders.totals)
        if left_out := summary.orders.lines_left_out:
            yield f"Left out, for want of a price both ways: {counted(left_out, 'order line')}."


def _move(move: MoveRow) -> str:
    old, new = move.shown_prices
    return f"{move.sku} for {move.quantities}, {old} → {new}, for {move.who}."


def _orders(row: OrdersRow) -> str:
    old, new = (show_money(each.revenue, row.currency) for each in (row.before, row.after))
    margins = [f"{each.margin}%" for each in (row.before, row.after) if each.margin is not None]
    margin = f", margin {margins[0]} → {margins[1]}" if len(margins) == 2 else ""
    return f"Past orders, {counted(row.lines, 'line')}: revenue {old} → {new}{margin}."
