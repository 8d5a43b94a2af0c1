"""The site's units, markets and audiences, under the spellings that files use for them."""

from collections.abc import Collection
from functools import cached_property

from catalog.fields import code_fault
from catalog.models import DEFAULT_UNIT
from pricing.imports.problems import CellError, quoted
from pricing.imports.rows.numbers import keyword
from pricing.services.changes.validation import OfferValidator

_UNIT_ALIASES = {"kgm": "kg"} | dict.fromkeys(
    ["c62", "h87", "ea", "pc", "pcs", "piece", "pieces"], DEFAULT_UNIT
)


class _Codes:
    """Codes of one kind. Case and spacing do not matter, unless they tell two of them apart."""

    def __init__(
        self, kind: str, known: Collection[str], *, creatable: bool = False, create: bool = False
    ) -> None:
        self._kind, self._known = kind, known
        self._creatable, self._create = creatable, create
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


class SiteNames:
    """With `create`, a new unit, market or group passes under its first spelling in the file."""

    def __init__(self, units: Collection[str], *, create: bool) -> None:
        self.validator = OfferValidator()
        self._create = create
        self._units = _Codes("unit", set(units), creatable=True, create=create)

    def unit(self, text: str) -> str:
        alias = _UNIT_ALIASES.get(keyword(text))
        return self._units.find(alias if alias and text not in self._units else text)

    def market(self, text: str) -> str:
        return self._markets.find(text)

    def audience(self, text: str) -> str:
        kind, colon, code = (part.strip() for part in text.partition(":"))
        if not colon or code_fault(code):
            raise CellError("This is not an audience such as group:trade, account:acme or customer:buyer-a.")
        match kind.lower():
            case "group":
                return f"group:{self._groups.find(code)}"
            case "account":
                return f"account:{self._accounts.find(code)}"
            case "customer":
                return f"customer:{self._customers.find(code)}"
        return f"{self._price_types.find(kind)}:{code}"

    @cached_property
    def _markets(self) -> _Codes:
        return _Codes("market", self.validator.markets, creatable=True, create=self._create)

    @cached_property
    def _groups(self) -> _Codes:
        return _Codes("group", self.validator.groups, creatable=True, create=self._create)

    @cached_property
    def _accounts(self) -> _Codes:
        return _Codes("account", self.validator.accounts)

    @cached_property
    def _customers(self) -> _Codes:
        return _Codes("customer", self.validator.customers)

    @cached_property
    def _price_types(self) -> _Codes:
        return _Codes("price type", self.validator.price_types)
