"""The first pass over a price file: all that must be known of its rows before any is read as prices."""

from typing import IO

from pricing.imports.columns.layouts import Layout
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.rows.blocks import Orphans
from pricing.imports.rows.skus import last_product_row
from pricing.imports.rows.spool import Spool
from pricing.imports.tables.cells import Cell, FileRow
from pricing.imports.tables.table import FileTable
from pricing.imports.values.notation import NotationTally

_NUMBERS = ("price", "min_quantity", "max_quantity", "min_order", "increment", "cost", "pack_size")


class Survey:
    """Takes the rows in the file's order, and spools them by product to `store`, a temporary file."""

    def __init__(self, table: FileTable, layout: Layout, store: IO[bytes]) -> None:
        self.spool = Spool(store, layout.columns["sku"], only_text=table.kind == "text")
        self.tally = NotationTally()
        self.evidence = Evidence(table, layout)
        self.orphans = Orphans(layout)
        self.list_cells: set[Cell] = set()
        self.last_product_row = 0
        self._layout = layout

    def see(self, rows: list[FileRow]) -> None:
        layout = self._layout
        for index in layout.holding(*_NUMBERS):
            self.tally.see_numbers([cells[index] for _, cells in rows])
        for index in layout.holding("valid_from", "valid_until"):
            self.tally.see_dates([cells[index] for _, cells in rows])
        self.spool.add(rows)
        self.evidence.see(rows)
        self.orphans.see(rows)
        self.list_cells.update(cells[index] for index in layout.holding("list") for _, cells in rows)
        self.last_product_row = last_product_row(rows, layout) or self.last_product_row
