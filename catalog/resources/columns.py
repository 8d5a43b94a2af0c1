"""The columns of a file: how each is read into a record, and written from one."""

import unicodedata
from typing import Any

from import_export.fields import Field

from catalog.resources.codes import Codes
from catalog.resources.sheets import Kind

_YES, _NO = ("yes", "y", "true", "1", "on", "active"), ("no", "n", "false", "0", "off", "inactive")


class Column(Field):
    """Takes the reader's value as it is. `hint` tells the user what goes in it."""

    kind = Kind.TEXT

    def __init__(self, attribute: str, *synonyms: str, hint: str = "", required: bool = False) -> None:
        super().__init__(attribute=attribute)
        self.synonyms = synonyms
        self.hint = hint
        self.required = required

    def read(self, cell: Any, current: Any) -> Any:
        """The value that `cell` gives a record that has `current`. Raises ValueError."""
        return cell

    def write(self, value: Any) -> Any:
        return value

    def refers_to(self, model: Any) -> bool:
        return False

    def export(self, instance: Any, **kwargs: Any) -> Any:
        return self.write(self.get_value(instance))


class Text(Column):
    def read(self, cell: str, current: str) -> str:
        """The reader trims and composes text, which is no reason to change what is stored."""
        return current if cell == unicodedata.normalize("NFC", current).strip() else cell


class Code(Column):
    kind = Kind.CODE


class Quantity(Column):
    kind = Kind.QUANTITY


class Amount(Column):
    kind = Kind.AMOUNT


class YesOrNo(Column):
    def read(self, cell: str, current: bool) -> bool:
        if cell and cell.casefold() not in _YES + _NO:
            raise ValueError("Write yes or no.")
        return cell.casefold() in _YES if cell else current

    def write(self, value: bool) -> str:
        return "yes" if value else "no"


class Reference(Code):
    """Another record, by its code. `attribute` is the field that holds its key, such as `category_id`."""

    def __init__(self, attribute: str, codes: Codes, *synonyms: str, hint: str = "") -> None:
        super().__init__(attribute, *synonyms, hint=hint)
        self.codes = codes

    def refers_to(self, model: Any) -> bool:
        return self.codes.model is model

    def read(self, cell: str, current: Any) -> Any:
        return self.codes.find(cell) if cell else None

    def write(self, value: Any) -> str:
        return "" if value is None else self.codes.code_of(value)
