"""What an import of records did, or would do, with its errors and warnings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from import_export.results import Result

from catalog.file_problems import FileProblem
from catalog.resources.columns import CodeIndex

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
        self.warnings: list[FileProblem] = []

    def has_errors(self) -> bool:
        return bool(self.faults) or super().has_errors()

    @property
    def all_faults(self) -> list[FileProblem]:
        """The rows' faults, after any exception that stopped the import."""
        errors = [*self.base_errors, *(error for row in self.error_rows for error in row.errors)]
        return [FileProblem(f"The file could not be imported: {each.error}") for each in errors] + self.faults


def new_code_warnings(edits: Iterable[RecordEdit], stored: CodeIndex) -> Iterator[FileProblem]:
    """Warnings about new records whose codes look like a table's footer, or like a stored code."""
    for edit in edits:
        if edit.is_new and (warning := _warning(edit.label, stored)):
            yield FileProblem(f"This adds “{edit.label}”, {warning}", edit.row)


def _warning(code: str, stored: CodeIndex) -> str | None:
    if code.casefold().rstrip(":") in _FOOTERS or not any(map(str.isalnum, code)):
        return "which may be a footer of the table and not a code."
    near = stored.near(code)
    return None if near in (None, code) else f"though there is already “{near}”. Check that they differ."
