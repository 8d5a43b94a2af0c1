"""What a kind of file asks of the reader: the columns to look for, and how to read their cells."""

from enum import Enum, auto
from typing import NamedTuple


class CellKind(Enum):
    """How a column's cells are read."""

    TEXT = auto()
    CODE = auto()
    """Text that is refused if a spreadsheet has made a date or a rounded number of it."""
    QUANTITY = auto()
    AMOUNT = auto()
    START = auto()
    END = auto()
    RAW = auto()
    """The cell as it is, for a kind of file that reads it itself. It counts towards the decimal mark."""


class Heading(NamedTuple):
    """A column that the reader is to look for, by its name or one of its synonyms."""

    name: str
    kind: CellKind
    synonyms: tuple[str, ...] = ()
    required: bool = False
    label: str = ""
    """What pages call it, if not by its name."""
    hint: str = ""
    """What goes in it."""
    like: str = ""
    """The column of a price file whose headers it also answers to, if not the one of its own name."""

    @property
    def title(self) -> str:
        return self.label or ("SKU" if self.name == "sku" else self.name.replace("_", " ").capitalize())
