"""Columns that hold several things in one cell, each stored as a row of another table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from catalog.resources.codes import Codes
from catalog.resources.columns import Column
from catalog.resources.sheets import Kind

Items = frozenset[tuple[Any, ...]]

CHUNK = 900
"""So many values fit into one query on any database."""
_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;,|\n]|$)|([^;,|\n]+)')
_NEEDS_QUOTES = re.compile(r'^"|[;,|]')


class SetColumn(Column):
    """An item is the values of `stored_in` in a row of `table`, whose `owner` points at the record."""

    kind = Kind.CODE
    table: Any
    owner: str
    stored_in: tuple[str, ...]

    def read_item(self, text: str) -> tuple[Any, ...]:
        raise NotImplementedError

    def write_item(self, item: tuple[Any, ...]) -> str:
        raise NotImplementedError

    def read(self, cell: str, current: Items) -> Items:
        texts = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _ITEM.findall(cell))
        return frozenset(self.read_item(text) for text in texts if text)

    def write(self, value: Items) -> str:
        texts = sorted(map(self.write_item, value))
        return "; ".join('"{}"'.format(t.replace('"', '""')) if _NEEDS_QUOTES.search(t) else t for t in texts)

    def get_value(self, instance: Any) -> Items:
        return frozenset(self._stored.get(instance.pk, ()))

    def replace(self, items_by_owner: Mapping[int, Items]) -> None:
        owners = list(items_by_owner)
        for start in range(0, len(owners), CHUNK):
            self.table.objects.filter(**{f"{self.owner}__in": owners[start : start + CHUNK]}).delete()
        rows = (
            self.table(**dict(zip((self.owner, *self.stored_in), (pk, *item), strict=True)))
            for pk, items in items_by_owner.items()
            for item in sorted(items, key=self.write_item)
        )
        self.table.objects.bulk_create(rows, CHUNK)

    @cached_property
    def _stored(self) -> dict[int, list[tuple[Any, ...]]]:
        stored = defaultdict(list)
        for pk, *item in self.table.objects.order_by().values_list(self.owner, *self.stored_in):
            stored[pk].append(tuple(item))
        return stored


class References(SetColumn):
    """A many-to-many field, such as `Product.other_units`, as codes."""

    def __init__(self, links: Any, *synonyms: str, code: str = "code", hint: str = "") -> None:
        super().__init__(links.field.name, *synonyms, hint=hint)
        self.table = links.through
        self.owner = links.field.m2m_column_name()
        self.stored_in = (links.field.m2m_reverse_name(),)
        self.codes = Codes(links.field.related_model, code)

    def read_item(self, text: str) -> tuple[int]:
        return (self.codes.find(text),)

    def write_item(self, item: tuple[Any, ...]) -> str:
        return self.codes.code_of(item[0])
