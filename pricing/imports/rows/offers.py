"""From one product's rows to its offers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from operator import attrgetter
from typing import Any

from catalog.file_problems import CellError, FileProblem, FileRefused, quoted
from catalog.numbers import EXACT, MAX_DECIMALS, plain
from pricing.engine.offers import Offer, new_offer
from pricing.imports.columns.headers import AS_FORMATTED
from pricing.imports.columns.layouts import PriceFile, PriceSlot, header_ranges
from pricing.imports.rows.conditions import ConditionsReader, RowConditions, SiteCodes, cell_getter
from pricing.imports.rows.currency import label_signs
from pricing.imports.rows.splits import SplitCheck
from pricing.imports.tables.cells import Cell, FileRow, LabelledNumber, as_written
from pricing.imports.values.notation import Bounds, CellTier, checked_range
from pricing.imports.values.numbers import CellAmount, currency_signs, divided, is_no_price
from pricing.imports.values.units import PriceUnit, label_price_unit

NO_MINIMUM = Decimal(0)
"""The minimum of an offer whose row gives none. Told from a written zero by identity."""
_all_but_price = attrgetter(*(name for name in Offer._fields if name != "price"))
_REMEMBERED = 50_000
_NO_PRICE = CellAmount(Decimal(0))


@dataclass(slots=True)
class ProductRows:
    """What a file says about one product."""

    sku: str
    offers: list[Offer] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    """The row of each offer."""
    deletions: list[tuple[int, Offer]] = field(default_factory=list)
    unpriced: bool = False
    """One of its rows has no price."""
    bad: bool = False
    per: Decimal = Decimal(1)
    """How many units the file gives its prices for. The offers are for one."""

    def numbered(self) -> Iterator[tuple[int, Offer]]:
        """Each offer after the number of its row."""
        return zip(self.numbers, self.offers, strict=True)


class RowReader:
    """Turns a product's rows into offers, and logs every fault of a row with its column and value."""

    def __init__(self, file: PriceFile, codes: SiteCodes, currency: Callable[[], str]) -> None:
        table, layout, notation, options, log = file
        self.assumed_currency = ""
        """What `currency` gave, once a price has named none."""
        self.assumed_on: int | None = None
        self._table, self._layout, self._notation, self._log = table, layout, notation, log
        self._currency = currency
        self._conditions = ConditionsReader(file, codes)
        self._codes, self._per = codes, Decimal(options.per or 1)
        self._told_currency = bool(options.currency)
        self._slots: list[tuple[PriceSlot, Callable[[list[Cell]], Any], dict[Any, tuple[Any, ...]]]] = [
            (slot, cell_getter([*self._conditions.readers, slot.low, slot.high]), {}) for slot in layout.slots
        ]
        self._one_currency = len({slot.currency for slot in layout.slots}) == 1
        self._delete_column = layout.columns.get("delete")
        self._splits = SplitCheck(table, layout)
        self._width = self._splits.safe_width
        self._offers = self._row_offers if table.kind == "text" else self._workbook_offers
        self._number, self._product = 0, ProductRows("")
        self._noted = 0
        """The last row with a cell that was warned of as no price."""
        try:
            self._ranges = header_ranges(layout, notation)
        except CellError as error:
            message = f"The header {quoted(table.headers[error.column or 0])} is not clear. {error.message}"
            raise FileRefused(message, row=table.header_row, option=error.option) from None

    def read(self, sku: str, rows: list[FileRow], default_unit: str) -> ProductRows:
        product = self._product = ProductRows(sku)
        for number, cells in rows:
            self._number = number
            try:
                if len(cells) > self._width:
                    self._splits.check(cells)
                if self._delete_column is not None and self._is_deletion(cells):
                    product.deletions += [(number, offer) for offer in self._deletions(cells, default_unit)]
                elif offers := self._offers(cells, default_unit):
                    product.offers += offers
                    product.numbers += [number] * len(offers)
                else:
                    product.unpriced = True
                    if self._noted != number and not self._is_parent(sku, cells):
                        problem = FileProblem("Skipped: the row has no price.", number, sku)
                        self._log.warn("rows with no price", problem)
            except CellError as error:
                product.bad = True
                faults = self._faults(cells, error)
                self._log.errors += [self.problem(fault, sku, (number, cells)) for fault in faults]
        return product

    def _is_parent(self, sku: str, cells: list[Cell]) -> bool:
        """Whether a row names itself as the parent, as one does that is only there for its variants."""
        column = self._layout.columns.get("parent")
        return column is not None and cells[column] == sku

    def has_price(self, cells: list[Cell]) -> bool:
        return self._layout.has_price(cells)

    def problem(self, error: CellError, sku: str, row: FileRow) -> FileProblem:
        """`error` as the user sees it: with its row, SKU, header and cell."""
        number, cells = row
        if error.column is None:
            return FileProblem(error.message, number, sku, option=error.option)
        header = self._table.headers[error.column] or f"#{error.column + 1}"
        value = as_written(cells[error.column]).strip()
        return FileProblem(error.message, number, sku, header, value, error.option)

    def _workbook_offers(self, cells: list[Cell], default_unit: str) -> list[Offer]:
        """The offers in a workbook's row. A currency in a price's number format must agree with them."""
        offers = self._row_offers(cells, default_unit)
        for slot in self._layout.slots:
            cell = cells[slot.price]
            if isinstance(cell, LabelledNumber) and cell and (signs := label_signs(cell.label)):
                conditions = self._conditions.of(cells)
                currency = self._currency_of(slot, conditions, _NO_PRICE)
                if wrong := [sign for sign in signs if currency not in currency_signs()[sign]]:
                    raise CellError(
                        f"The number format shows {wrong[0]}, which contradicts the currency, {currency}.",
                        column=slot.price,
                        option="" if slot.currency or conditions.currency else "currency",
                    )
        return offers

    def _row_offers(self, cells: list[Cell], default_unit: str) -> list[Offer]:
        """The offers in a row. For speed, one that differs from an earlier one only in price is its copy."""
        offers = []
        for slot, other_cells, earlier in self._slots:
            cell = cells[slot.price]
            if cell == "" and not slot.paired:
                continue
            key, price = (other_cells(cells), default_unit), self._notation.plain_prices[cell]
            if price and (found := earlier.get(key)):
                rest, size = found
                if size is None:
                    offers.append(new_offer((price, *rest)))
                    continue
                if (share := EXACT.divide(price, size)) == round(share, MAX_DECIMALS) and share < price:
                    offers.append(new_offer((share, *rest)))
                    self._product.per = size
                    continue
            try:
                offers += self._read_slot(slot, cells, default_unit)
            except CellError as error:
                error.column = slot.price if error.column is None else error.column
                raise
            if price and slot.per != AS_FORMATTED and len(earlier) < _REMEMBERED // len(self._slots):
                size = self._price_unit(slot, cells).size
                earlier[key] = _all_but_price(offers[-1]), None if size == 1 else size
        return offers

    def _read_slot(self, slot: PriceSlot, cells: list[Cell], default_unit: str) -> Iterator[Offer]:
        conditions = None
        for low, high, amount in self._tiers(slot, cells):
            conditions = conditions or self._conditions.of(cells)
            size, unit = self._price_unit(slot, cells)
            if size != 1:
                amount, self._product.per = divided(amount, size), size
            if amount.rounded:
                message = f"Rounded to {MAX_DECIMALS} decimals: {plain(amount.value)}."
                self._warn("rounded prices", message, slot.price, cells)
            currency = self._currency_of(slot, conditions, amount)
            low = NO_MINIMUM if low is None else low
            yield Offer(amount.value, low, high, currency, unit or default_unit, *conditions.rest)

    def _price_unit(self, slot: PriceSlot, cells: list[Cell]) -> PriceUnit:
        """What a price is for, by its header or format, its row, or else the option. They must agree."""
        conditions, stated = self._conditions.of(cells), slot.per
        if stated == AS_FORMATTED:
            cell = cells[slot.price]
            stated = label_price_unit(cell.label) if isinstance(cell, LabelledNumber) else None
        if stated is None:
            return PriceUnit(conditions.per.size if conditions.per else self._per, conditions.unit)
        unit = self._codes.unit(stated.unit) if stated.unit else conditions.unit
        size = conditions.per.size if conditions.per and stated.unit and stated.size == 1 else stated.size
        if conditions.unit not in ("", unit) or (conditions.per and conditions.per.size != size):
            row = PriceUnit(conditions.per.size if conditions.per else size, conditions.unit)
            raise CellError(f"This price is per {stated}, but its row says per {row}.", option="mapping")
        return PriceUnit(size, unit)

    def _tiers(self, slot: PriceSlot, cells: list[Cell]) -> Sequence[CellTier]:
        cell = cells[slot.price]
        if is_no_price(cell):
            self._noted = self._number
            self._warn("rows with no price", "Skipped: this is no price.", slot.price, cells)
            return ()
        if isinstance(cell, str) and ":" in cell and not (slot.paired or slot.quantities):
            return self._notation.tiers(cell)
        amount = self._notation.amounts[cell]
        if slot.paired:
            return self._pair(slot, cells, amount)
        if amount is None:
            return ()
        if slot.quantities and not amount.value:
            self._warn("prices of zero", "Zero is a price. Leave the cell blank for none.", slot.price, cells)
        low, high = self._range(slot, cells)
        return ((low, high, amount),)

    def _pair(self, slot: PriceSlot, cells: list[Cell], amount: CellAmount | None) -> Sequence[CellTier]:
        low, high = self._range(slot, cells)
        if amount is None or not amount.value:
            if low:
                message = (
                    f"The tier from {plain(low)} was skipped: in numbered pairs, blank or 0 is no price."
                )
                self._warn("unused pairs", message, slot.price, cells)
            return ()
        roles = self._layout.roles
        first = roles[slot.price].number == roles[self._layout.slots[0].price].number
        if slot.low is not None and (low is None or not (low or first)):
            raise CellError(f"The price {plain(amount.value)} has no quantity.", column=slot.low)
        return ((low, high, amount),)

    def _range(self, slot: PriceSlot, cells: list[Cell]) -> Bounds:
        if slot.quantities:
            return self._ranges[slot.price]
        column = slot.low
        try:
            low, high = (None, None) if column is None else self._notation.ranges[cells[column]]
            column = slot.high
            stated = None if column is None else self._notation.maximums[cells[column]]
        except CellError as error:
            raise error.at(column) from None
        if stated is None or (slot.paired and not stated):
            return low, high
        if high is not None and high != stated:
            raise CellError(f"The row also gives the maximum quantity {plain(high)}.", column=column)
        return checked_range(low, stated, column)

    def _currency_of(self, slot: PriceSlot, conditions: RowConditions, amount: CellAmount) -> str:
        currency = slot.currency or conditions.currency
        if not currency:
            if not self.assumed_currency:
                self.assumed_currency, self.assumed_on = self._currency(), self._number
            currency = self.assumed_currency
            if slot.sign == "£" and not self._told_currency and currency not in currency_signs()["£"]:
                currency = "GBP"
        elif conditions.currency and conditions.currency != currency and self._one_currency:
            raise CellError(f"The column is in {currency}, but the row is in {conditions.currency}.")
        if amount.sign or slot.sign:
            for sign in filter(None, (amount.sign, slot.sign)):
                if currency not in currency_signs()[sign]:
                    option = "" if slot.currency or conditions.currency else "currency"
                    raise CellError(f"The sign {sign} contradicts the currency, {currency}.", option=option)
        return currency

    def _is_deletion(self, cells: list[Cell]) -> bool:
        return cells[self._delete_column or 0] != "" and self._conditions.of(cells).delete

    def _deletions(self, cells: list[Cell], default_unit: str) -> list[Offer]:
        """The offers that the row prices, or with no price, one for each column of prices."""
        conditions = self._conditions.of(cells)
        if offers := self._offers(cells, default_unit):
            return offers
        for slot in self._layout.slots:
            low = self._range(slot, cells)[0] or NO_MINIMUM
            currency = self._currency_of(slot, conditions, _NO_PRICE)
            unit = self._price_unit(slot, cells).unit or default_unit
            offers.append(Offer(_NO_PRICE.value, low, None, currency, unit, *conditions.rest))
        return offers

    def _faults(self, cells: list[Cell], first: CellError) -> list[CellError]:
        """`first`, and whatever else is wrong with the row's cells one by one."""
        if first.column is None:
            return [first]
        readers: dict[int, Callable[[Cell], object]] = dict(self._conditions.readers)
        readers |= dict.fromkeys(self._layout.holding("min_quantity"), self._notation.ranges.__getitem__)
        readers |= dict.fromkeys(self._layout.holding("max_quantity"), self._notation.maximums.__getitem__)
        readers |= dict.fromkeys(self._layout.holding("price"), self._notation.prices)
        faults = {first.column: first}
        for column, read in readers.items():
            try:
                read(cells[column])
            except CellError as error:
                faults.setdefault(column, error.at(column))
        return [faults[column] for column in sorted(faults)]

    def _warn(self, kind: str, message: str, column: int, cells: list[Cell]) -> None:
        problem = self.problem(CellError(message, column=column), self._product.sku, (self._number, cells))
        self._log.warn(kind, problem)
