"""The values in a file of records, each cell read as its column's heading asks."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from catalog.file_problems import CellError, Excerpt, ExcerptRow, FileProblem, FileRefused, ProblemLog
from catalog.numbers import plain
from catalog.resources.headings import CellKind
from contracts.dates import write_moment
from pricing.imports.columns.naming import column_name
from pricing.imports.options import ImportOptions
from pricing.imports.records.matching import Columns
from pricing.imports.rows.skus import read_sku
from pricing.imports.tables.cells import Cell, as_written, cell_text, is_blank
from pricing.imports.tables.table import FileTable
from pricing.imports.values.notation import Notation, NotationTally
from pricing.services.data.database import batches

SheetRow = tuple[int, dict[str, Any]]
"""The row's number in the file, and its values by the names of their headings."""

_NUMBERS = (CellKind.QUANTITY, CellKind.AMOUNT, CellKind.RAW)
_MOMENTS = (CellKind.START, CellKind.END)
_SAMPLE_ROWS = 10
_SPILT = "This is past the last column. Put quotation marks around a cell that holds the separator."


class Sheet:
    """The rows of a table. A value is text, a Decimal, a moment or None. What cannot be read is logged."""

    notation: Notation

    def __init__(self, name: str, table: FileTable, columns: Columns, log: ProblemLog) -> None:
        self.file_name = name
        self.table = table
        self.columns = [heading.name for heading in columns.values()]
        """The names of the headings that the file has."""
        self.all_rows: list[SheetRow] = []
        """Bad rows too, with a `FileProblem` in place of each cell that cannot be read."""
        self.filled: set[int] = set()
        """The indexes of the columns that hold anything, read or not."""
        self._columns, self._log = columns, log
        self._places = {heading.name: place for place, heading in enumerate(columns.values())}
        self._key = next((heading.name for heading in columns.values() if heading.required), "")
        self._cells: dict[int, list[Cell]] = {}

    @property
    def rows(self) -> list[SheetRow]:
        """The rows whose cells could all be read."""
        return [row for row in self.all_rows if FileProblem not in map(type, row[1].values())]

    def read(self, options: ImportOptions, *, most_rows: int, progress: Callable[[], None]) -> None:
        """Read the table: once for its notation, and then for its values. Raises FileRefused."""
        self._gather(most_rows, progress)
        self.notation = self._find_notation(options)
        self._log.errors += self.notation.ties()
        headings = list(self._columns.values())
        for batch in batches(self._cells.items()):
            progress()
            for number, cells in batch:
                pairs = zip(headings, cells, strict=True)
                row = {each.name: self._read(cell, each.kind, number, each.name) for each, cell in pairs}
                self.all_rows.append((number, row))

    def problem(self, message: str, number: int | None, name: str = "", *, option: str = "") -> FileProblem:
        """A problem in a row, or in its cell under the heading `name`, in the file's own words."""
        cells = self._cells.get(number or 0)

        def written(heading: str) -> str:
            return (
                as_written(cells[self._places[heading]]).strip() if cells and heading in self._places else ""
            )

        indexes = (index for index, heading in self._columns.items() if heading.name == name)
        column = next((column_name(self.table.headers, index) for index in indexes), name)
        return FileProblem(message, number, written(self._key), column, written(name), option)

    def sample(self) -> Excerpt:
        """The first rows as they were read, under their headings."""
        headings = list(self._columns.values())
        rows = [
            ExcerptRow(number, [_shown(row[each.name], each.kind) for each in headings])
            for number, row in self.all_rows[:_SAMPLE_ROWS]
        ]
        return Excerpt([each.title for each in headings], rows, [])

    def _gather(self, most_rows: int, progress: Callable[[], None]) -> None:
        """Keep the cells of the columns that are read, from each row that has any."""
        empty, spilt = set(range(len(self.table.headers))), []
        for batch in batches(self.table.rows()):
            progress()
            for number, cells in batch:
                if extra := self.table.overflow(cells):
                    spilt.append(FileProblem(_SPILT, number, value=extra))
                if not all(map(is_blank, own := [cells[index] for index in self._columns])):
                    self._cells[number] = own
            if len(self._cells) > most_rows:
                raise FileRefused(f"The file is past the limit of {most_rows:,} rows. Split it.")
            self.filled |= {at for at in empty if not all(is_blank(cells[at]) for _, cells in batch)}
            empty -= self.filled
        if spilt or not self._cells:
            raise FileRefused(spilt or "There are no rows under the header.")

    def _find_notation(self, options: ImportOptions) -> Notation:
        tally = NotationTally()
        for place, heading in enumerate(self._columns.values()):
            if heading.kind in _NUMBERS:
                tally.see_numbers([cells[place] for cells in self._cells.values()])
            elif heading.kind in _MOMENTS:
                tally.see_dates([cells[place] for cells in self._cells.values()])
        if self.table.kind == "xml":  # Its reader has applied the user's decimal mark, and writes a point.
            options = options.model_copy(update={"decimal": "point"})
        return tally.notation(options, self.table.separator)

    def _read(self, cell: Cell, kind: CellKind, number: int, name: str) -> Any:
        try:
            return self._value(cell, kind, number, name)
        except CellError as error:
            message = error.message if name == "sku" else error.message.replace("SKU", "code")
            self._log.errors.append(problem := self.problem(message, number, name, option=error.option))
            return problem

    def _value(self, cell: Cell, kind: CellKind, number: int, name: str) -> Any:
        if kind is CellKind.RAW:
            return cell
        if kind in _MOMENTS:
            return self.notation.moment(cell, end=kind is CellKind.END)
        if kind is CellKind.QUANTITY:
            return self.notation.quantities[cell]
        if kind is CellKind.AMOUNT:
            amount = self.notation.amounts[cell]
            if amount and amount.rounded:
                self._log.warn("rounding", self.problem("This is rounded to 9 decimals.", number, name))
            return amount.value if amount else None
        text = cell_text(cell)
        if "\0" in text:
            raise CellError("This holds a NUL character.")
        return read_sku(cell) if text and kind is CellKind.CODE else text


def _shown(value: Any, kind: CellKind) -> str:
    if value is None or isinstance(value, FileProblem):
        return ""
    if kind in _MOMENTS:
        return write_moment(value, end=kind is CellKind.END) or ""
    return plain(value) if isinstance(value, Decimal) else as_written(value)
