"""The conditions of a row's prices: their currency, unit, period, precedence, market and audience."""

import re
from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from decimal import Decimal
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from catalog.fields import code_fault
from catalog.file_problems import CellError, quoted
from catalog.models import DEFAULT_UNIT
from contracts.audiences import ACCOUNT, BUILT_IN_PRICE_TYPES, CUSTOMER, GROUP, Audience
from contracts.currencies import known_currencies
from pricing.engine.offers import MAX_PRECEDENCE
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.columns.roles import samples
from pricing.imports.tables.cells import Cell, as_written, cell_text
from pricing.imports.values.currencies import lone_currency
from pricing.imports.values.notation import BoundedCache
from pricing.imports.values.numbers import currency_signs, keyword
from pricing.imports.values.units import PriceUnit, is_piece, read_price_unit, trade_code
from pricing.services.changes.offers.validation import OfferValidator

_EVERYONE = {"", "all", "all groups", "all customers", "everyone", "null"}
_PRICE_TYPES = {"": "", "0": "", "allcustomers": "", "1": CUSTOMER, "username": CUSTOMER}
_PRICE_TYPES |= {"2": GROUP, "pricegroup": GROUP, "customerpricegroup": GROUP, "customer": ACCOUNT}
_YES, _NO = {"1", "true", "yes", "y", "x"}, {"", "0", "false", "no", "n"}
_FIXED = {"", "fixed", "fixed price", "price", "amount"}
_WEBSITE = re.compile(r"(.*?) *(?:\[([A-Za-z]{3})\])?", re.DOTALL)
_WHOLE = re.compile(r"[+-]?[0-9]{1,10}(?:[.,](?![0-9]{3}$)[0-9]{1,20})?(?:e[+]?[0-9]{1,2})?")


class _CodesOfKind:
    """Codes of one kind. Case and spacing do not matter, unless they tell two of them apart."""

    def __init__(self, kind: str, known: Collection[str], *, create: bool) -> None:
        self._kind, self._known = kind, known
        self._creatable = kind in ("unit", "market", GROUP)
        self._create = create and self._creatable
        self._folded: dict[str, list[str]] = {}
        for code in known:
            self._folded.setdefault(keyword(code), []).append(code)

    def __contains__(self, text: str) -> bool:
        return keyword(text) in self._folded

    def find(self, text: str) -> str:
        if text in self._known:
            return text
        if fault := code_fault(text):
            raise CellError(f"The {self._kind} {fault}.")
        alike = self._folded.get(keyword(text), [])
        if len(alike) > 1:
            raise CellError(f"This could be the {self._kind} {' or '.join(map(quoted, sorted(alike)))}.")
        if not alike and not self._create:
            option = "create_products" if self._creatable else ""
            raise CellError(f"There is no {self._kind} {quoted(text)}.", option=option)
        return self._folded.setdefault(keyword(text), [text])[0]


class SiteCodes:
    """Gives the stored code for what a cell names, such as `each` for `PCS` or `box` for `BX`.

    Raises CellError for what it does not know.
    With `create`, a new unit, market or group passes as it is first written in the file.
    """

    def __init__(self, units: Collection[str], *, create: bool) -> None:
        self.validator = OfferValidator()
        self._create = create
        self._units = _CodesOfKind("unit", set(units), create=create)
        self._by_trade_code: dict[str, list[str]] = {}
        for unit in filter(trade_code, units):
            self._by_trade_code.setdefault(trade_code(unit), []).append(unit)
        self._codes: dict[str, _CodesOfKind] = {}
        self._stored: dict[str, Callable[[], Collection[str]]] = {
            "market": lambda: self.validator.markets,
            GROUP: lambda: self.validator.groups,
            ACCOUNT: lambda: self.validator.accounts,
            CUSTOMER: lambda: self.validator.customers,
            "price type": lambda: self.validator.price_types,
        }

    def unit(self, text: str) -> str:
        alias = DEFAULT_UNIT if is_piece(text) else "kg" if keyword(text) == "kgm" else ""
        if not alias and len(named := self._by_trade_code.get(text, [])) == 1:
            [alias] = named
        return self._units.find(alias if alias and text not in self._units else text)

    def market(self, text: str) -> str:
        return self._find("market", text)

    def audience(self, text: str) -> str:
        kind, code = map(str.strip, Audience.parse(text))
        if code_fault(code):
            raise CellError("This is not an audience such as group:trade, account:acme or customer:buyer-a.")
        if kind.lower() in BUILT_IN_PRICE_TYPES:
            return str(Audience(kind.lower(), self._find(kind.lower(), code)))
        return str(Audience(self._find("price type", kind), code))

    def _find(self, kind: str, text: str) -> str:
        if kind not in self._codes:
            self._codes[kind] = _CodesOfKind(kind, self._stored[kind](), create=self._create)
        return self._codes[kind].find(text)


