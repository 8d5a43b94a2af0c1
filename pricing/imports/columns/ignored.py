"""The signs that a column which was ignored bears on the prices."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from datetime import date
from decimal import Decimal

from catalog.file_problems import FileProblem, ProblemLog, quoted
from pricing.engine.offers import Offer
from pricing.imports.columns.headers import recognise
from pricing.imports.columns.synonyms import FOR_NEW_PRODUCTS
from pricing.imports.tables.cells import Cell, FileRow, as_written, is_blank
from pricing.imports.tables.table import header_key
from pricing.imports.values.dates import is_date

_MAY_MATTER = re.compile(
    r"price|preis|cost|discount|rebate|rabatt|percent|qty|quantit|curren|valid|date|group|customer|tier|break"
    r"|^min|^max|uom|unit|market|region|^amount|volume|threshold|expir|effective"
)
_LIKE_A_BREAK = re.compile(
    r"[<>≤≥]|^\W*\d|^[A-Za-z]{3}[-/ ]\d+$|(?i:^(?:over|under|above|below|more than) \d)"
)
_LIKE_A_QUANTITY = re.compile(r"\D{0,10}\d[\d.,' ]*(?:(?:[-–~]|to) ?\d[\d.,' ]*)?\D{0,10}")


def note_ignored(header: str, index: int, cells: list[Cell], log: ProblemLog, *, has_breaks: bool) -> None:
    """Log a problem if an ignored column's header, or its non-blank `cells`, look as if they matter."""
    role, column = recognise(header), header or f"#{index + 1}"
    is_field = role and role.field not in ("name", *FOR_NEW_PRODUCTS)
    if has_breaks and _LIKE_A_BREAK.search(header):
        message = (
            "This may be a quantity break, but its header cannot be read as one (a spreadsheet may have "
            "made a date of it). Map it to a break such as “price 10-49”, or to “ignore”."
        )
        log.ask(message, header)
        return
    if any(isinstance(cell, date) or is_date(as_written(cell)) for cell in cells[:100]):
        message = "This column holds dates and was ignored. Map it if they say when the prices start or end."
    elif is_field or not header or "%" in header or _MAY_MATTER.search(header_key(header)):
        message = "This column was ignored. Map it if it bears on the prices."
    else:
        return
    log.warn("ignored columns", FileProblem(message, column=column, option="mapping"))


def hidden_quantity(
    columns: dict[int, str], sku: str, rows: list[FileRow], offers: Iterable[tuple[int, Offer]]
) -> FileProblem | None:
    """The question to ask if rows with one key and different prices differ in a number that was ignored.

    `columns` has the name of each ignored column, and `offers` the row of each offer.
    """
    twins: dict[Hashable, dict[Offer, int]] = defaultdict(dict)
    for number, offer in offers:
        twins[offer._replace(price=Decimal(0), valid_until=None)].setdefault(offer, number)
    cells = dict(rows)
    for found in twins.values():
        numbers = list(found.values())
        for index, name in columns.items() if numbers[1:] else ():
            values = {cells[number][index]: number for number in numbers}
            if len(values) > 1 and all(is_blank(cell) or _is_quantity(cell) for cell in values):
                first, second, *_ = sorted(values.values())
                message = (
                    f"Rows {first} and {second} give {quoted(sku)} different prices and differ in this "
                    "column, which may be the quantity. Map it to “min_quantity”, or to “ignore”."
                )
                return FileProblem(message, column=name, option="mapping")
    return None


def _is_quantity(cell: Cell) -> bool:
    text = as_written(cell).strip()
    return len(text) < 50 and bool(_LIKE_A_QUANTITY.fullmatch(text))
