"""The few rows of a file that are shown beside a question."""

from collections.abc import Iterable, Sequence

from catalog.file_problems import Excerpt, ExcerptRow
from pricing.imports.tables.cells import FileRow, as_written

SHOWN_ROWS = 3
_SHOWN_COLUMNS = 8
_SHOWN_LENGTH = 60


def excerpt(
    headers: Sequence[str], rows: Sequence[FileRow], columns: Iterable[int], marked: Iterable[int] = ()
) -> Excerpt:
    """The first of `rows`, cut down to the `marked` columns and as many other `columns` as fit."""
    marked = list(marked)
    shown = sorted(list(dict.fromkeys([*marked, *columns]))[: max(_SHOWN_COLUMNS, len(marked) + 2)])
    cut = [
        ExcerptRow(number, [as_written(cells[at])[:_SHOWN_LENGTH] if at < len(cells) else "" for at in shown])
        for number, cells in rows[:SHOWN_ROWS]
    ]
    names = [headers[at][:_SHOWN_LENGTH] or f"#{at + 1}" for at in shown]
    return Excerpt(names, cut, [place for place, at in enumerate(shown) if at in marked])
