"""The signs that a column which was ignored bears on the prices."""

import re
from datetime import date

from catalog.file_problems import Answer, FileProblem, ProblemLog, Question
from pricing.imports.columns.headers import recognise
from pricing.imports.columns.synonyms import FOR_NEW_PRODUCTS
from pricing.imports.tables.cells import Cell, as_written
from pricing.imports.tables.table import header_key
from pricing.imports.values.dates import is_date

_MAY_MATTER = re.compile(
    r"price|preis|cost|discount|rebate|rabatt|percent|qty|quantit|curren|valid|date|group|customer|tier|break"
    r"|^min|^max|uom|unit|market|region|^amount|volume|threshold|expir|effective"
)
_LIKE_A_BREAK = re.compile(
    r"[<>≤≥]|^\W*\d|^[A-Za-z]{3}[-/ ]\d+$|(?i:^(?:over|under|above|below|more than) \d)"
)


def ask_if_break(header: str, name: str, log: ProblemLog) -> None:
    """Ask about an unknown header among quantity breaks, if it looks like one of them."""
    if _LIKE_A_BREAK.search(header):
        reason = (
            "Its header cannot be read as one (a spreadsheet may have made a date of it). "
            "If it is, map it to a break such as “price 10-49”."
        )
        answers = [Answer("No, ignore this column", {"mapping": {name: "ignore"}})]
        log.question(Question("Is this a quantity break?", reason, answers, "mapping", name))


def note_ignored(header: str, index: int, cells: list[Cell], log: ProblemLog) -> None:
    """Log a warning if an ignored column's header, or its non-blank `cells`, look as if they matter."""
    role, column = recognise(header), header or f"#{index + 1}"
    is_field = role and role.field not in ("name", *FOR_NEW_PRODUCTS)
    if any(isinstance(cell, date) or is_date(as_written(cell)) for cell in cells[:100]):
        message = "This column holds dates and was ignored. Map it if they say when the prices start or end."
    elif is_field or not header or "%" in header or _MAY_MATTER.search(header_key(header)):
        message = "This column was ignored. Map it if it bears on the prices."
    else:
        return
    log.warn("ignored columns", FileProblem(message, column=column, option="mapping"))
