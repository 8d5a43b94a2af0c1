"""New records that are valid, but may not be what the user meant."""

from collections.abc import Iterable

from catalog.resources.codes import Codes
from catalog.resources.report import Edit

_SHOWN = 20
_FOOTERS = ("total", "totals", "subtotal", "grand total", "sum")


def doubts(edits: Iterable[Edit], stored: Codes) -> list[str]:
    notes = [
        f"Row {edit.row} adds “{edit.label}”, {doubt}"
        for edit in edits
        if edit.is_new and (doubt := _doubt(edit.label, stored))
    ]
    more = len(notes) - _SHOWN
    return notes if more <= 0 else [*notes[:_SHOWN], f"{more:,} more rows are doubtful in the same ways."]


def _doubt(code: str, stored: Codes) -> str | None:
    if code.casefold().rstrip(":") in _FOOTERS or not any(map(str.isalnum, code)):
        return "which may be a footer of the table and not a code."
    near = stored.near(code)
    return None if near in (None, code) else f"though there is already “{near}”. Check that they differ."
