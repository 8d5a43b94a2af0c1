"""From a price file to a draft change set, which is its preview."""

import io
from collections.abc import Callable, Iterator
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
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.columns.parts import refuse_replacing
from pricing.imports.doubts.errors import fill_down_question, questions_behind
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.options import ImportOptions
from pricing.imports.plan.changes import ChangeFinder, NothingToLoad, start_inquiry
from pricing.imports.plan.drafting import draft_import
from pricing.imports.plan.reading import Reading, open_prices
from pricing.imports.plan.survey import Survey
from pricing.imports.tables.cells import FileRow
from pricing.imports.tables.limits import MB
from pricing.imports.tables.table import FileTable
from pricing.services.changes.applying import submit
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import list_or_none
from pricing.services.data.database import batches, lock_list_code
from pricing.services.data.products import Catalog
from pricing.services.errors import Refusal

ImportProgress = Callable[[str, int, int], None]
"""Told the stage (`reading`, `planning` or `applying`), how much of it is done, and of how much.

It may raise to cancel. Planning and applying call it inside their transaction.
"""

_CHUNK_CELLS = 50_000
_ANSWERABLE = ("decimal", "dates", "currency", "fill_down")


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
    """Fill in `plan`, in two passes: one surveys the rows, and one drafts the changes."""
    price_list = _target(options.list_code)
    size = file.seek(0, io.SEEK_END)
    table, layout = open_prices(file, options, plan.reading, log)
    refuse_replacing(table.headers, options.replace)
    if len(log.errors) > len(log.questions):
        raise NothingToLoad
    if not (layout.slots and "sku" in layout.columns):  # The other questions are still asked in this run.
        evidence = Evidence(table, layout)
        for rows in _chunks(table, file, size, progress):
            evidence.see(rows)
        start_inquiry(evidence, price_list, options, Catalog()).ask(log, currency_assumed=True)
        raise NothingToLoad
    in_question, survey = bool(log.questions), Survey(table, layout, store)
    spool, tally = survey.spool, survey.tally
    for rows in _chunks(table, file, size, progress):
        survey.see(rows)
    _note_ignored_columns(survey.evidence, log)
    for warning in table.warnings():
        log.warn("the file", warning)
    if table.kind == "xml":  # Its reader has applied the user's decimal mark, and writes a point.
        options = options.model_copy(update={"decimal": "point"})
    notation = tally.notation(options, table.separator)
    plan.reading.decimal, plan.reading.dates = notation.mark.value, notation.order.value
    if tally.has_tier_cells and plan.reading.layout == "rows":
        plan.reading.layout = "cell"
    finder = ChangeFinder(price_list, PriceFile(table, layout, notation, options, log), survey)
    plan.rows = spool.rows
    try:
        plan.change_set = draft_import(
            price_list=price_list,
            changes=finder.changes(lambda done: progress("planning", done, spool.rows)),
            finder=finder,
            user=user,
            reason=options.reason or f"Import of {plan.reading.file_name}",
        )
    except NothingToLoad:
        if in_question:  # The rows' errors may only come of a wrong guess at the columns.
            log.errors[:] = [error for error in log.errors if not error.row or error.option in _ANSWERABLE]
        log.questions += questions_behind(log.errors) + fill_down_question(survey.evidence, survey.orphans)
        raise
    finally:
        plan.reading.currency, plan.skipped_products = finder.reader.assumed_currency, finder.skipped


def _chunks(
    table: FileTable, file: IO[bytes], size: int, progress: ImportProgress
) -> Iterator[list[FileRow]]:
    for rows in batches(table.rows(), _CHUNK_CELLS // len(table.headers)):
        yield rows
        progress("reading", min(file.tell(), size), size)


def _note_ignored_columns(evidence: Evidence, log: ProblemLog) -> None:
    for index in evidence.layout.unknown(evidence.table.headers):
        if cells := list(evidence.columns[index].values):
            note_ignored(evidence.table.headers[index], index, cells, log)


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
