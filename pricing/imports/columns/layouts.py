"""Where a row keeps each of its prices, and the quantities and currency that go with it."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from catalog.file_problems import CellError, FileProblem, ProblemLog, quoted
from pricing.imports.columns.naming import column_name
from pricing.imports.columns.roles import Roles, assign_roles
from pricing.imports.options import ImportOptions
from pricing.imports.tables.table import FileTable
from pricing.imports.values.notation import Bounds, Notation, checked_range

LAYOUTS = {
    "rows": "One row a tier",
    "currencies": "One column a currency",
    "adobe": "Adobe Commerce",
    "breaks": "Quantity in the header",
    "pairs": "Numbered pairs",
    "cell": "Tiers in one cell",
}
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class PriceSlot(NamedTuple):
    """A column of prices, with its currency and quantities. `price`, `low` and `high` index the columns."""

    price: int
    currency: str
    sign: str
    low: int | None = None
    high: int | None = None
    quantities: tuple[str, str] | None = None
    paired: bool = False
    """One of several numbered pairs, which a row may leave unused."""


@dataclass(frozen=True)
class Layout:
    """Which columns of a file hold its prices, and which hold each other field."""

    roles: Roles
    columns: dict[str, int]
    """The columns that hold one thing for the whole row, by field."""
    slots: list[PriceSlot]
    unread: list[int]
    """The columns that are ignored without the user having said so."""

    @property
    def kind(self) -> str:
        """A key of LAYOUTS. Tiers in one cell show only in the rows."""
        if any(slot.paired for slot in self.slots):
            return "pairs"
        if any(slot.quantities for slot in self.slots):
            return "breaks"
        if self.columns.keys() & {"website", "value_type"}:
            return "adobe"
        return "currencies" if any(slot.currency for slot in self.slots) else "rows"

    def holding(self, *fields: str) -> list[int]:
        """The indexes of the columns that hold any of these fields."""
        return [index for index, role in self.roles.items() if role.field in fields]


class PriceFile(NamedTuple):
    """A price file whose rows are ready to be read, with the user's options and the log of its problems."""

    table: FileTable
    layout: Layout
    notation: Notation
    options: ImportOptions
    log: ProblemLog


def find_layout(table: FileTable, options: ImportOptions, log: ProblemLog) -> Layout:
    """The layout that a table's headers and the user's mapping give. What is unclear is logged as errors."""
    roles, unwanted = assign_roles(table, options, log)
    places = {(role.field, role.number): index for index, role in roles.items() if role.field != "price"}
    slots = []
    for index, role in roles.items():
        if role.field == "price" and role.quantities:
            slots.append(PriceSlot(index, role.currency, role.sign, quantities=role.quantities))
        elif role.field == "price":
            low, high = places.get(("min_quantity", role.number)), places.get(("max_quantity", role.number))
            if low is None and role.number == "1":
                low = places.get(("min_quantity", ""))
            slots.append(PriceSlot(index, role.currency, role.sign, low, high, paired=bool(role.number)))
    _check_pairs(roles, slots, table, log)
    used = {column for slot in slots for column in (slot.low, slot.high)}
    for index in [i for i, role in roles.items() if role.field.endswith("_quantity") and i not in used]:
        if slots:
            del roles[index]
            message = "This column was ignored, since no price goes with it."
            log.warn("ignored columns", FileProblem(message, column=table.headers[index], option="mapping"))
    columns = {
        role.field: index for index, role in roles.items() if role.field != "price" and not role.number
    }
    for name, found in (("SKU", "sku" in columns), ("price", bool(slots or log.errors))):
        if not found:
            listed = ", ".join(map(quoted, filter(None, table.headers[:40])))
            advice = f"Map one to “{name.lower()}”. The columns are {listed}."
            log.ask(f"No column was recognised as the {name}. {advice}", row=table.header_row)
    unread = [index for index in range(len(table.headers)) if index not in roles and index not in unwanted]
    return Layout(roles, columns, slots, unread)


def _check_pairs(roles: Roles, slots: list[PriceSlot], table: FileTable, log: ProblemLog) -> None:
    has_base = any(not slot.paired for slot in slots)
    for slot in slots:
        number = roles[slot.price].number
        if slot.paired and slot.low is None and (number != "1" or has_base):
            advice = f"Map one to “min_quantity {number}”, or this to “ignore”."
            log.ask(f"No quantity goes with this price. {advice}", column_name(table.headers, slot.price))


def header_ranges(layout: Layout, notation: Notation) -> dict[int, Bounds]:
    """The quantities in the headers, by column. Raises CellError."""
    written = {slot.price: slot.quantities for slot in layout.slots if slot.quantities}
    grouped = _has_thousands([end for ends in dict.fromkeys(written.values()) for end in ends if end])
    ranges = {}
    for column, ends in written.items():
        try:
            low, high = (notation.quantities[_ungrouped(end) if grouped else end] for end in ends)
            ranges[column] = checked_range(low, high)
        except CellError as error:
            raise error.at(column) from None
    return ranges


def _ungrouped(end: str) -> str:
    return re.sub("[.,]", "", end) if _THOUSANDS.fullmatch(end) else end


def _has_thousands(ends: list[str]) -> bool:
    """Whether the breaks only come in order if `1,000` is a thousand."""
    ends = [end for end in ends if end.isdigit() or _THOUSANDS.fullmatch(end)]
    large = [Decimal(_ungrouped(end)) for end in ends]
    small = [Decimal(end.replace(",", ".")) for end in ends]
    return large == sorted(large) and small != sorted(small)
