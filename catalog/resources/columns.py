"""The kinds of column in a file of records: how each is read into a record, and written from one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

from import_export.fields import Field

from catalog.resources.headings import CellKind

SetItems = Collection[tuple[Any, ...]]

CHUNK = 900
"""So many values fit into one query on any database."""
_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;,|\n]|$)|([^;,|\n]+)')
_NEEDS_QUOTES = re.compile(r'^"|[;,|]')
_YES, _NO = ("yes", "y", "true", "1", "on", "active"), ("no", "n", "false", "0", "off", "inactive")


class CodeIndex:
    """Finds a model's records by their codes, all of which it reads once, when the first is needed.

    `field` holds the code, and `target` is the field that a link to a record stores.
    """

    def __init__(self, model: Any, field: str = "code", target: str = "pk") -> None:
        self.model = model
        self.columns = (field, target)

    def find(self, code: str) -> Any:
        """The `target` of the record with this code. Raises ValueError if there is none."""
        if code not in self._targets:
            hint = f" Did you mean “{near}”?" if (near := self.near(code)) else ""
            raise ValueError(f"There is no {self.model._meta.verbose_name} “{code}”.{hint}")
        return self._targets[code]

    def code_of(self, target: Any) -> str:
        return self._codes[target]

    def near(self, code: str) -> str | None:
        """A code that differs only in case or in leading zeros."""
        return self._loose.get(loosely(code))

    @cached_property
    def _targets(self) -> dict[str, Any]:
        return dict(self.model.objects.order_by().values_list(*self.columns))

    @cached_property
    def _codes(self) -> dict[Any, str]:
        return {target: code for code, target in self._targets.items()}

    @cached_property
    def _loose(self) -> dict[str, str]:
        return {loosely(code): code for code in self._targets}


def loosely(code: str) -> str:
    """A code without its case, and without the leading zeros that spreadsheets drop."""
    return code.casefold().lstrip("0")


class RecordColumn(Field):
    """A column for one field of a record. `synonyms` are its other headers; `hint` says what goes in it."""

    kind = CellKind.TEXT
    like = ""
    """The column of a price file whose headers it also answers to, if not the one of its own name."""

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


class TextColumn(RecordColumn):
    """Free text, such as a name."""

    def read(self, cell: str, current: str) -> str:
        """The reader trims and composes text, which is no reason to change what is stored."""
        return current if cell == unicodedata.normalize("NFC", current).strip() else cell


class CodeColumn(RecordColumn):
    """A code or SKU, which is refused if a spreadsheet has made a date or a rounded number of it."""

    kind = CellKind.CODE


class QuantityColumn(RecordColumn):
    kind = CellKind.QUANTITY


class AmountColumn(RecordColumn):
    kind = CellKind.AMOUNT


class YesOrNoColumn(RecordColumn):
    """A flag. A blank cell leaves it as it is."""

    def read(self, cell: str, current: bool) -> bool:
        if cell and cell.casefold() not in _YES + _NO:
            raise ValueError("Write yes or no.")
        return cell.casefold() in _YES if cell else current

    def write(self, value: bool) -> str:
        return "yes" if value else "no"


class LinkColumn(CodeColumn):
    """A link to another record, written as its code. `attribute` holds its key, as `category_id` does."""

    def __init__(self, attribute: str, codes: CodeIndex, *synonyms: str, hint: str = "") -> None:
        super().__init__(attribute, *synonyms, hint=hint)
        self.codes = codes

    def refers_to(self, model: Any) -> bool:
        return self.codes.model is model

    def read(self, cell: str, current: Any) -> Any:
        return self.codes.find(cell) if cell else None

    def write(self, value: Any) -> str:
        return "" if value is None else self.codes.code_of(value)


class SetColumn(RecordColumn):
    """Several items in one cell, such as `box; pallet`, each stored as a row of another table.

    An item is the values of `stored_in` in a row of `table`, whose `owner` points at the record.
    """

    kind = CellKind.CODE
    table: Any
    owner: str
    stored_in: tuple[str, ...]

    def read_item(self, text: str) -> tuple[Any, ...]:
        raise NotImplementedError

    def write_item(self, item: tuple[Any, ...]) -> str:
        raise NotImplementedError

    def collect(self, items: Iterable[tuple[Any, ...]]) -> SetItems:
        """Items as the value that is compared and written: each once, in the order of their texts."""
        return tuple(sorted(set(items), key=self.write_item))

    def read(self, cell: str, current: SetItems) -> SetItems:
        texts = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _ITEM.findall(cell))
        return self.collect(self.read_item(text) for text in texts if text)

    def write(self, value: SetItems) -> str:
        texts = map(self.write_item, value)
        return "; ".join('"{}"'.format(t.replace('"', '""')) if _NEEDS_QUOTES.search(t) else t for t in texts)

    def get_value(self, instance: Any) -> SetItems:
        return self.collect(self._stored.get(instance.pk, ()))

    def replace(self, items_by_owner: Mapping[int, SetItems]) -> None:
        owners = list(items_by_owner)
        for start in range(0, len(owners), CHUNK):
            self.table.objects.filter(**{f"{self.owner}__in": owners[start : start + CHUNK]}).delete()
        rows = (
            self.table(**dict(zip((self.owner, *self.stored_in), (pk, *item), strict=True)))
            for pk, items in items_by_owner.items()
            for item in items
        )
        self.table.objects.bulk_create(rows, CHUNK)

    @cached_property
    def _stored(self) -> dict[int, list[tuple[Any, ...]]]:
        stored = defaultdict(list)
        for pk, *item in self.table.objects.order_by("pk").values_list(self.owner, *self.stored_in):
            stored[pk].append(tuple(item))
        return stored


class LinksColumn(SetColumn):
    """A many-to-many field, such as `Product.other_units`, written as the linked records' codes."""

    def __init__(self, links: Any, *synonyms: str, code: str = "code", hint: str = "") -> None:
        super().__init__(links.field.name, *synonyms, hint=hint)
        self.table = links.through
        self.owner = links.field.m2m_column_name()
        self.stored_in = (links.field.m2m_reverse_name(),)
        self.codes = CodeIndex(links.field.related_model, code)

    def read_item(self, text: str) -> tuple[int]:
        return (self.codes.find(text),)

    def write_item(self, item: tuple[Any, ...]) -> str:
        return self.codes.code_of(item[0])
