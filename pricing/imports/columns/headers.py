"""What one header says that its column holds."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from catalog.numbers import narrow
from pricing.imports.columns.synonyms import LABELS, SYNONYMS
from pricing.imports.tables.table import header_key
from pricing.imports.values.currencies import ALSO_WORDS, currencies_in_use, take_currencies
from pricing.imports.values.numbers import currency_signs
from pricing.imports.values.tiers import split_range
from pricing.imports.values.units import PIECES, PriceUnit, named_price_unit

BY_HAND = -1
YEAR = re.compile(r"199[0-9]|20[0-9][1-9]|20[1-9]0")
"""Likelier a year than a quantity, as in `Price 2030`."""
AS_FORMATTED = PriceUnit(Decimal(1), "format")
"""The price unit of a column in which each cell's number format names its own."""

_NAMES = {
    header_key(name): (field, rank)
    for field, groups in SYNONYMS.items()
    for rank, group in enumerate(groups)
    for name in group.split()
}
_ASIDE = re.compile(
    r"[(\[](?:each|ea|pcs|units|net|required|optional|[dmy]{2,4}(?:[-/.][dmy]{2,4}){2})[)\]]"
    r"|\b(?:ex|excl|excluding)\b[. ]*(?:vat|tax|gst)\b",
    re.IGNORECASE,
)
_BEFORE_TAX = re.compile(
    r"\b(?:tax excl(?:uded)?|without (?:vat|tax)|net|netto|neto|h\.?t|hors taxes?|"
    r"(?:ohne|exkl|zzgl)\W+(?:mw|u)st|(?:sin|senza) iva|iva escl(?:usa)?|excl?\W+btw"
    r"|bez vat|без ндс)\b|不含税|未税",
    re.IGNORECASE,
)
_NUMBERED = re.compile(
    r"(?P<before>[^\d<>≤≥/]*?)"
    r"(?P<range>(?:[<>]=|[≤≥]|\b(?:from|ab|up to|bis|dès|desde|da|vanaf|od|от)\b)? *[0-9][0-9.,' ]*"
    r"(?:(?:-|~|to|bis) *[0-9][0-9.,' ]*|\+|-$|(?:or|and|&) (?:more|up|above|over))?)"
    r"(?P<after>[^\d<>/]*)"
)
_PIECES = re.compile(f"(?:{'|'.join(sorted(PIECES - {'st', 'unit', 'und', 'ud', 'uds'}))})$")
_FILLER = re.compile(r"^(?:tier|level|break|volume)|(?:tier|level|break|at|qty|quantity|breakqty)$")


class ColumnRole(NamedTuple):
    """What a column holds. Only a price has a currency, a sign, `quantities` or `per`."""

    field: str
    rank: int = 0
    """Lower is a plainer name for the field."""
    currency: str = ""
    sign: str = ""
    number: str = ""
    """The 2 of `Price 2` or the 48 of `price48`: the other headers decide which it is."""
    quantities: tuple[str, str] | None = None
    """The ends of a range in the header, as written."""
    bare: bool = False
    """The header is only a currency or a number."""
    per: PriceUnit | None = None
    name: str = ""
    """The synonym that the header is."""

    @property
    def target(self) -> str:
        """The role as a mapping writes it, such as `sku` or `price 10-49 EUR`."""
        low, high = self.quantities or ("", "")
        quantities = f"{low}-{high}" if high else f"{low}+" if low else self.number
        return " ".join(filter(None, [self.field, quantities, self.currency]))

    @property
    def meaning(self) -> str:
        """The target with its price unit: `price 10-49 EUR per 100`."""
        return f"{self.target} per {self.per}" if self.per else self.target


@lru_cache(maxsize=4096)
def recognise(header: str) -> ColumnRole | None:
    """The role that a header gives its column, if it is known: `Unit price (EUR)` is a price in euros."""
    if "%" in header or len(header) > 100:
        return None
    return _recognise(header) or _price_before_tax(header) or _in_two_languages(header)


def mapped_role(target: str) -> ColumnRole | None:
    """The role of a column that is mapped by hand to a field, or to any header that is recognised."""
    field = target.strip().lower() or "ignore"
    if stated := re.fullmatch(r"(.+) per (format|[1-9][0-9]{0,6})", target.strip(), re.IGNORECASE):
        role = recognise(stated[1])
        per = PriceUnit(Decimal(stated[2])) if stated[2].isdigit() else AS_FORMATTED
        role = role._replace(per=per) if role and role.field == "price" else None
    else:
        role = ColumnRole(field) if field in LABELS else recognise(target)
    return role._replace(rank=BY_HAND, bare=False) if role else None


