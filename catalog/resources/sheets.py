"""What a resource asks of the file reader, which lives in a higher app and is named in the settings."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from django.conf import settings
from django.utils.module_loading import import_string


class Kind(Enum):
    """How a column's cells are read."""

    TEXT = auto()
    CODE = auto()
    """Text that is refused if a spreadsheet has made a date or a rounded number of it."""
    QUANTITY = auto()
    AMOUNT = auto()
    START = auto()
    END = auto()


class Heading(NamedTuple):
    name: str
    kind: Kind
    synonyms: tuple[str, ...]
    required: bool


class Choices(NamedTuple):
    """What the user says about a file. What is left blank is worked out from it."""

    decimal: str = ""
    dates: str = ""
    encoding: str = ""
    sheet: str = ""
    ignore_unknown: bool = False


class Fault(NamedTuple):
    """What is wrong with a cell, a row or, with no `row`, the file."""

    message: str
    row: int | None = None
    column: str = ""
    written: str = ""
    choice: str = ""
    """The field of `Choices` that would settle it."""


class Unreadable(Exception):
    def __init__(self, *faults: Fault) -> None:
        super().__init__(" ".join(fault.message for fault in faults))
        self.faults = list(faults)


class Sheet(NamedTuple):
    columns: list[str]
    """The names of the headings that the file has."""
    rows: dict[int, list[Any]]
    """By their numbers in the file. A cell is text, a Decimal, a moment, None, or a `Fault`."""
    notes: list[str]


class Upload(Protocol):
    """What an import format makes of a file's bytes."""

    def read(self, headings: Sequence[Heading], choices: Choices) -> Sheet:
        """Raises `Unreadable`."""


def formats(setting: str) -> list[Any]:
    """The classes that a setting names. Settings cannot import them, since they need the apps loaded."""
    return [import_string(path) for path in getattr(settings, setting)]
