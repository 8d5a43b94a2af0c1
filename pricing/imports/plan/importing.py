"""From a price file to a draft change set, which is its preview."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from typing import IO

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction

from catalog.file_problems import FileProblem, FileRefused, ProblemLog, in_order
from pricing import models
from pricing.imports.answers import list_subject, remember_mapping
from pricing.imports.columns.ignored import note_ignored
from pricing.imports.columns.layouts import Layout, PriceFile
from pricing.imports.columns.roles import samples
from pricing.imports.options import ImportOptions
from pricing.imports.plan.changes import ChangeFinder, NothingToLoad
from pricing.imports.plan.reading import Reading, open_prices
from pricing.imports.rows.skus import last_product_row
from pricing.imports.rows.spool import Spool
from pricing.imports.tables.cells import Cell, FileRow
from pricing.imports.tables.limits import MB
from pricing.imports.values.notation import NotationTally
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import list_or_none
from pricing.services.data.database import batches, lock_list_code
from pricing.services.errors import Refusal

ImportProgress = Callable[[str, int, int], None]
"""Told the stage (`reading`, `planning` or `applying`), how much of it is done, and of how much.

It may raise to cancel. Planning and applying call it inside their transaction.
"""

_CHUNK_CELLS = 50_000


@dataclass
class ImportPlan:
    """What came of reading a price file: how it was read, its problems, and the change set that it gives."""

    reading: Reading
    change_set: models.ChangeSet | None = None
    """None if errors stop the import. With `skip_errors` there may be both."""
    errors: list[FileProblem] = field(default_factory=list)
    warnings: list[FileProblem] = field(default_factory=list)
    rows: int = 0
    skipped_products: int = 0
    """How many products have a bad row."""

    @property
    def can_skip_errors(self) -> bool:
        """Whether the errors are those of single rows, so that the other products could be loaded."""
        return self.rows > 0 and all(error.row and (error.sku or error.column) for error in self.errors)


def _quietly(stage: str, done: int, total: int) -> None:
    pass


def plan_import(
    *,
    file: IO[bytes],
    name: str,
    options: ImportOptions,
    user: User | None,
    progress: ImportProgress = _quietly,
) -> ImportPlan:
    """Read a seekable price file and store its draft. A bad file gives errors, and stores nothing."""
    plan, log = ImportPlan(Reading(name)), ProblemLog()
    try:
        with SpooledTemporaryFile(4 * MB) as store:
            _plan(plan, file, store, options, user, progress, log)
    except FileRefused as refusal:
        log.errors += refusal.problems
        log.questions += refusal.questions
    except Refusal as refusal:
        log.errors.append(FileProblem(str(refusal)))
    except NothingToLoad:
        pass
    plan.errors, plan.warnings = in_order(log.errors), log.warnings
    plan.reading.questions = log.questions
    return plan


@transaction.atomic
def run_import(
    *,
    file: IO[bytes],
    name: str,
    options: ImportOptions,
    user: User | None,
    progress: ImportProgress = _quietly,
) -> ImportPlan:
    """Plan and submit in one go. The list is held throughout, so imports queue instead of conflicting.

    The change set is left pending if it needs approval.
    """
    if not list_code_fault(options.list_code):
        lock_list_code(options.list_code)
        lock_lists(models.PriceList.objects.filter(code=options.list_code))
    plan = plan_import(file=file, name=name, options=options, user=user, progress=progress)
    if plan.change_set:
        submit(plan.change_set, user=user, progress=lambda done, total: progress("applying", done, total))
        remember_mapping(plan.reading.headers, list_subject(options.list_code), plan.reading.mapping)
    else:
        transaction.set_rollback(True)
    return plan


def _plan(
    plan: ImportPlan,
    file: IO[bytes],
    store: IO[bytes],
    options: ImportOptions,
    user: User | None,
    progress: ImportProgress,
    log: ProblemLog,
) -> None:
    """Fill in `plan`, in two passes: one spools the rows and finds their notation, one drafts the changes."""
    price_list = _target(options.list_code)
    size = file.seek(0, io.SEEK_END)
    table, layout = open_prices(file, options, plan.reading, log)
    if log.errors:
        raise NothingToLoad
    spool, tally = Spool(store, layout.columns["sku"], only_text=table.kind == "text"), NotationTally()
    list_cells: set[Cell] = set()
    last_product, unseen = 0, [index for index in layout.unread if not samples(table.head, index)]
    for rows in batches(table.rows(), _CHUNK_CELLS // len(table.headers)):
        _tally(tally, layout, rows)
        spool.add(rows)
        list_cells.update(cells[index] for index in layout.holding("list") for _, cells in rows)
        last_product = last_product_row(rows, layout) or last_product
        for index in list(unseen):
            if found := samples(rows, index):
                note_ignored(table.headers[index], index, found, log, has_breaks=False)
                unseen.remove(index)
        progress("reading", min(file.tell(), size), size)
    for warning in table.warnings():
        log.warn("the file", warning)
    if table.kind == "xml":  # Its reader has applied the user's decimal mark, and writes a point.
        options = options.model_copy(update={"decimal": "point"})
    notation = tally.notation(options, table.separator)
    plan.reading.decimal, plan.reading.dates = notation.mark.value, notation.order.value
    if tally.has_tier_cells and plan.reading.layout == "rows":
        plan.reading.layout = "cell"
    finder = ChangeFinder(price_list, PriceFile(table, layout, notation, options, log), last_product)
    plan.rows = spool.rows
    try:
        plan.change_set = draft(
            price_list=price_list,
            changes=finder.changes(spool, list_cells, lambda done: progress("planning", done, spool.rows)),
            source=models.ChangeSet.Source.FILE,
            user=user,
            reason=options.reason or f"Import of {plan.reading.file_name}",
            creates=finder.products.creates,
        )
    finally:
        plan.reading.currency, plan.skipped_products = finder.reader.assumed_currency, finder.skipped


def _tally(tally: NotationTally, layout: Layout, rows: list[FileRow]) -> None:
    for index in layout.holding(
        "price", "min_quantity", "max_quantity", "min_order", "increment", "cost", "pack_size"
    ):
        tally.see_numbers([cells[index] for _, cells in rows])
    for index in layout.holding("valid_from", "valid_until"):
        tally.see_dates([cells[index] for _, cells in rows])


def _target(code: str) -> models.PriceList:
    if fault := list_code_fault(code):
        raise FileRefused(f"“{code}” cannot be the code of a list. {fault}", option="list_code")
    return list_or_none(code) or models.PriceList(code=code, name=code)


def list_code_fault(code: str) -> str:
    """Why `code` cannot be that of a new list, or blank."""
    try:
        models.PriceList(code=code).full_clean(validate_unique=False)
    except ValidationError as error:
        return " ".join(error.messages)
    return ""
