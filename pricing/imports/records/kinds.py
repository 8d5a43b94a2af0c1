"""The bases of the kinds of upload whose files are declared by their headings."""

import io
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import IO, Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from catalog.file_problems import Excerpt, FileProblem, FileRefused, ProblemLog, in_order
from catalog.resources.headings import Heading
from pricing import models
from pricing.imports.answers import remember_mapping
from pricing.imports.columns.naming import columns_named
from pricing.imports.doubts.errors import questions_behind
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan, ImportProgress
from pricing.imports.plan.reading import Reading, note_columns, open_recalling, table_as_told
from pricing.imports.records.matching import IGNORE, ColumnMatcher, Columns, Match, known_headers
from pricing.imports.records.sheets import Sheet
from pricing.imports.tables.table import FileTable, header_key
from pricing.imports.uploads.base import UploadKind
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import Draft
from pricing.services.data.database import lock_objects
from pricing.services.errors import Refusal


@dataclass
class SheetPlan(ImportPlan):
    """What came of reading a file of records."""

    summary: str = ""
    """What a file with no change set loads. Blank if it has errors."""
    receipt: Any = None
    sample: Excerpt | None = None
    """Its first rows, as they were read."""

    @property
    def can_skip_errors(self) -> bool:
        """Records refer to each other, so such a file loads whole or not at all."""
        return False


class Loaded(NamedTuple):
    """What a file has loaded: in words, and as the JSON that undoing it needs."""

    summary: str
    receipt: Any = None


def _quietly(stage: str, done: int, total: int) -> None:
    pass


class SheetKind(UploadKind):
    """A kind of file that has a row for each thing, under `headings`."""

    headings: Sequence[Heading]
    asks_about_unknown = True
    """Whether an unknown column could change what the file means. If not, it only gives a warning."""
    most_rows = 250_000
    """Such a file is held in memory."""

    @property
    def labels(self) -> Mapping[str, str]:
        return {heading.name: heading.title for heading in self.headings} | {IGNORE: "Ignored"}

    @property
    def key_title(self) -> str:
        return next((heading.title for heading in self.headings if heading.required), "")

    def other_heading(self, header: str) -> Heading | None:
        """What a column holds whose header is none of the headings, such as one account's in a matrix."""
        return None

    def recognise(self, headers: Sequence[str]) -> dict[int, Match]:
        """What the headers alone say that their columns hold."""
        matches = {}
        for index, header in enumerate(headers):
            if match := self._known.get(header_key(header)):
                matches[index] = match
            elif header and (heading := self.other_heading(header)):
                matches[index] = Match(heading)
        return matches

    def vendor(self, headers: Sequence[str]) -> str:
        """The other system whose export has these headers, if one that is known."""
        return ""

    def note_unread(self, matcher: ColumnMatcher, indexes: list[int]) -> None:
        """Point out the columns that hold something and are not read."""
        matcher.note_unread(indexes, ask=self.asks_about_unknown)

    def open(
        self, file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
    ) -> tuple[FileTable, int]:
        matcher, columns = self._open(file, options, reading, log)
        return matcher.table, next((index for index, heading in columns.items() if heading.required), 0)

    def _read(
        self,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress,
    ) -> SheetPlan:
        """Read a file and hand its sheet to `_take`, whose writes are rolled back if there is any error."""
        plan, log, size = SheetPlan(Reading(name)), ProblemLog(), file.seek(0, io.SEEK_END)

        def report() -> None:
            progress("reading", min(file.tell(), size), size)

        try:
            matcher, columns = self._open(file, options, plan.reading, log)
            if not log.errors:
                sheet = self._sheet(matcher, columns, options, plan, report)
                progress("planning", 0, 0)
                with transaction.atomic():
                    self._take(plan, sheet, options, user, log)
                    transaction.set_rollback(bool(log.errors))
        except FileRefused as refusal:
            log.errors += refusal.problems
            log.questions += refusal.questions
        except Refusal as refusal:
            log.errors.append(FileProblem(str(refusal)))
        if log.errors:
            log.questions += questions_behind(log.errors)
            plan.change_set, plan.summary, plan.receipt = None, "", None
        plan.errors, plan.warnings, plan.reading.questions = in_order(log.errors), log.warnings, log.questions
        return plan

    def _sheet(
        self,
        matcher: ColumnMatcher,
        columns: Columns,
        options: ImportOptions,
        plan: SheetPlan,
        progress: Callable[[], None],
    ) -> Sheet:
        sheet = Sheet(plan.reading.file_name, matcher.table, columns, matcher.log)
        sheet.read(options, most_rows=self.most_rows, progress=progress)
        plan.rows = len(sheet.all_rows)
        plan.reading.decimal, plan.reading.dates = sheet.notation.mark.value, sheet.notation.order.value
        if unread := [index for index in matcher.unread(columns) if index in sheet.filled]:
            self.note_unread(matcher, unread)
        for warning in sheet.table.warnings():
            matcher.log.warn("the file", warning)
        return sheet

    @abstractmethod
    def _take(
        self, plan: SheetPlan, sheet: Sheet, options: ImportOptions, user: User | None, log: ProblemLog
    ) -> None: ...

    def _remember(self, plan: SheetPlan, options: ImportOptions) -> None:
        remember_mapping(plan.reading.headers, self.subject(options), plan.reading.mapping)

    @cached_property
    def _known(self) -> dict[str, Match]:
        return known_headers(self.headings)

    def _open(
        self, file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
    ) -> tuple[ColumnMatcher, Columns]:
        open_with = partial(table_as_told, file, is_header=self._is_header)
        table, options = open_recalling(open_with, options, reading, subject=self.subject(options))
        matcher = ColumnMatcher(table, self.headings, log)
        columns = matcher.columns(self.recognise(table.headers), options.mapping)
        reading.vendor = self.vendor(table.headers)
        if not reading.vendor:
            matcher.ask_about_slips(columns)
        note_columns(reading, table, {index: heading.name for index, heading in columns.items()})
        return matcher, columns

    def _is_header(self, cells: Sequence[str], mapping: Mapping[str, str]) -> bool:
        """Whether a row names every column that the file must have."""
        named = {match.heading.name for match in self.recognise(cells).values()}
        named |= {
            target for name, target in mapping.items() if name[:1] != "#" and columns_named(cells, name)
        }
        return bool(named) and all(each.name in named for each in self.headings if each.required)


