"""All the doubts about one file: raised by its evidence, weighed against the list, and then asked."""

from collections.abc import Callable, Collection

from catalog.file_problems import FileProblem, ProblemLog
from pricing.engine.editing.edits import StoredOffers
from pricing.engine.products import Item
from pricing.imports.doubts.currencies import currency_doubts
from pricing.imports.doubts.doubt import Doubt, agree
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.doubts.price_units import price_unit_doubts
from pricing.imports.doubts.stock import StockCheck
from pricing.imports.doubts.twins import TwinCheck
from pricing.imports.doubts.wrong_column import wrong_column_doubts
from pricing.imports.options import ImportOptions
from pricing.imports.rows.offers import ProductRows
from pricing.imports.tables.cells import FileRow


class Inquiry:
    """Made once `evidence` has seen every row. XML says what each value means, so it raises no doubts."""

    def __init__(
        self, evidence: Evidence, options: ImportOptions, units: Collection[str], currency: Callable[[], str]
    ) -> None:
        self._doubts: list[Doubt] = []
        self._about_currency: list[Doubt] = []
        self._stock: list[StockCheck] = []
        self._twins: TwinCheck | None = None
        if evidence.table.kind == "xml":
            return
        self._doubts += wrong_column_doubts(evidence, options)
        self._doubts += price_unit_doubts(evidence, options, {unit.casefold() for unit in units})
        self._about_currency += currency_doubts(evidence, options, currency)
        self._stock = StockCheck.all_for(evidence, replacing=bool(options.replace))
        self._twins = twins if (twins := TwinCheck(evidence)).watched else None

    def see(self, item: Item | None, stored: StoredOffers, product: ProductRows, rows: list[FileRow]) -> None:
        """Weigh one product's offers, as they were read, against its stored ones."""
        if not product.offers:
            return
        for check in self._stock:
            check.see(item, stored.values(), product.offers, rows)
        if self._twins and len(rows) > 1:
            self._twins.see(item, stored.values(), product, rows)
        if item and stored and (self._doubts or self._about_currency):
            unchanged = product.offers == list(stored.values())
            for doubt in self._doubts + self._about_currency:
                numbers = {number for number, cells in rows if doubt.bears_on(cells)}
                if offers := [offer for number, offer in product.numbered() if number in numbers]:
                    doubt.agreement.count(agrees=unchanged or agree(item, stored.values(), offers))

    def ask(self, log: ProblemLog, *, currency_assumed: bool) -> None:
        """Log each question that the stored prices leave open, and a warning for each of the others."""
        doubts = self._doubts + self._about_currency * currency_assumed
        doubts += [doubt for check in self._stock for doubt in check.doubts()]
        if self._twins:
            quantities = self._twins.quantities()
            doubts = [doubt for doubt in doubts if doubt.question.column not in quantities]
            doubts += self._twins.doubts({doubt.question.column for doubt in doubts if not doubt.is_settled})
        for doubt in doubts:
            question = doubt.question
            if doubt.is_settled:
                message = (
                    f"{question.reason} Nothing was asked, since the list's prices agree with the file's."
                )
                log.warn("questions", FileProblem(message, column=question.column, option=question.option))
            else:
                log.question(question)
