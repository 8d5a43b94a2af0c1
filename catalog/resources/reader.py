"""What a resource asks of the file reader, and gets back.

The reader is that of price files. It lives in a higher app, so the settings name it.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from django.conf import settings
from django.utils.module_loading import import_string


class CellKind(Enum):
    """How a column's cells are read."""

    TEXT = auto()
    CODE = auto()
    """Text that is refused if a spreadsheet has made a date or a rounded number of it."""
    QUANTITY = auto()
    AMOUNT = auto()
    START = auto()
    END = auto()


class Heading(NamedTuple):
    """A column that the reader is to look for, by its name or one of its synonyms."""

    name: str
    kind: CellKind
    synonyms: tuple[str, ...]
    required: bool


class ReadingChoices(NamedTuple):
    """What the user says about how to read a file. What is left blank is worked out from the file."""

    decimal: str = ""
    dates: str = ""
    encoding: str = ""
    sheet: str = ""
    ignore_unknown: bool = False


class SheetValues(NamedTuple):
    """The cells of the columns that were found, read as their headings ask."""

    columns: list[str]
    """The names of the headings that the file has."""
    rows: dict[int, list[Any]]
    """By their numbers in the file. A cell is text, a Decimal, a moment, None, or a `FileProblem`."""
    notes: list[str]


class UploadedSheet(Protocol):
    """An uploaded file that has not been read yet: what an import format makes of its bytes."""

    def read(self, headings: Sequence[Heading], choices: ReadingChoices) -> SheetValues:
        """The values under these headings. Raises `FileRefused`."""


def formats(setting: str) -> list[Any]:
    """The classes that a setting names. Settings cannot import them, since they need the apps loaded."""
    return [import_string(path) for path in getattr(settings, setting)]