class DraftedKind(SheetKind):
    """A kind of file that bears on prices, so that each becomes one change set."""

    @abstractmethod
    def draft(
        self, sheet: Sheet, *, options: ImportOptions, user: User | None, reason: str, log: ProblemLog
    ) -> models.ChangeSet | None:
        """Store the draft of a sheet's changes, if it makes any, and log what is wrong with its rows."""

    def plan(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress = _quietly,
    ) -> SheetPlan:
        return self._read(file, name, options, user, progress)

    @transaction.atomic
    def run(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress = _quietly,
    ) -> SheetPlan:
        lock_objects()
        plan = self._read(file, name, options, user, progress)
        if plan.change_set:
            submit(plan.change_set, user=user, progress=partial(progress, "applying"))
            self._remember(plan, options)
        return plan

    def _take(
        self, plan: SheetPlan, sheet: Sheet, options: ImportOptions, user: User | None, log: ProblemLog
    ) -> None:
        reason = options.reason or f"Import of {plan.reading.file_name}"
        plan.change_set = (
            self.draft(sheet, options=options, user=user, reason=reason, log=log)
            or Draft(source=models.ChangeSet.Source.FILE, user=user, reason=reason).save()
        )


class LoadedKind(SheetKind):
    """A kind of file that bears on no price. It is stored with no change set, and undoes itself."""

    @abstractmethod
    def load(self, sheet: Sheet, *, options: ImportOptions, user: User | None, log: ProblemLog) -> Loaded:
        """Store a sheet's rows, and log what is wrong with them. A preview rolls this back."""

    @abstractmethod
    def undo(self, receipt: Any) -> None: ...

    @transaction.atomic
    def plan(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress = _quietly,
    ) -> SheetPlan:
        plan = self._read(file, name, options, user, progress)
        plan.receipt = None
        transaction.set_rollback(True)
        return plan

    @transaction.atomic
    def run(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress = _quietly,
    ) -> SheetPlan:
        plan = self._read(file, name, options, user, progress)
        if not plan.errors:
            self._remember(plan, options)
        return plan

    def _take(
        self, plan: SheetPlan, sheet: Sheet, options: ImportOptions, user: User | None, log: ProblemLog
    ) -> None:
        plan.summary, plan.receipt = self.load(sheet, options=options, user=user, log=log)
        plan.sample = sheet.sample()
