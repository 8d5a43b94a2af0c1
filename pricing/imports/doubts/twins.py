"""Rows that give one product different prices for the same tier, and differ in a column that is ignored."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator

from catalog.file_problems import Answer, quoted
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.columns.headers import BY_HAND
from pricing.imports.columns.synonyms import FOR_NEW_PRODUCTS
from pricing.imports.doubts.doubt import Agreement, Doubt, agree
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.rows.offers import ProductRows
from pricing.imports.tables.cells import Cell, FileRow, as_written, is_blank
from pricing.imports.values.dates import is_date

_LIKE_A_QUANTITY = re.compile(r"\D{0,10}\d[\d.,' ]*(?:(?:[-–~]|to) ?\d[\d.,' ]*)?\D{0,10}")
_ANSWERED_COLUMNS = 4


class TwinCheck:
    """Gathers every such column, so that one question names them all."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, roles = evidence, evidence.layout.roles
        described = evidence.layout.holding("name", *FOR_NEW_PRODUCTS)
        self.watched = dict.fromkeys(evidence.layout.unread, "ignore")
        """The columns that are no part of an offer, each with the mapping that leaves it as it is."""
        self.watched |= {at: roles[at].field for at in described if roles[at].rank != BY_HAND}
        self._columns: dict[int, list[FileRow]] = {}
        """Each column in which twins differ, with the first two that do."""
        self._agreement = Agreement()

    def see(
        self, item: Item | None, stored: Collection[Offer], product: ProductRows, rows: list[FileRow]
    ) -> None:
        if len({offer.min_quantity or 1 for offer in product.offers}) == len(product.offers):
            return
        twins: dict[Hashable, list[tuple[int, Offer]]] = defaultdict(list)
        for number, offer in product.numbered():
            key = offer.currency, offer.unit, offer.market, offer.audience, offer.precedence, offer.valid_from
            twins[key, offer.min_quantity or 1].append((number, offer))
        for found in twins.values():
            by_price = {offer.price: number for number, offer in reversed(found)} if found[1:] else {}
            differ = len(by_price) > 1 and self._differ(sorted(by_price.values()), dict(rows))
            if differ and item and stored:
                self._agreement.count(agrees=agree(item, stored, [offer for _, offer in found]))

    def quantities(self) -> set[str]:
        """The names of those columns that may hold the quantity."""
        return {self._evidence.name(at) for at in self._columns if self._holds_quantities(at)}

    def doubts(self, asked: Collection[str]) -> Iterator[Doubt]:
        """The question, about the columns other than those `asked` about already."""
        evidence = self._evidence
        columns = sorted(at for at in self._columns if evidence.name(at) not in asked)
        if not columns:
            return
        rows = self._columns[columns[0]]
        sku = as_written(rows[0][1][evidence.layout.columns["sku"]]).strip()
        answers = [answer for at in columns[:_ANSWERED_COLUMNS] for answer in self._answers(at)]
        ignored = {evidence.name(at): self.watched[at] for at in columns}
        answers.append(Answer("Nothing: keep both, and the lowest price wins", {"mapping": ignored}))
        names = ", ".join(quoted(evidence.name(at)) for at in columns)
        kind = "the quantity" if any(map(self._holds_quantities, columns)) else "a market or a customer group"
        reason = (
            f"Rows {rows[0][0]} and {rows[1][0]} give {quoted(sku)} different prices. "
            f"Such rows differ in {names}, which may be {kind}."
        )
        question = evidence.question("What tells these prices apart?", reason, answers, columns, rows)
        yield Doubt(question, agreement=self._agreement)

    def _differ(self, numbers: list[int], rows: dict[int, list[Cell]]) -> bool:
        """Note the columns in which these rows differ. A name may well be given on only one of them."""
        found = False
        for at, field in self.watched.items():
            by_cell = {rows[number][at]: number for number in reversed(numbers)}
            differing = sorted(number for cell, number in by_cell.items() if cell != "" or field == "ignore")
            if differing[1:]:
                self._columns.setdefault(at, [(number, rows[number]) for number in differing[:2]])
                found = True
        return found

    def _holds_quantities(self, at: int) -> bool:
        cells = [cells[at] for _, cells in self._columns[at] if not is_blank(cells[at])]
        has_quantities = any(slot.quantities or slot.low is not None for slot in self._evidence.layout.slots)
        return not has_quantities and all(
            _LIKE_A_QUANTITY.fullmatch(as_written(c).strip()[:50]) for c in cells
        )

    def _answers(self, at: int) -> list[Answer]:
        if any(is_date(as_written(cells[at])) for _, cells in self._columns[at]):
            meanings = {"the day that a price starts": "valid_from"}
        elif self._holds_quantities(at):
            meanings = {"the minimum quantity": "min_quantity", "how many the price is for": "per"}
        else:
            meanings = {"the market": "market", "the customer group": "group", "the SKU": "sku"}
        name, taken = quoted(self._evidence.name(at)), self._evidence.layout.columns.keys() - {"sku"}
        return [
            self._evidence.mapped(f"{name} is {words}", at, field)
            for words, field in meanings.items()
            if field not in taken
        ]
