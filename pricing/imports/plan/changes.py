"""The change that a file makes to each product of a list, found a batch of products at a time."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial

from catalog.file_problems import CellError, FileProblem, FileRefused, ProblemLog, quoted
from catalog.models import DEFAULT_UNIT
from contracts.dates import read_moment
from pricing import models
from pricing.engine.editing.edits import StoredOffers, merge_offers
from pricing.engine.products import Item
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.doubts.inquiry import Inquiry
from pricing.imports.options import ImportOptions
from pricing.imports.plan.edits import product_edits, warn_of_idle_deletions
from pricing.imports.plan.products import ProductMatcher
from pricing.imports.plan.survey import Survey
from pricing.imports.rows.conditions import SiteCodes
from pricing.imports.rows.currency import default_currency, note_assumption
from pricing.imports.rows.offers import RowReader
from pricing.imports.rows.skus import are_totals, is_total_label, must_exist, read_sku
from pricing.imports.rows.spool import Batch, Spool
from pricing.imports.tables.cells import Cell, FileRow, as_written, cell_text, is_blank
from pricing.imports.tables.table import header_key
from pricing.imports.xml.bmecat.known_products import complete_rows
from pricing.services.changes.drafts import ProductChange
from pricing.services.changes.offers.publishing import listed_products
from pricing.services.data.database import batches
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import some


class NothingToLoad(Exception):
    """The logged errors leave nothing that may be loaded."""


class ChangeFinder:
    """Reads a file's rows as offers, and compares them with those that the list holds."""

    def __init__(self, price_list: models.PriceList, file: PriceFile, survey: Survey) -> None:
        table, layout, notation, options, log = self._file = file
        self._list, self._table, self._layout = price_list, table, layout
        self._options, self._log = options, log
        self._effective = read_moment(options.effective)
        self._catalog = Catalog()
        codes = SiteCodes(self._catalog.unit_decimals, create=options.create_products)
        self.reader = RowReader(file, codes, self._currency)
        self.products = ProductMatcher(file, self._catalog, codes, self.reader)
        self.skipped = 0
        """How many products have a bad row."""
        self._priced = self._deleting = self._lacks_skus = False
        self._elsewhere: set[str] = set()  # The SKUs whose rows are all for other lists.
        self._survey = survey
        self._ties = notation.ties()
        """About the whole file, so that skipping errors does not get round them."""
        self._inquiry = start_inquiry(survey.evidence, price_list, options, self._catalog)

    def changes(self, progress: Callable[[int], None]) -> Iterator[ProductChange]:
        """The change to each product. Raises NothingToLoad only at the end, so that every error is logged."""
        spool, wanted = self._survey.spool, self._wanted_lists(self._survey.list_cells)
        done = 0
        for batch in spool.batches():
            done += sum(map(len, batch.values()))
            for change in self._plan(batch if wanted is None else self._rows_of_lists(batch, wanted)):
                if self._options.skip_errors or not self._log.errors:
                    yield change
            progress(done)
        self._check_whole()
        if self._options.replace == "list" and self._list.pk:
            for changes in self._removals(spool):
                yield from changes
                progress(done)

    def _currency(self) -> str:
        return self._options.currency or default_currency(self._list, self._log)

    def _wanted_lists(self, cells: Collection[Cell]) -> set[Cell] | None:
        """In a file for several lists, the cells that name this one."""
        names = {cell: as_written(cell).strip() for cell in cells}
        named = sorted({name.casefold(): name for name in names.values() if name}.values())
        if len(named) < 2:
            return None
        code = self._list.code.casefold()
        own = code if code in map(str.casefold, named) else self._list.name.casefold()
        wanted = {cell for cell, name in names.items() if name and name.casefold() == own}
        several = f"The file is for several price lists, {some(list(map(quoted, named)))}."
        if not wanted:
            raise FileRefused(f"{several} Import it into one of them, or split it.", option="list_code")
        message = f"{several} Only the rows of {quoted(str(self._list))} load."
        self._log.warn("other lists", FileProblem(message))
        return wanted

    def _rows_of_lists(self, batch: Batch, wanted: set[Cell]) -> Batch:
        column = self._layout.columns["list"]
        own = {sku: [row for row in rows if row[1][column] in wanted] for sku, rows in batch.items()}
        self._elsewhere.update(sku for sku, rows in own.items() if not rows)
        return {sku: rows for sku, rows in own.items() if rows}

    def _plan(self, batch: Batch) -> Iterator[ProductChange]:
        self._refuse_bad_skus(batch.pop("", []))
        items = self._catalog.by_sku(batch)
        stored = stored_offers(self._list.pk, [item.id for item in items.values()])
        for sku, rows in batch.items():
            known = items.get(sku)
            if known is None and must_exist(sku):
                self._refuse_bad_skus(rows)
                continue
            if known is None and self._is_total_or_header(sku, rows):
                continue
            if change := self._change(sku, rows, known, stored.get(known.id or 0, {}) if known else {}):
                yield change

    def _is_total_or_header(self, sku: str, rows: list[FileRow]) -> bool:
        """Whether these rows are totals, or the header over again, rather than a product's."""
        headers = self._table.headers
        if sku.casefold() == headers[self._layout.columns["sku"]].casefold():
            keys = {at: header_key(headers[at]) for at in self._layout.roles}
            for number, cells in rows:
                if any(header_key(as_written(cells[at])) != key for at, key in keys.items()):
                    message = "A second table with other headers starts here. Split the file."
                    raise FileRefused(message, row=number)
            return True
        if not is_total_label(sku):
            return False
        totals = are_totals(sku, rows, self._survey.last_product_row)
        message = (
            "Skipped: this looks like a row of totals."
            if totals
            else "This was taken for a product. Delete the row if it is a total."
        )
        self._log.warn("totals", FileProblem(message, rows[0][0], sku))
        return totals

    def _change(
        self, sku: str, rows: list[FileRow], known: Item | None, stored: StoredOffers
    ) -> ProductChange | None:
        errors = len(self._log.errors)
        complete_rows(sku, rows, known, stored.values(), self._file)
        product = self.reader.read(sku, rows, known.sales_units[0].code if known else DEFAULT_UNIT)
        if self._options.skip_errors and (orphan := self._survey.orphans.under.get(sku)):
            product.bad = True
            message = f"Left out, since row {orphan} has no SKU and may be one of this product's tiers."
            self._log.errors.append(FileProblem(message, rows[0][0], sku, option="fill_down"))
        item = self.products.item(known, product, rows)
        self._inquiry.see(item or known, stored, product, rows)
        if len(self._log.errors) > errors:
            self.skipped += 1
            return None
        if item is None:
            warn_of_idle_deletions(product, self._log, set())
            return None
        self._priced |= bool(product.offers)
        self._deleting |= bool(product.deletions)
        replace = bool(self._options.replace)
        edits = product_edits(item, stored, product, self._log, replace=replace, effective=self._effective)
        return ProductChange(item, stored, edits)

    def _refuse_bad_skus(self, rows: list[FileRow]) -> None:
        """Log an error for each row. One with neither a SKU nor a price is only a heading or a note."""
        column = self._layout.columns["sku"]
        for row in rows:
            try:
                read_sku(row[1][column])
            except CellError as error:
                if self.reader.has_price(row[1]) or not _is_empty(row[1][column]):
                    self._lacks_skus = True
                    error.option = "fill_down" if is_blank(row[1][column]) else ""
                    self._log.errors.append(self.reader.problem(error.at(column), "", row))

    def _check_whole(self) -> None:
        """Log the errors of the file as a whole, and raise NothingToLoad if any error stops the import."""
        log, options, reader = self._log, self._options, self.reader
        errors = len(log.errors)
        log.errors += self._ties
        self._inquiry.ask(log, currency_assumed=bool(reader.assumed_currency))
        if reader.assumed_currency:
            note_assumption(reader.assumed_currency, reader.assumed_on, self._file)
        if log.questions or (errors and not options.skip_errors):
            raise NothingToLoad
        if options.replace and not self._priced:
            message = "The file has no prices that can be loaded, so it cannot replace any."
            log.errors.append(FileProblem(message, option="replace"))
        elif options.replace == "list" and self._lacks_skus:
            message = (
                "Some rows have no readable SKU, so replacing the whole list could remove the prices that "
                "they are for. Mend those rows, or replace only the file's products."
            )
            log.errors.append(FileProblem(message, option="replace"))
        elif not (self._priced or self._deleting or errors):
            if self._survey.spool.rows:
                message = "The file has rows, but none has a price. Is the right column read as the price?"
                log.errors.append(FileProblem(message, option="mapping"))
            else:
                log.warn("an empty file", FileProblem("The file has no prices."))
        if len(log.errors) > errors:
            raise NothingToLoad

    def _removals(self, spool: Spool) -> Iterator[list[ProductChange]]:
        """The changes that remove the offers of the list's products which the file leaves out."""
        listed = listed_products(self._list).order_by("pk").values_list("pk", "sku")
        absent = [
            pk
            for pk, sku in listed.iterator(chunk_size=10_000)
            if (sku not in spool.batch_of or sku in self._elsewhere) and sku not in self.products.mistaken
        ]
        for ids in batches(absent):
            stored = stored_offers(self._list.pk, ids)
            remove = partial(merge_offers, replace=True, effective=self._effective)
            items = self._catalog.by_id(ids).items()
            yield [ProductChange(item, stored[pk], remove(item, stored[pk], [])) for pk, item in items]


def start_inquiry(
    evidence: Evidence, price_list: models.PriceList, options: ImportOptions, catalog: Catalog
) -> Inquiry:
    return Inquiry(
        evidence, options, catalog.unit_decimals, lambda: default_currency(price_list, ProblemLog())
    )


def _is_empty(cell: Cell) -> bool:
    with suppress(CellError):
        return not cell_text(cell)
    return False