def price_terms(header: str, *, in_prose: bool = False) -> tuple[ColumnRole, str]:
    """A price with the currency and the price unit that a header names, and the rest of the header."""
    text, names = take_currencies(header, in_prose=in_prose)
    codes = [name for name in names if len(currency_signs()[name]) == 1]
    signs = [name for name in names if name not in codes]
    if len(codes) > 1:
        text, codes = header, []
    per, text = named_price_unit(text) or (None, text)
    if per and (per.unit == "M" or per == PriceUnit()):
        per = None
    return ColumnRole("price", currency="".join(codes), sign="".join(signs[:1]), per=per), text


def _recognise(header: str) -> ColumnRole | None:
    text = _ASIDE.sub("", narrow(header)).replace("_", " ")
    text = re.sub(r"(?i)\bréf\b", "référence", re.sub(r"(?<=.)# *$", " no", text))
    terms, rest = price_terms(text)
    key = header_key(text)
    if key in _NAMES and not (terms.currency or terms.sign or terms.per):
        is_unit_price = key == "priceunit" and "/" in text
        return ColumnRole("price") if is_unit_price else ColumnRole(*_NAMES[key], name=key)
    key = header_key(rest)
    if not terms.currency:
        key, code = _without_joined_currency(key)
        terms = terms._replace(currency=code)
    if not key:
        return terms._replace(bare=True) if terms.currency else None
    role = ColumnRole(*_NAMES[key], name=key) if key in _NAMES else _numbered(" ".join(rest.lower().split()))
    if role and role.field == "price":
        rank = max(role.rank, bool(terms.per))
        return role._replace(rank=rank, currency=terms.currency, sign=terms.sign, per=terms.per)
    return role if rest == text else None


def _price_before_tax(header: str) -> ColumnRole | None:
    """The role of a header such as `Prix HT`, which gives way to a plainer name for the price."""
    text, found = _BEFORE_TAX.subn(" ", narrow(header).replace("_", " "))
    role = _recognise(text) if found else None
    return role._replace(rank=max(role.rank, 1)) if role and role.field == "price" else None


def _in_two_languages(header: str) -> ColumnRole | None:
    """The role of a header that says one thing twice, such as `Preis / Price` or `单价 Unit price`."""
    parts = re.split(r"[/|\n]|(?<=[\u4e00-\u9fff]) *(?=[A-Za-z])", header)
    roles = [role for part in parts if (role := _recognise(part))] if len(parts) == 2 else []
    if len(roles) != 2 or roles[0].field != roles[1].field or any(role.number or role.bare for role in roles):
        return None
    first, second = sorted(roles, key=lambda role: (len(role.meaning + role.sign), -role.rank))
    return second if first.meaning in (first.field, second.meaning) and first.rank < 2 else None


def _without_joined_currency(key: str) -> tuple[str, str]:
    """A key such as `priceinusd` without its currency, and the currency or blank."""
    for rest, code in ((key[:-3].removesuffix("in"), key[-3:].upper()), (key[3:], key[:3].upper())):
        if code in currencies_in_use() - ALSO_WORDS and _NAMES.get(rest, ("", 0))[0] == "price":
            return rest, code
    return key, ""


def _numbered(text: str) -> ColumnRole | None:
    """The role of a header with a number or a range in it, such as `Qty 2` or `Price 10-49`."""
    match = _NUMBERED.fullmatch(text.strip(" ()[]"))
    if not match or not (ends := split_range(match["range"])):
        return None
    if all(map(YEAR.fullmatch, ends)):
        return None
    words = _PIECES.sub("", header_key(match["before"] + match["after"]))
    field, rank = _NAMES.get(words) or _NAMES.get(_FILLER.sub("", words)) or ("", 0)
    field = {"from": "min_quantity", "to": "max_quantity"}.get(field, field)
    if words in ("", "tier", "level"):
        field = "price"
    if match["range"].strip() != ends[0]:
        is_break = field in ("price", "min_quantity")
        return ColumnRole("price", rank if field == "price" else 0, quantities=ends) if is_break else None
    if field in ("price", "min_quantity", "max_quantity"):
        number = ends[0].lstrip("0") if ends[0].isdigit() and int(ends[0]) else ends[0]
        return ColumnRole(field, rank, number=number, bare=not words)
    return None
