"""A file's rows regrouped by product on disk, so that memory holds only one batch of products."""

import io
import marshal
import pickle
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

from pricing.imports.rows.skus import sku_or_blank
from pricing.imports.tables.cells import Cell, FileRow, FormattedNumber

Batch = dict[str, list[FileRow]]
"""Rows by SKU. Those whose SKU cannot be read are under the empty text."""

_BATCH_PRODUCTS = 900
_BATCH_ROWS = 10_000


class Spool:
    """Takes rows in the file's order, and gives them back by product. `store` is a private temporary file."""

    def __init__(self, store: IO[bytes], sku_column: int, *, only_text: bool) -> None:
        self.batch_of: dict[str, int] = {}
        """Every SKU in the file."""
        self.rows = 0
        self._store = store
        self._sku_column = sku_column
        self._codec = marshal if only_text else pickle  # marshal is twice as fast, but has no dates.
        self._pieces: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """The place and the length of each piece of a batch."""
        self._open = self._open_products = self._open_rows = 0

    def add(self, rows: list[FileRow]) -> None:
        by_cell: dict[Cell, list[FileRow]] = defaultdict(list)
        column = self._sku_column
        for row in rows:
            cell = row[1][column]  # Equal numbers may be shown as different SKUs, such as 1.1 and 1.10.
            by_cell[sku_or_blank(cell) if isinstance(cell, FormattedNumber) else cell].append(row)
        pieces: dict[int, Batch] = defaultdict(dict)
        for found in by_cell.values():
            sku = sku_or_blank(found[0][1][column])
            pieces[self._place(sku, len(found))].setdefault(sku, []).extend(found)
        for batch, piece in pieces.items():
            place = self._store.seek(0, io.SEEK_END)
            self._pieces[batch].append((place, self._store.write(self._codec.dumps(piece))))
        self.rows += len(rows)

    def batches(self) -> Iterator[Batch]:
        for _, places in sorted(self._pieces.items()):
            batch: Batch = {}
            for place, length in places:
                self._store.seek(place)
                for sku, rows in self._codec.loads(self._store.read(length)).items():
                    batch.setdefault(sku, []).extend(rows)
            yield batch

    def _place(self, sku: str, rows: int) -> int:
        if sku not in self.batch_of:
            if self._open_products >= _BATCH_PRODUCTS or self._open_rows >= _BATCH_ROWS:
                self._open, self._open_products, self._open_rows = self._open + 1, 0, 0
            self.batch_of[sku] = self._open
            self._open_products += 1
            self._open_rows += rows
        return self.batch_of[sku]