class RowConditions(NamedTuple):
    """What a row says besides its SKU, prices and quantities. A currency or unit may be blank."""

    currency: str
    unit: str
    rest: tuple[datetime | None, datetime | None, int, str, str]
    """An offer's `valid_from`, `valid_until`, `precedence`, `market` and `audience`."""
    delete: bool
    per: PriceUnit | None = None


class ConditionsReader:
    """Reads the conditions in rows. Most rows repeat them, so each combination of cells is read once."""

    def __init__(self, file: PriceFile, codes: SiteCodes) -> None:
        columns, notation = file.layout.columns, file.notation
        self._codes, self._quantities = codes, notation.quantities
        letters = {
            as_written(cell) for at in file.layout.holding("per") for cell in samples(file.table.head, at)
        }
        self._has_unit = "unit" in columns
        self._trade_letters = not letters.isdisjoint(("C", "E", "EA"))
        readers: dict[str, Callable[[Cell], Any]] = {
            "currency": partial(_currency, given=file.options.currency),
            "unit": lambda cell: codes.unit(text) if (text := cell_text(cell)) else "",
            "valid_from": notation.moment,
            "valid_until": partial(notation.moment, end=True),
            "precedence": _precedence,
            "market": lambda cell: codes.market(text) if (text := cell_text(cell)) else "",
            "audience": self._audience,
            **{kind: partial(self._audience, kind=kind) for kind in (GROUP, ACCOUNT, CUSTOMER)},
            "price_type": _price_type,
            "price_code": cell_text,
            "website": self._website,
            "value_type": _refuse_percentages,
            "per": self._price_unit,
            "per_code": _price_unit_code,
            "delete": _delete,
        }
        self._columns = {field: columns[field] for field in readers if field in columns}
        self.readers = {
            column: BoundedCache(readers[field]).__getitem__ for field, column in self._columns.items()
        }
        """How each of these columns is read on its own."""
        self._key = cell_getter(self.readers)
        self._known: BoundedCache[Any, RowConditions] = BoundedCache(self._read)

    def of(self, cells: list[Cell]) -> RowConditions:
        """The conditions in a row. Raises CellError."""
        return self._known[self._key(cells)]

    def _read(self, key: Any) -> RowConditions:
        cells = [key] if len(self._columns) == 1 else key
        values = {}
        for (field, column), cell in zip(self._columns.items(), cells, strict=True):
            try:
                values[field] = self.readers[column](cell)
            except CellError as error:
                raise error.at(column) from None
        start, end = values.get("valid_from"), values.get("valid_until")
        if start and end and end <= start:
            raise CellError("The end must come after the start.", column=self._columns["valid_until"])
        values["site_market"], values["site_currency"] = values.get("website", ("", ""))
        values["price_code"] = self._coded_audience(values.get("price_type"), values.get("price_code", ""))
        market = self._agreed(values, "market", "site_market")
        audience = self._agreed(values, "audience", "group", "account", "customer", "price_code")
        rest = (start, end, values.get("precedence", 0), market, audience)
        currency = self._agreed(values, "currency", "site_currency")
        per = values.get("per") or values.get("per_code")
        values["per"] = per.unit if per else ""
        return RowConditions(
            currency, self._agreed(values, "unit", "per"), rest, values.get("delete", False), per
        )

    def _agreed(self, values: dict[str, Any], *fields: str) -> str:
        """The one value that these fields give between them. Raises CellError if they differ."""
        given = {values[field]: field for field in reversed(fields) if values.get(field)}
        if len(given) > 1:
            message = f"This row names more than one {fields[0]}: {' and '.join(given)}."
            raise CellError(message, column=self._columns.get(list(given.values())[-1]), option="mapping")
        return next(iter(given), "")

    def _price_unit(self, cell: Cell) -> PriceUnit | None:
        """A cell that names pieces is for `each`, so that it is not taken for the row's boxes."""
        if not (text := cell_text(cell)).strip("-–—") or text == "NULL":
            return None
        per = read_price_unit(text, self._quantities.__getitem__, trade_letters=self._trade_letters)
        if per.unit:
            return per._replace(unit=self._codes.unit(per.unit))
        return per._replace(unit=self._codes.unit(text)) if is_piece(text) and self._has_unit else per

    def _audience(self, cell: Cell, kind: str = "") -> str:
        text = cell_text(cell)
        audience = str(Audience(kind, text)) if kind else text
        return "" if keyword(text) in _EVERYONE else self._codes.audience(audience)

    def _coded_audience(self, kind: str | None, code: str) -> str:
        """The audience in Optimizely's two columns, a price type and a price code."""
        code = "" if code == "NULL" else code
        column = self._columns.get("price_code", self._columns.get("price_type"))
        if code and not kind:
            message = "A price code needs the price type 1 (a customer) or 2 (a group)."
            raise CellError(message, column=column, option="mapping")
        if kind and not code:
            raise CellError(f"This price is for one {kind}, but no price code says which.", column=column)
        try:
            return self._codes.audience(str(Audience(kind, code))) if kind else ""
        except CellError as error:
            raise error.at(column) from None

    def _website(self, cell: Cell) -> tuple[str, str]:
        """The market and currency in Adobe's `Europe [EUR]`. A price for one website must not be for all."""
        match = _WEBSITE.fullmatch(cell_text(cell)[:300])
        name, code = match.groups("") if match else ("", "")
        return "" if keyword(name) in ("", "all websites") else self._codes.market(name), _currency(code)


