import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils import timezone
from django.utils.timezone import get_default_timezone

from catalog.numbers import counted
from pricing import models
from pricing.engine.editing.warnings import ReviewedEdit
from pricing.engine.money import show_money
from pricing.engine.offers import show_offer
from pricing.exports.bad_rows import bad_rows
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan, plan_import, run_import
from pricing.imports.plan.new_products import creates_by_default
from pricing.imports.plan.reading import Reading
from pricing.management.base import file_kind, input_file, write_file
from pricing.management.importing import ImportCommand, file_name, nothing_imported, read_options
from pricing.models import ChangeSet, PriceList, StalePrices
from pricing.services.changes.review import review
from pricing.services.config.lists import is_reachable
from pricing.services.data.codes import find_list, list_or_none
from pricing.services.errors import Refusal, some

_SHOWN = 200
"""How many edits, and how many warnings about them, are printed unless the verbosity is 2 or more."""
_REVIEWED_PRODUCTS = 500
"""A dry run reviews every product. An import, which has no use for a preview, reviews this many."""
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}


class Command(ImportCommand):
    help = "Load a CSV, workbook or XML file into a price list. If it has any error, no price changes."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add = parser.add_argument
        add("--list", required=True, dest="list_code", metavar="CODE", help="the list; created if it is new")
        add("--create-products", action="store_true", help="and what they need; implied while there are none")
        add(
            "--replace",
            choices=["products", "list"],
            help="remove the other offers of the file's products, or all",
        )
        add("--effective", metavar="DATE", help="old offers end and new ones start then")
        add("--skip-errors", action="store_true", help="leave products with a bad row as they are")
        add("--currency", help="for prices that name none")
        add("--per", type=int, metavar="N", help="prices are for N units, unless their header or row says")
        add("--fill-down", action="store_true", help="a row with no SKU belongs to the product above it")
        add("--price-type", metavar="TYPE", help="which of a BMEcat file's to load, such as net_customer")
        add("--reason", help="kept in the history")
        add("--errors", type=Path, metavar="FILE", help="write the bad rows to this .csv or .xlsx file")

    def handle(self, *args: Any, **given: Any) -> None:
        options = read_options(
            given | {"create_products": given["create_products"] or creates_by_default(None)}
        )
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        errors_file = given["errors"] and Path(given["errors"])
        if errors_file:
            file_kind(errors_file)
        self.shown = sys.maxsize if given["verbosity"] > 1 else _SHOWN
        new_list = list_or_none(options.list_code) is None
        name = file_name(given["file"])
        with input_file(str(given["file"])) as file:
            if given["dry_run"]:
                plan = self._dry_run(file, name, options, new_list)
            else:
                plan = run_import(file=file, name=name, options=options, user=None, progress=self._progress)
                self._report(plan, new_list, dry_run=False)
            if errors_file and plan.errors:
                write_file(errors_file, bad_rows(file=file, options=options, errors=plan.errors))
        if plan.change_set is None:
            way_out = " --skip-errors loads the products that have none." * plan.can_skip_errors
            raise Refusal(nothing_imported(plan) + way_out)

    @transaction.atomic
    def _dry_run(self, file: IO[bytes], name: str, options: ImportOptions, new_list: bool) -> ImportPlan:
        plan = plan_import(file=file, name=name, options=options, user=None, progress=self._progress)
        self._report(plan, new_list, dry_run=True)
        transaction.set_rollback(True)
        return plan

    def _progress(self, stage: str, done: int, total: int) -> None:
        if self.stderr.isatty():
            line = f"\r{stage.capitalize():<8} {done / (total or 1):4.0%}" if stage else f"\r{'':13}\r"
            self.stderr.write(line, style_func=str, ending="")
            self.stderr.flush()

    def _report(self, plan: ImportPlan, new_list: bool, *, dry_run: bool) -> None:
        self._progress("", 0, 0)
        if plan.rows:
            self.stdout.write("\n".join(_show_reading(plan.reading, plan.rows)))
        self.tell_problems(plan)
        if not (change_set := plan.change_set):
            return
        self._review(change_set, dry_run=dry_run)
        for line in _show_creations(change_set, new_list=new_list):
            self.stdout.write(line)
        if plan.skipped_products:
            self.stdout.write(f"Products left as they were because of errors: {plan.skipped_products:,}.")
        if change_set.products:
            self.stdout.write(f"In short: {change_set.summary}.")
        counts = f"{change_set.edit_summary}, {change_set.unchanged:,} unchanged"
        if dry_run:
            self.stdout.write(f"Dry run: {counts}. Nothing was written.")
        elif change_set.is_open:
            self.stdout.write(f"{change_set} awaits approval, so no price has changed yet: {counts}.")
        else:
            self.stdout.write(f"{change_set} applied to “{change_set.lists[0]}”: {counts}.")
            self._say_who_sees(find_list(change_set.lists[0].code))

    def _review(self, change_set: ChangeSet, *, dry_run: bool) -> None:
        changes = None if dry_run else list(change_set.changes.all()[:_REVIEWED_PRODUCTS])
        edits = warnings = 0
        for found in review(change_set, at=timezone.now(), changes=changes):
            for edit in found.edits if dry_run else ():
                if (edits := edits + 1) <= self.shown:
                    self.stdout.write(_show_edit(found.item.sku, edit))
            for message in found.warnings:
                if (warnings := warnings + 1) <= self.shown:
                    self.warn(f"Warning: SKU {found.item.sku}: {message}")
        for count, things in ((edits, "edits"), (warnings, "warnings about the changes")):
            if count > self.shown:
                self.warn(f"{count - self.shown:,} more {things} are shown with --verbosity 2.")
        if not dry_run and change_set.products > _REVIEWED_PRODUCTS:
            self.warn(
                f"Only {_REVIEWED_PRODUCTS} products were checked for price jumps; --dry-run checks all."
            )

    def _say_who_sees(self, price_list: PriceList) -> None:
        if not is_reachable(price_list):
            self.stdout.write(
                f"No shopper can see “{price_list}” yet. Assign it to the system, a store, a group or an "
                "account (in the admin, or under “assignments” in a setup file), or use it in a price rule."
            )
        elif not price_list.active:
            self.stdout.write(f"No shopper can see “{price_list}” until it is made active in the admin.")
        elif StalePrices.objects.filter(price_list=price_list).exists():
            self.stdout.write("Shoppers see the old prices until the next recalculation, or `recalculate`.")


