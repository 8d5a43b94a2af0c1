"""What an import of records did, or would do, with its errors and warnings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from import_export.results import Result

from catalog.file_problems import FileProblem, in_order
from catalog.resources.columns import CodeIndex

_SHOWN = 20
_FOOTERS = ("total", "totals", "subtotal", "grand total", "sum")


@dataclass
class RecordEdit:
    """What one row does to its record."""

    row: int
    record: Any
    is_new: bool
    label: str = ""
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """The old and the new value, by column."""


class ImportReport(Result):
    """The outcome of an import. A row that is not valid is an error, so no good row is kept beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.faults: list[FileProblem] = []
        self.notes: list[str] = []
        self.labels: dict[int, str] = {}
        """By row, the code of its record."""
        self.preview: list[tuple[RecordEdit, list[tuple[str, str, str]]]] = []
        """The first edits, each with its columns' names and their old and new values as text."""

    def has_errors(self) -> bool:
        return bool(self.faults) or super().has_errors()

    @property
    def all_faults(self) -> list[tuple[FileProblem, str]]:
        """In the order of the file, each with the code of its row's record."""
        errors = [*self.base_errors, *(error for row in self.error_rows for error in row.errors)]
        faults = [
            FileProblem(f"The file could not be imported: {error.error}") for error in errors
        ] + self.faults
        return [(each, self.labels.get(each.row or 0, "")) for each in in_order(faults)]


def new_code_warnings(edits: Iterable[RecordEdit], stored: CodeIndex) -> Iterator[str]:
    """Warnings about new records whose codes look like a table's footer, or like a stored code."""
    for edit in edits:
        if edit.is_new and (warning := _warning(edit.label, stored)):
            yield f"Row {edit.row} adds “{edit.label}”, {warning}"


def first_few(warnings: Iterable[str]) -> list[str]:
    """As many warnings as anyone would read, and then how many more there are."""
    notes = list(warnings)
    more = len(notes) - _SHOWN
    return notes if more <= 0 else [*notes[:_SHOWN], f"{more:,} more rows are doubtful in the same ways."]


def _warning(code: str, stored: CodeIndex) -> str | None:
    if code.casefold().rstrip(":") in _FOOTERS or not any(map(str.isalnum, code)):
        return "which may be a footer of the table and not a code."
    near = stored.near(code)
    return None if near in (None, code) else f"though there is already “{near}”. Check that they differ."
