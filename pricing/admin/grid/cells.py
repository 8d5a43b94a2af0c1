"""What the grid's script sends, and the numbers in it.

A number that can be read in two ways, such as 1,234, is never guessed at. In a paste, the other cells
of that paste settle it. A typed point is a decimal point, as on the page, unless the user also types
decimal commas. Otherwise the user is asked.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from catalog.file_problems import CellError, quoted
from catalog.numbers import MAX_DECIMALS, plain
from pricing.admin.offers.shown import OpenedOffer
from pricing.engine.editing.edits import Edit
from pricing.imports.values.numbers import CellAmount, currency_signs, proven_mark, read_amount
from pricing.services.editing.grid import When

MOST_CELLS = 20_000
MARKS = ("point", "comma")


class TypedNumber(BaseModel):
    """A price or a maximum as it was typed or pasted."""

    text: str
    paste: int | None = None
    """Which of the sheet's `pastes` it came in; None if it was typed."""
    mark: Literal["", "point", "comma"] = ""
    """The decimal mark, if the user was asked."""


class EditedCell(BaseModel):
    """A cell whose price or maximum was changed. `at` is the break of its column."""

    token: str
    """The signed `OpenedOffer`: the cell's offer or, for an empty cell, what a new one in its line has."""
    at: Annotated[str, Field(pattern=r"^[0-9]{1,15}(\.[0-9]{1,9})?$")]
    price: TypedNumber | None = None
    max: TypedNumber | None = None


class PostedGrid(BaseModel):
    """All of a page's edited cells, with the pastes that they came in."""

    cells: Annotated[dict[str, EditedCell], Field(max_length=MOST_CELLS)]
    pastes: dict[int, list[str]] = {}
    shown_ids: set[int] = set()
    when: When = When.CURRENT
    reason: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")] = ""


class UnreadableCell(Exception):
    """A cell whose `field`, the price or the maximum, is no usable number."""

    def __init__(self, message: str, field: str, readings: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.readings = readings or {}
        """For a number that can be read in two ways, its value under each decimal mark."""


class CellReader:
    """Turns the cells of one request into edits."""

    def __init__(self, posted: PostedGrid) -> None:
        self._paste_marks = {paste: _proven(texts) for paste, texts in posted.pastes.items()}
        entries = (entry for cell in posted.cells.values() for entry in (cell.price, cell.max) if entry)
        self._types_commas = "comma" in _proven(entry.text for entry in entries if entry.paste is None)

    def edit(self, cell: EditedCell, opened: OpenedOffer) -> Edit:
        """The edit that `cell` makes to the offer that it was opened with. Raises `UnreadableCell`."""
        before = opened.offer if opened.offer_id else None
        after = before or opened.offer._replace(min_quantity=Decimal(cell.at))
        if cell.max:
            high = self._amount(cell.max, "max")
            if high and high.sign:
                raise UnreadableCell(f"The maximum {quoted(cell.max.text)} is money, not a quantity.", "max")
            after = after._replace(max_quantity=high.value if high else None)
        if cell.price and (price := self._amount(cell.price, "price")):
            if price.sign and after.currency not in currency_signs()[price.sign]:
                raise UnreadableCell(
                    f"{quoted(cell.price.text)} is not in {after.currency}, as this grid is.", "price"
                )
            try:
                after = after._replace(price=opened.basis.unit_price(price.value))
            except ValueError as error:
                raise UnreadableCell(str(error), "price") from None
        elif before is None and after.max_quantity is not None:
            raise UnreadableCell("A maximum needs a price.", "price")
        elif cell.price or before is None:
            return Edit(before, None, opened.offer_id)
        return Edit(before, after, opened.offer_id)

    def _amount(self, entry: TypedNumber, field: str) -> CellAmount | None:
        try:
            amount = read_amount(entry.text, proven_mark(entry.text) or self._mark(entry))
        except CellError as error:
            readings = _readings(entry.text) if error.option else {}
            cause = f"This could be {' or '.join(readings.values())}." if readings else error.message
            raise UnreadableCell(f"{quoted(entry.text)}: {cause}", field, readings) from None
        if amount and amount.rounded:
            raise UnreadableCell(f"{quoted(entry.text)} has more than {MAX_DECIMALS} decimals.", field)
        return amount

    def _mark(self, entry: TypedNumber) -> str:
        if entry.mark:
            return entry.mark
        if entry.paste is None:
            return "" if "," in entry.text or self._types_commas else "point"
        marks = self._paste_marks.get(entry.paste, set())
        return next(iter(marks)) if len(marks) == 1 else ""


def _proven(texts: Iterable[str]) -> set[str]:
    return {mark for text in texts if (mark := proven_mark(text))}


def _readings(text: str) -> dict[str, str]:
    try:
        return {mark: plain(amount.value) for mark in MARKS if (amount := read_amount(text, mark))}
    except CellError:
        return {}
