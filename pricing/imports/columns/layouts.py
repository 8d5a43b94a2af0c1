"""Where a row keeps each of its prices, and the quantities and currency that go with it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from catalog.file_problems import Answer, CellError, FileProblem, ProblemLog, Question, quoted
from pricing.imports.columns.headers import BY_HAND, recognise
from pricing.imports.columns.naming import column_name
from pricing.imports.columns.roles import Roles, assign_roles, samples
from pricing.imports.columns.synonyms import BARE_QUANTITIES
from pricing.imports.columns.vendors import Vendor, find_vendor
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import Cell, is_blank
from pricing.imports.tables.table import FileTable, header_key
from pricing.imports.values.notation import Bounds, Notation, checked_range
from pricing.imports.values.numbers import is_no_price, possible_values
from pricing.imports.values.units import PriceUnit

LAYOUTS = {
    "rows": "One row a tier",
    "currencies": "One column a currency",
    "adobe": "Adobe Commerce",
    "breaks": "Quantity in the header",
    "pairs": "Numbered pairs",
    "cell": "Tiers in one cell",
}
_BARE_QUANTITIES = frozenset(map(header_key, BARE_QUANTITIES.split()))
_OFFERED_COLUMNS = 8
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
    per: PriceUnit | None = None


@dataclass(frozen=True)
class Layout:
    """Which columns of a file hold its prices, and which hold each other field."""

    roles: Roles
    columns: dict[str, int]
    """The columns that hold one thing for the whole row, by field."""
    slots: list[PriceSlot]
    unread: list[int]
    """The columns that are ignored without the user having said so."""
    vendor: Vendor | None = None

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

    def unknown(self, headers: Sequence[str]) -> list[int]:
        """The unread columns, less those that the export's vendor accounts for."""
        return [at for at in self.unread if not (self.vendor and self.vendor.explains(headers[at]))]

    def bare_quantities(self, headers: Sequence[str]) -> list[int]:
        """The columns headed only `Qty` or the like, which the user has not mapped."""
        unread = {at: role for at in self.unknown(headers) if (role := recognise(headers[at]))}
        roles = (unread | self.roles).items()
        return [at for at, role in roles if role.name in _BARE_QUANTITIES and role.rank != BY_HAND]

    def has_price(self, cells: list[Cell]) -> bool:
        """Whether a row gives a price, readable or not, or deletes one."""
        columns = [slot.price for slot in self.slots] + self.holding("delete")
        return not all(is_blank(cells[column]) or is_no_price(cells[column]) for column in columns)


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
            slots.append(PriceSlot(index, role.currency, role.sign, quantities=role.quantities, per=role.per))
        elif role.field == "price":
            low, high = places.get(("min_quantity", role.number)), places.get(("max_quantity", role.number))
            if low is None and role.number == "1":
                low = places.get(("min_quantity", ""))
            slots.append(
                PriceSlot(index, role.currency, role.sign, low, high, None, bool(role.number), role.per)
            )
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
    unread = [index for index in range(len(table.headers)) if index not in roles and index not in unwanted]
    for name, found in (("SKU", "sku" in columns), ("price", bool(slots or log.errors))):
        if not found:
            log.question(
                _which_column(
                    name,
                    table,
                    unread + [at for at in columns.values() if roles[at].field in ("name", "cost")],
                )
            )
    return Layout(roles, columns, slots, unread, find_vendor(table.headers))


def _which_column(name: str, table: FileTable, free: list[int]) -> Question:
    """Which of the `free` columns is the SKU, or the price. Those whose cells fit best are offered."""

    def fit(at: int) -> float:
        cells = samples(table.head, at)
        numbers = [values for cell in cells if (values := possible_values(cell))]
        if name == "price":
            return len(numbers) + sum(not values[0].is_integer() for values in numbers)
        return len({cell for cell in cells if all(map(float.is_integer, possible_values(cell)))})

    best = sorted(sorted(filter(fit, free), key=fit, reverse=True)[:_OFFERED_COLUMNS])
    names = [column_name(table.headers, at) for at in best]
    answers = [Answer(quoted(column), {"mapping": {column: name.lower()}}) for column in names]
    reason = f"No column was recognised as the {name}."
    if listed := ", ".join(map(quoted, filter(None, table.headers[:40]))):
        reason += f" The columns are {listed}."
    return Question(f"Which column is the {name}?", reason, answers, "mapping")


def _check_pairs(roles: Roles, slots: list[PriceSlot], table: FileTable, log: ProblemLog) -> None:
    has_base = any(not slot.paired for slot in slots)
    for slot in slots:
        number = roles[slot.price].number
        if slot.paired and slot.low is None and (number != "1" or has_base):
            name = column_name(table.headers, slot.price)
            reason = (
                f"No quantity goes with this price. If a column has it, map that to “min_quantity {number}”."
            )
            answers = [Answer("None: ignore this column", {"mapping": {name: "ignore"}})]
            log.question(Question("From which quantity is this the price?", reason, answers, "mapping", name))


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