def _show_reading(reading: Reading, rows: int) -> Iterator[str]:
    details = [
        LAYOUTS[reading.layout].lower() if reading.layout != "adobe" else LAYOUTS["adobe"],
        reading.vendor and f"exported from {reading.vendor}",
        reading.sheet and f"sheet “{reading.sheet}”",
        reading.encoding,
        reading.separator and f"separated by {_SEPARATORS.get(reading.separator, reading.separator)}",
        reading.decimal and f"decimal {reading.decimal}",
        reading.dates and f"dates {reading.dates}",
        reading.currency and f"prices in {reading.currency}",
    ]
    yield f"Read {counted(rows, 'row')}: {', '.join(filter(None, details))}."
    if recalled := [f"{name}={reading.mapping[name]}" for name in reading.recalled]:
        yield f"Mapped as in this list's last such file: {', '.join(recalled)}. (See --forget-answers.)"
    if reading.ignored:
        yield f"Ignored columns: {', '.join(reading.ignored)}."


def _show_edit(sku: str, edit: ReviewedEdit) -> str:
    offer = edit.after or edit.before
    text = f"{edit.kind:<8}{sku}: {show_offer(offer, get_default_timezone()) if offer else ''}"
    if edit.before and edit.after and edit.before._replace(price=edit.after.price) != edit.after:
        text += f"; was {show_offer(edit.before, get_default_timezone())}"
    elif edit.after and edit.old_price is not None:
        text += f"; was {show_money(edit.old_price, edit.after.currency)}"
    return f"{text} ({edit.percent:+,}%)" if edit.percent else text


def _show_creations(change_set: models.ChangeSet, *, new_list: bool) -> Iterator[str]:
    """A line for each kind of thing that an import creates: the list, products, units and so on."""
    verb = "Would create" if change_set.is_open else "Created"
    if new_list:
        yield f"{verb} the list “{change_set.lists[0].code}”."
    if count := change_set.new_products:
        own = change_set.changes.filter(list_change=change_set.lists[0])
        skus = list(own.exclude(new_product__isnull=True).values_list("sku", flat=True)[:20])
        more = f" and {count - len(skus):,} more" if count > len(skus) else ""
        yield f"{verb} {counted(count, 'product')}: {', '.join(skus)}{more}."
    for costs in change_set.lists[1:]:
        yield f"{verb} the costs of {counted(costs.products, 'product')} in the cost list “{costs}”."
    for kind in ("parents", "categories", "units", "markets", "groups"):
        if codes := list(change_set.creates.get(kind, ())):
            yield f"{verb} {kind}: {some(codes, 50)}."
    if added := change_set.creates.get("product_units"):
        units = [f"{sku} ({', '.join(codes)})" for sku, codes in added.items()]
        yield f"{verb} further units for: {some(units, 20)}."
