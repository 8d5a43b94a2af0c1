"""The site's codes for the units, markets and audiences that a file names."""

from collections.abc import Callable, Collection

from catalog.fields import code_fault
from catalog.models import DEFAULT_UNIT
from contracts.audiences import ACCOUNT, BUILT_IN_PRICE_TYPES, CUSTOMER, GROUP, Audience
from pricing.imports.problems import CellError, quoted
from pricing.imports.values.numbers import keyword
from pricing.services.changes.validation import OfferValidator

_UNIT_ALIASES = {"kgm": "kg"} | dict.fromkeys(
    ["c62", "h87", "ea", "pc", "pcs", "piece", "pieces"], DEFAULT_UNIT
)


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
    """Gives the stored code for what a cell names, such as `each` for `PCS`, or raises CellError.

    With `create`, a new unit, market or group passes as it is first written in the file.
    """

    def __init__(self, units: Collection[str], *, create: bool) -> None:
        self.validator = OfferValidator()
        self._create = create
        self._units = _CodesOfKind("unit", set(units), create=create)
        self._codes: dict[str, _CodesOfKind] = {}
        self._stored: dict[str, Callable[[], Collection[str]]] = {
            "market": lambda: self.validator.markets,
            GROUP: lambda: self.validator.groups,
            ACCOUNT: lambda: self.validator.accounts,
            CUSTOMER: lambda: self.validator.customers,
            "price type": lambda: self.validator.price_types,
        }

    def unit(self, text: str) -> str:
        alias = _UNIT_ALIASES.get(keyword(text))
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
