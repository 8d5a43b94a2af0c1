"""What the readers of XML catalogs share: a row for each price, and the table of those rows."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from xml.etree.ElementTree import Element

from catalog.file_problems import FileProblem, quoted
from catalog.numbers import plain
from pricing.imports.tables.cells import Cell, FileRow, Unreadable, escape
from pricing.imports.tables.sheets import Worksheet
from pricing.imports.tables.table import HEAD_ROWS, FileTable
from pricing.imports.xml.document import BadElement, only_text

PriceRow = Mapping[str, Cell]
"""Cells by their header. Numbers have a decimal point, and dates are in ISO form."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_NO_SKU = Unreadable("(none)", "This product has no SKU.")
"""In place of a blank, which in a table may stand for the product above."""
_EXAMPLES = 5
_MOST_REMARKS = 100
_DEEPEST_CATEGORY = 20


class Remarks:
    """Warnings that may hold for many products. Each is given once, with the first of their SKUs."""

    def __init__(self) -> None:
        self._skus: dict[str, list[str]] = defaultdict(list)
        self._more: set[str] = set()

    def add(self, message: str, sku: str) -> None:
        if message not in self._skus and len(self._skus) >= _MOST_REMARKS:
            message = "There are more warnings like these."
        if sku not in (skus := self._skus[message]):
            if len(skus) < _EXAMPLES:
                skus.append(sku)
            else:
                self._more.add(message)

    def warnings(self) -> list[FileProblem]:
        return [
            FileProblem(
                f"{message} See {', '.join(map(quoted, skus))}{' and others' * (message in self._more)}."
            )
            for message, skus in self._skus.items()
        ]


def price_table(
    name: str,
    headers: Sequence[str],
    read: Callable[[Remarks], Iterable[PriceRow]],
    notes: list[FileProblem],
) -> FileTable:
    """The table of the rows that `read` gives, from 1 and with `sku` first. Its remarks join `notes`."""

    def rows() -> Iterator[FileRow]:
        remarks = Remarks()
        for number, row in enumerate(read(remarks), 1):
            cells = [row.get(header, "") for header in headers]
            yield number, cells if row["sku"] else [_NO_SKU, *cells[1:]]
        notes.extend([warning for warning in remarks.warnings() if warning not in notes])

    head = list(islice(rows(), HEAD_ROWS))
    return FileTable(list(headers), 0, True, [], head, [Worksheet(name, rows)], kind="xml", notes=notes)


def bad_row(sku: str, error: BadElement) -> PriceRow:
    """A row that is an error. Its price is the element's name, so no copy of the row can load unmended."""
    return {"sku": escape(sku), "price": Unreadable(error.name, error.message, error.option)}


def number(parent: Element, name: str, mark: str) -> Decimal | None:
    """The number in the child `name`, or None. XML's decimal mark is a point, unless `mark` is `comma`."""
    if not (text := only_text(parent, name)):
        return None
    if mark == "comma" and "." in text:
        raise BadElement(name, f"{quoted(text)} does not fit a decimal comma.", option="decimal")
    if not _NUMBER.fullmatch(digits := text.replace(",", ".")):
        raise BadElement(name, f"{quoted(text)} is not a number.")
    if "," in text and mark != "comma":
        message = f"{quoted(text)} has a comma, but numbers in XML have a decimal point."
        raise BadElement(name, message, option="decimal")
    if (value := Decimal(digits)) < 0:
        raise BadElement(name, f"{quoted(text)} cannot be negative.")
    return value


def written(value: Decimal | None) -> str:
    return "" if value is None else plain(value)


class CategoryTree:
    """A file's categories by their keys."""

    def __init__(self) -> None:
        self._branches: dict[str, tuple[str, str]] = {}

    def add(self, key: str, name: str, parent: str) -> None:
        if key:
            self._branches[key] = " ".join(name.replace(">", "›").split()), parent

    def path(self, key: str) -> str:
        """The names from the root down, as in `Hardware > Hinges`. Blank if there is no such category."""
        names: dict[str, str] = {}
        while key in self._branches and key not in names and len(names) < _DEEPEST_CATEGORY:
            names[key], key = self._branches[key]
        return escape(" > ".join(filter(None, reversed(names.values()))))
