"""Reading the rows of a file of deals as discounts and net prices, each with whose it is."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Model

from catalog.fields import code_fault
from catalog.file_problems import CellError, ProblemLog, quoted
from catalog.models import Category, Product
from catalog.numbers import EXACT, plain
from catalog.resources.columns import YesOrNoColumn
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.models import Account, Contract, CustomerGroup, Store
from contracts.periods import Period
from pricing.engine.contracts import Discount
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.records.amounts import read_percent, read_price
from pricing.imports.records.sheets import Sheet
from pricing.imports.tables.cells import is_blank
from pricing.services.data.names import meant_by
from pricing.services.data.products import load_items
from pricing.services.errors import some

EVERYTHING = "everything"
CATEGORY = "category"
PARTY_COLUMNS = (ACCOUNT, GROUP, "contract")
_WORDS_FOR_EVERYTHING = (EVERYTHING, "everything else", "all", "all products", "the rest", "*")
_ONLY_OF_NET_PRICES = ("max_quantity", "market", "audience", "precedence", "unit")

Row = dict[str, Any]
Meanings = dict[str, list[str]]
"""For each text, what it may mean, such as `category:tools`."""


class Party(NamedTuple):
    """What a row says of the deal that it belongs to. It has a contract's code, an audience, or both."""

    contract: str
    audience: Audience | None
    period: Period


class GivenTerm(NamedTuple):
    """A discount or a net price, at its place in the file. A net price's currency may still be blank."""

    number: int
    column: str
    party: Party
    term: Discount | Offer
    item: Item | None = None
    """The product of a net price."""
    is_removal: bool = False

    @property
    def is_in_matrix(self) -> bool:
        return is_matrix_column(self.column)


class TermLog(NamedTuple):
    """Logs a problem at the place of a term in its file."""

    sheet: Sheet
    log: ProblemLog

    def error(self, given: GivenTerm, message: str, column: str | None = None, option: str = "") -> None:
        """`column` is the name of a heading, or blank for the whole row. By default it is the term's own."""
        name = given.column if column is None else column
        self.log.errors.append(self.sheet.problem(message, given.number, name, option=option))

    def warn(self, given: GivenTerm, kind: str, message: str) -> None:
        self.log.warn(kind, self.sheet.problem(message, given.number))


def is_matrix_column(name: str) -> bool:
    return name == EVERYTHING or ":" in name


def means_everything(text: str) -> bool:
    return text.casefold() in _WORDS_FOR_EVERYTHING


def find_subjects(texts: Collection[str]) -> Meanings:
    """The categories that texts name, or `EVERYTHING`."""
    found = _find(texts, {CATEGORY: Category})
    return found | {text: [EVERYTHING] for text in texts if means_everything(text)}


def find_parties(texts: Collection[str]) -> Meanings:
    return _find(texts, {ACCOUNT: Account, GROUP: CustomerGroup})


def _find(texts: Collection[str], kinds: dict[str, type[Model]]) -> Meanings:
    """What texts name by a code or a name, perhaps after its kind: `tools`, `category:tools`."""
    found: Meanings = {text: [] for text in texts}
    for kind, model in kinds.items():
        bare = {text: text.removeprefix(f"{kind}:") for text in texts}
        meant = meant_by(set(bare.values()), model)
        for text in texts:
            found[text] += (f"{kind}:{each.code}" for each in meant[bare[text]])
    return found


class _RowFault(Exception):
    """Raised with a heading's name, a sentence and perhaps the option that would settle it."""