def cell_getter(columns: Iterable[int | None]) -> Callable[[list[Cell]], Any]:
    """A function that takes these columns out of a row: one as it is, any other number as a tuple."""
    indexes = [column for column in columns if column is not None]
    return itemgetter(*indexes) if indexes else lambda cells: ()


def _currency(cell: Cell, given: str = "") -> str:
    """The currency in a cell. A sign that several share, such as `$`, stands for the `given` one."""
    text = keyword(cell_text(cell)).upper()
    if not text or text in known_currencies():
        return text
    codes = currency_signs().get(text) or currency_signs().get(lone_currency(text), frozenset())
    if given in codes:
        return given
    if len(codes) > 1:
        raise CellError(
            "This is not a currency code, and several currencies have this sign.", option="currency"
        )
    if not codes:
        raise CellError("This is not a currency code such as USD or EUR.")
    return next(iter(codes))


def _precedence(cell: Cell) -> int:
    text = keyword(cell_text(cell)) or "0"
    number = Decimal(text.replace(",", ".")) if _WHOLE.fullmatch(text) else None
    if number is None or abs(number) > MAX_PRECEDENCE or number != int(number):
        raise CellError(f"A precedence is a whole number within ±{MAX_PRECEDENCE:,}.")
    return int(number)


def _word(cell: Cell) -> str:
    return keyword(cell_text(cell)).removesuffix(".0")


def _price_type(cell: Cell) -> str:
    kind = _PRICE_TYPES.get(_word(cell).replace(" ", ""))
    if kind is None:
        raise CellError("The price type must be 0 (everyone), 1 (a customer) or 2 (a group).")
    return kind


def _refuse_percentages(cell: Cell) -> None:
    if _word(cell) not in _FIXED:
        raise CellError(
            "Only “Fixed” rows hold a price. A discount is a percentage: set it up as a price rule instead."
        )


def _price_unit_code(cell: Cell) -> PriceUnit:
    """Datanorm's code for a price unit, which is its number of zeros."""
    if (code := _word(cell) or "0") not in ("0", "1", "2", "3"):
        raise CellError("A price unit's code is 0, 1, 2 or 3.", option="mapping")
    return PriceUnit(Decimal(10 ** int(code)))


def _delete(cell: Cell) -> bool:
    if _word(cell) not in _YES | _NO:
        raise CellError("Write 1 to delete the offer, or leave this blank.")
    return _word(cell) in _YES
