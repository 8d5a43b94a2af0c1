"""What an import did, or would do."""

from dataclasses import dataclass, field
from typing import Any

from import_export.results import Result

from catalog.resources.sheets import Fault


@dataclass
class Edit:
    """What one row does to its record."""

    row: int
    record: Any
    is_new: bool
    label: str = ""
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """The old and the new value, by column."""


class Report(Result):
    """Counts a row that is not valid as an error, so that no good row is kept beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.labels: dict[int, str] = {}
        """By row, the code of its record."""
        self.preview: list[tuple[Edit, list[tuple[str, str, str]]]] = []
        """The first edits, each with its columns' names and their old and new values as text."""

    def has_errors(self) -> bool:
        return bool(self.faults) or super().has_errors()

    @property
    def all_faults(self) -> list[tuple[Fault, str]]:
        """In the order of the file, each with the code of its row's record."""
        errors = [*self.base_errors, *(error for row in self.error_rows for error in row.errors)]
        faults = [Fault(f"The file could not be imported: {error.error}") for error in errors] + self.faults
        return [
            (each, self.labels.get(each.row or 0, "")) for each in sorted(faults, key=lambda f: f.row or 0)
        ]