class TermReader:
    """Reads a sheet's rows, with a fixed number of queries, and logs what is wrong with each."""

    def __init__(self, sheet: Sheet, log: ProblemLog) -> None:
        self.sheet, self.log, self.rows = sheet, log, sheet.rows
        self.matrix = list(filter(is_matrix_column, sheet.columns))
        self.meant = {
            ACCOUNT: find_parties(self._texts(ACCOUNT)),
            GROUP: _find(self._texts(GROUP), {GROUP: CustomerGroup}),
            "contract": _find(self._texts("contract"), {"contract": Contract}),
            "sku": _find(self._texts("sku"), {"sku": Product}),
            CATEGORY: find_subjects(self._texts(CATEGORY)),
        }
        for text, meant in self.meant[ACCOUNT].items():  # A group will do only where no account fits.
            self.meant[ACCOUNT][text] = [each for each in meant if each.startswith(ACCOUNT)] or meant
        self.items = load_items(_code(each) for meant in self.meant["sku"].values() for each in meant)
        self.currencies = set(Store.objects.values_list("currency", flat=True))

    def terms(self) -> list[GivenTerm]:
        columns = set(self.sheet.columns)
        if not (self.matrix or columns & {"discount", "net_price", "delete"}):
            self.log.ask("No column holds discounts or net prices, and none is headed by a category.")
            return []
        if not (self.matrix or columns.intersection(PARTY_COLUMNS)):
            self.log.ask("No column says whose deal a row belongs to: an account, a group or a contract.")
            return []
        terms: list[GivenTerm] = []
        for number, row in self.rows:
            try:
                terms += self._matrix_row(number, row) if self.matrix else self._row(number, row)
            except _RowFault as fault:
                self._log(number, *fault.args)
        return terms

    def _log(self, number: int, name: str, message: str, option: str = "") -> None:
        self.log.errors.append(self.sheet.problem(message, number, name, option=option))

    def _texts(self, name: str) -> set[str]:
        return {row[name] for _, row in self.rows if row.get(name)}

    def _one(self, row: Row, name: str) -> str:
        """What a row's cell under the heading `name` means; blank if it is blank."""
        if not (text := row.get(name)):
            return ""
        meant, noun = self.meant[name][text], "product" if name == "sku" else name
        if not meant:
            raise _RowFault(name, f"There is no {noun} {quoted(text)}.")
        if meant[1:]:
            raise _RowFault(name, f"This could be {some(list(map(_code, meant)))}. Give the code.")
        return meant[0]

    def _party(self, row: Row, audience: str = "") -> Party:
        """A row's party. In a matrix, the column may give its `audience`."""
        audience = audience or self._one(row, ACCOUNT) or self._one(row, GROUP)
        contract = row.get("contract", "")
        if contract and self.meant["contract"][contract]:
            contract = _code(self._one(row, "contract"))
        elif contract and (fault := code_fault(contract)):
            raise _RowFault("contract", f"The code {fault}.")
        if not (audience or contract):
            raise _RowFault("", "This row names no account, group or contract.")
        period = _period(row, "deal_from", "deal_until")
        return Party(contract, Audience.parse(audience) if audience else None, period)

    def _discount(self, row: Row, percent: Decimal | None, subject: str = "") -> Discount:
        """A row's discount, off its SKU or else its category, unless its column gives the `subject`."""
        for name in _ONLY_OF_NET_PRICES:
            if row.get(name) not in ("", None) and (name != "unit" or row.get("min_quantity")):
                in_unit = " A discount’s minimum is in the default unit." if name == "unit" else ""
                raise _RowFault(name, f"Only a net price can have this.{in_unit}")
        kind, _, code = (subject or self._one(row, "sku") or self._one(row, CATEGORY)).partition(":")
        return Discount(
            percent or Decimal(0),
            code if kind == "sku" else None,
            code if kind == CATEGORY else None,
            row.get("min_quantity") or Decimal(0),
            _period(row, "valid_from", "valid_until"),
        )

    def _matrix_row(self, number: int, row: Row) -> Iterator[GivenTerm]:
        for column in self.matrix:
            is_party = column.partition(":")[0] in (ACCOUNT, GROUP)
            try:
                percent = read_percent(row[column])
            except CellError as error:
                self._log(number, column, error.message)
                continue
            party = self._party(row, column if is_party else "")
            discount = self._discount(row, percent, "" if is_party else column)
            yield GivenTerm(number, column, party, discount, is_removal=percent is None or _is_deleted(row))

    def _row(self, number: int, row: Row) -> Iterator[GivenTerm]:
        party, is_deleted = self._party(row), _is_deleted(row)
        has_discount, has_price = (not is_blank(row.get(name, "")) for name in ("discount", "net_price"))
        if has_discount and has_price:
            raise _RowFault("net_price", "Give a discount or a net price, not both: a net price is final.")
        if not (has_discount or has_price):
            if not is_deleted:
                skipped = self.sheet.problem(
                    "This row has no discount and no net price, so it is skipped.", number
                )
                self.log.warn("empty rows", skipped)
            has_discount, has_price = is_deleted, is_deleted and bool(row.get("sku"))
        if has_discount:
            try:
                percent = read_percent(row.get("discount", ""))
            except CellError as error:
                raise _RowFault("discount", error.message) from None
            yield GivenTerm(number, "discount", party, self._discount(row, percent), is_removal=is_deleted)
        if has_price:
            if not row.get("sku"):
                raise _RowFault("net_price", "A net price needs a SKU.")
            item = self.items[_code(self._one(row, "sku"))]
            yield GivenTerm(number, "net_price", party, self._offer(row, item), item, is_deleted)

    def _offer(self, row: Row, item: Item) -> Offer:
        try:
            cell, named = row.get("net_price", ""), row.get("currency", "").upper()
            price, currency = read_price(cell, self.sheet.notation, named, self.currencies)
        except CellError as error:
            raise _RowFault("net_price", error.message, error.option) from None
        if (per := row.get("per")) == 0:
            raise _RowFault("per", "A price cannot be for no units.")
        try:
            precedence = int(row.get("precedence") or 0)
        except ValueError:
            raise _RowFault("precedence", "This is not a whole number.") from None
        unit = row.get("unit", "")
        sales_unit = item.sales_unit(unit) or item.sales_unit(unit.lower())
        return Offer(
            Decimal(plain(EXACT.divide(price or 0, per or 1))),
            row.get("min_quantity") or Decimal(0),
            row.get("max_quantity"),
            currency,
            sales_unit.code if sales_unit else unit,
            *_period(row, "valid_from", "valid_until"),
            precedence,
            row.get("market", ""),
            row.get("audience", ""),
        )


def _code(meaning: str) -> str:
    return meaning.partition(":")[2]


def _period(row: Row, start: str, end: str) -> Period:
    period = Period(row.get(start), row.get(end))
    if period.is_empty:
        raise _RowFault(end, "The end must come after the start.")
    return period


def _is_deleted(row: Row) -> bool:
    try:
        return YesOrNoColumn("delete").read(row.get("delete", ""), current=False)
    except ValueError as error:
        raise _RowFault("delete", str(error)) from None
