"""A sheet as people see it: with its cells merged, and some of its rows and columns hidden."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.cells import Cell, FileRow, is_blank


class Merge(NamedTuple):
    """Cells that are shown as one: row numbers and column indexes, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top}:{column_letters(self.right)}{self.bottom}"


@dataclass
class SheetView:
    """What a sheet merges and hides. The hidden rows are known as far as the sheet has been read."""

    merges: list[Merge] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    hidden_rows: list[range] = field(default_factory=list)
    """Runs of hidden rows that hold something, from the top down."""
    wide_numbers: set[Merge] = field(default_factory=set)
    """The merges that show one number across several columns, as far as the sheet has been read."""

    def merge(self, merge: Merge) -> None:
        if len(self.merges) == limits.MAX_MERGES:
            raise FileRefused(
                f"The sheet is past the limit of {limits.MAX_MERGES:,} merged cells. Unmerge them."
            )
        self.merges.append(merge)

    def hide_columns(self, first: int, count: int) -> None:
        self.hidden_columns.update(range(max(first, 0), min(first + count, limits.MAX_COLUMNS)))

    def hide_rows(self, first: int, count: int = 1) -> None:
        runs = self.hidden_rows
        if runs and first == runs[-1].stop:
            runs[-1] = range(runs[-1].start, first + count)
        elif not runs or first > runs[-1].stop:
            runs.append(range(first, first + count))


class Worksheet(NamedTuple):
    """One sheet of a workbook, or a whole text file."""

    name: str
    stored_rows: Callable[[], Iterator[FileRow]]
    """The rows as the file holds them. Each call starts from the top."""
    hidden: bool = False
    view: Callable[[], SheetView] = SheetView

    def rows(self) -> Iterator[FileRow]:
        """The rows with each merged cell's value in all its rows, and without what it covers."""
        view = self.view()
        return _merged(self.stored_rows(), view) if view.merges else self.stored_rows()


def _merged(rows: Iterator[FileRow], view: SheetView) -> Iterator[FileRow]:
    """A row that has nothing of its own stays blank, since it only makes the one above it taller."""
    coming = sorted(view.merges, reverse=True)
    current: dict[int, tuple[Merge, Cell]] = {}
    for number, cells in rows:
        while coming and coming[-1].top <= number:
            merge = coming.pop()
            has_value = merge.top == number and merge.left < len(cells)
            current[merge.left] = merge, cells[merge.left] if has_value else ""
            if merge.right > merge.left and isinstance(current[merge.left][1], float):
                view.wide_numbers.add(merge)
        current = {left: each for left, each in current.items() if each[0].bottom >= number}
        for merge, _ in current.values():
            covered = slice(merge.left + (merge.top == number), merge.right + 1)
            cells[covered] = [""] * len(cells[covered])
        if current and not all(map(is_blank, cells)):
            for merge, value in current.values():
                if value != "":
                    cells += [""] * (merge.left + 1 - len(cells))
                    cells[merge.left] = value
        yield number, cells


def column_letters(index: int) -> str:
    """A column as a spreadsheet names it: 0 is A, and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
