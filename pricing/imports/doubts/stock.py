"""The signs that a column headed only `Qty` counts the stock, and starts no tier."""

from collections.abc import Collection, Iterator

from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.doubts.doubt import Agreement, Doubt, agree
from pricing.imports.doubts.evidence import ColumnSummary, Evidence
from pricing.imports.tables.cells import FileRow, as_written
from pricing.imports.values.numbers import possible_values
from pricing.imports.values.tiers import split_range

_SINGLE_TO_TIERED = 20
"""A few repeated SKUs among this many times more single rows do not make a file one of tiers."""
_ODD_COUNTS = 3


class StockCheck:
    """Watches each product's rows, if the file has such a column."""

    def __init__(self, evidence: Evidence, column: int, *, replacing: bool) -> None:
        self._evidence, self._column, self._replacing = evidence, column, replacing
        self._beside_pairs = any(slot.paired for slot in evidence.layout.slots)
        self._tiered = self._left_bare = 0
        self._example: FileRow | None = None
        self._agreement = Agreement()

    @classmethod
    def all_for(cls, evidence: Evidence, *, replacing: bool) -> list["StockCheck"]:
        """One for each such column, unless most cells are ranges, or all are 1, or it has a maximum."""
        layout = evidence.layout
        return [
            cls(evidence, at, replacing=replacing)
            for at in layout.bare_quantities(evidence.table.headers)
            if (at in layout.roles or any(slot.paired for slot in layout.slots))
            and not any(slot.low == at and slot.high is not None for slot in layout.slots)
            and not _holds_ranges(evidence.columns[at])
            and any(count > 1 for count, _ in _counts(evidence.columns[at]))
        ]

    def see(
        self, item: Item | None, stored: Collection[Offer], offers: list[Offer], rows: list[FileRow]
    ) -> None:
        if len(rows) > 1 and len({cells[self._column] for _, cells in rows}) > 1:
            self._tiered += 1
            return
        lowest = min(offers, key=lambda offer: offer.min_quantity)
        sales_unit = item.sales_unit(lowest.unit) if item else None
        if not self._beside_pairs and lowest.min_quantity <= (sales_unit.first if sales_unit else 1):
            return
        if item and stored:
            self._agreement.count(agrees=agree(item, stored, offers))
        under = (old for old in stored if (old.currency, old.unit) == (lowest.currency, lowest.unit))
        if self._replacing or not any(old.min_quantity < lowest.min_quantity for old in under):
            self._left_bare += 1
            self._example = self._example or rows[0]

    def doubts(self) -> Iterator[Doubt]:
        evidence, at = self._evidence, self._column
        values = dict(_counts(evidence.columns[at]))
        odd = [value for value in values if value > 12 and value % 5 and value % 6 and value % 8]
        row = next(row for value, row in values.items() if value > 1)
        if self._beside_pairs:
            reason = "The tiers have numbered columns of their own."
        elif self._left_bare > _SINGLE_TO_TIERED * self._tiered and self._example:
            row = self._example
            reason = "Products have one row each, and would have no price under this quantity."
        elif not self._tiered and len(odd) >= max(_ODD_COUNTS, len(values) / 3):
            row = values[odd[0]]
            reason = "Products have one row each, and these are not such numbers as tiers start at."
        else:
            return
        quantity = as_written(row[1][at]).strip()
        answers = [
            evidence.mapped("Yes, ignore this column", at, "ignore"),
            evidence.mapped(f"No, the price applies from {quantity}", at, "min_quantity"),
        ]
        question = evidence.question(f"Is {quantity} the number in stock?", reason, answers, [at], [row])
        yield Doubt(question, agreement=self._agreement)


def _holds_ranges(summary: ColumnSummary) -> bool:
    ranges = [text for text in summary.texts if (ends := split_range(text)) and ends[0] != text]
    return 2 * len(ranges) >= len(summary.values)


def _counts(summary: ColumnSummary) -> list[tuple[float, FileRow]]:
    """The plain numbers in a column, each with its first row."""
    plain = (
        (possible_values(cell), row) for cell, row in summary.values.items() if "+" not in as_written(cell)
    )
    return [(max(values), row) for values, row in plain if values]
