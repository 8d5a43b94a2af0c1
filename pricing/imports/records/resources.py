"""Uploading the records that one of django-import-export's resources declares."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User

from catalog.file_problems import FileProblem, FileRefused, ProblemLog
from catalog.resources.base import RecordResource
from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.records.kinds import DraftedKind
from pricing.imports.records.sheets import Sheet, SheetRow
from pricing.services.config.saving import save_objects


class RecordUpload(DraftedKind):
    """A file that adds and changes the records of one model. It is named as their list is."""

    def __init__(self, resource: type[RecordResource], *, asks_about_unknown: bool = False) -> None:
        meta: Any = resource._meta.model._meta
        self.resource, self.asks_about_unknown = resource, asks_about_unknown
        self.name, self.noun = resource.upload_name(), resource.get_display_name()
        self.headings = resource().headings()
        self.permissions = tuple(f"{meta.app_label}.{deed}_{meta.model_name}" for deed in ("add", "change"))
        self.list_route = f"admin:{meta.app_label}_{meta.model_name}_changelist"
        self.about = (
            f"A file adds and changes {self.noun}, and deletes none. A column that you leave out stays as it "
            "is, and a blank cell clears its value. For a file to start from, export the list."
        )

    def prepare(
        self, sheet: Sheet, options: ImportOptions, user: User | None, log: ProblemLog
    ) -> Sequence[SheetRow]:
        """The rows as the resource takes them. Whatever this saves becomes part of the draft."""
        return sheet.all_rows

    def draft(
        self, sheet: Sheet, *, options: ImportOptions, user: User | None, reason: str, log: ProblemLog
    ) -> models.ChangeSet | None:
        def write() -> None:
            report = self.resource().import_rows(self.prepare(sheet, options, user, log))
            for warning in report.warnings:
                log.warn("doubtful rows", _placed(warning, sheet))
            logged = set(log.errors)
            if report.has_errors() or logged:
                raise FileRefused([_placed(each, sheet) for each in report.all_faults if each not in logged])

        return save_objects(
            write, user=user, source=models.ChangeSet.Source.FILE, reason=reason, as_draft=True
        )


def _placed(problem: FileProblem, sheet: Sheet) -> FileProblem:
    """A resource's problem, with the header and the key that the file has."""
    placed = sheet.problem(problem.message, problem.row, problem.column)
    return placed._replace(value=placed.value or problem.value)
