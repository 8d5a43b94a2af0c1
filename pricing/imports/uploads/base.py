"""What the upload pipeline needs to know about one kind of file."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import IO, Any

from django.contrib.auth.models import User

from catalog.file_problems import ProblemLog
from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan, ImportProgress
from pricing.imports.plan.reading import Reading
from pricing.imports.tables.table import FileTable
from pricing.services.errors import NotAllowed, Refusal

READING_OPTIONS = (
    "decimal",
    "dates",
    "encoding",
    "sheet",
    "header_row",
    "mapping",
    "forget_answers",
    "reason",
)
"""The options that every kind takes."""


class UploadKind(ABC):
    """A kind of file that can be uploaded, such as prices or products. `kinds.KINDS` lists them all."""

    name: str
    """Uploads store it, so it never changes."""
    noun: str
    """What such a file holds, as in “Upload exchange rates”."""
    about: str = ""
    """What its page says before a file is chosen."""
    permissions: tuple[str, ...]
    preview_permissions: tuple[str, ...] = ()
    """What it takes besides to be shown the draft."""
    options: tuple[str, ...] = ()
    """The fields of `ImportOptions` that it takes besides `READING_OPTIONS`."""
    list_route: str = ""
    """The page on which what it loads can be seen."""

    @property
    def key_title(self) -> str:
        """What names a row in the list of errors."""
        return "SKU"

    @property
    @abstractmethod
    def labels(self) -> Mapping[str, str]:
        """What a column can be mapped to, with the words for each."""

    def words_for(self, meaning: str) -> str:
        """What a column was taken to hold: `price 10-49 EUR` is “Price 10-49 EUR”."""
        field, _, detail = meaning.partition(" ")
        return f"{self.labels.get(field, field)} {detail}".strip()

    def subject(self, options: ImportOptions) -> str:
        """Which files share their remembered answers."""
        return f"kind:{self.name}"

    def check(self, options: ImportOptions, user: User) -> None:
        """Raise unless these options suit this kind, and the user may upload with them."""
        if not user.has_perms(self.permissions):
            raise NotAllowed(f"You are not allowed to upload {self.noun}.")
        given = options.model_dump(exclude_defaults=True)
        if unsuited := sorted(given.keys() - {*self.options, *READING_OPTIONS}):
            raise Refusal(f"An upload of {self.noun} does not take {', '.join(unsuited)}.")

    def check_draft(self, change_set: models.ChangeSet, user: User) -> None:  # noqa: B027
        """Raise NotAllowed unless the user may do all that a file's draft turned out to do."""

    def is_large(self, options: ImportOptions) -> bool:
        """Whether even a small file is too much work to wait for."""
        return False

    @abstractmethod
    def open(
        self, file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
    ) -> tuple[FileTable, int]:
        """A file's table, and the index of the column that names a row. Fills in `reading`, or raises."""

    @abstractmethod
    def plan(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress,
    ) -> ImportPlan:
        """Read a file and say what it would do, as a draft if it bears on prices. A bad file gives errors."""

    @abstractmethod
    def run(
        self,
        *,
        file: IO[bytes],
        name: str,
        options: ImportOptions,
        user: User | None,
        progress: ImportProgress,
    ) -> ImportPlan:
        """Read a file and load it at once, unless it has errors."""

    def undo(self, receipt: Any) -> None:
        """Take back a file that was loaded with no change set."""
        raise NotImplementedError


def require(user: User, permission: str, deed: str) -> None:
    if not user.has_perm(permission):
        raise NotAllowed(f"You are not allowed to {deed}.")
