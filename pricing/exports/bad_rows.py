"""The user's bad rows, given back with the reason for each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO

from catalog.file_problems import FileProblem, FileRefused, ProblemLog
from pricing.exports.writing import ExportCell, ExportTable
from pricing.imports.options import ImportOptions
from pricing.imports.plan.reading import Reading
from pricing.imports.rows.skus import sku_or_blank
from pricing.imports.tables.cells import Cell, Formula, Unreadable, as_written, exact, unescape
from pricing.imports.tables.table import FileTable
from pricing.imports.uploads.base import UploadKind
from pricing.imports.uploads.kinds import PRICES

_HELD_BACK = "Nothing is wrong with this row. It was left out with the other rows of its product."


def bad_rows(
    *, file: IO[bytes], options: ImportOptions, errors: Iterable[FileProblem], kind: UploadKind = PRICES
) -> ExportTable:
    """The rows that `errors` name, as they were written, ready to be mended and uploaded again.

    Where errors were skipped, the other rows of their products come too, since none of them was
    loaded. Errors about the whole file have rows of their own. `file` must stay open while the
    rows are read.
    """
    errors = list(errors)
    try:
        table, key_column = kind.open(file, options, Reading(""), ProblemLog())
    except FileRefused:
        return ExportTable(["reason"], [[str(error)] for error in errors], "Errors")
    held_back = {error.sku for error in errors if error.sku and options.skip_errors}
    rows = _rows(table, errors, held_back, key_column)
    return ExportTable([*table.headers, "reason"], rows, "Errors", table.separator or ",")


def _rows(
    table: FileTable, errors: list[FileProblem], held_back: set[str], sku_column: int
) -> Iterator[Sequence[ExportCell]]:
    reasons: dict[int | None, list[FileProblem]] = defaultdict(list)
    for error in errors:
        reasons[error.row].append(error)
    width = len(table.headers)
    with suppress(FileRefused):  # It is among the errors.
        for number, cells in table.rows():
            reason = " ".join(error.reason for error in reasons.pop(number, []))
            if reason or (held_back and sku_or_blank(cells[sku_column]) in held_back):
                values = [_value(cell) for cell in cells]
                yield [*values[:width], f"Row {number}: {reason or _HELD_BACK}", *values[width:]]
    for rest in reasons.values():
        yield from ([*[""] * width, str(error)] for error in rest)


def _value(cell: Cell) -> ExportCell:
    if isinstance(cell, float):
        return exact(cell) if exact(cell).is_finite() else as_written(cell)
    if isinstance(cell, Formula):
        return "#VALUE!"
    if isinstance(cell, Unreadable):
        return cell.text
    return unescape(cell) if isinstance(cell, str) else cell
