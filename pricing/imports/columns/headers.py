"""What one header says that its column holds."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from babel.core import get_global

from pricing.imports.columns.synonyms import LABELS, SYNONYMS
from pricing.imports.tables.table import header_key
from pricing.imports.values.numbers import currency_signs, narrow
from pricing.imports.values.tiers import split_range

BY_HAND = -1
YEAR = re.compile(r"199[0-9]|20[0-9][1-9]|20[1-9]0")
"""Likelier a year than a quantity, as in `Price 2030`."""

_NAMES = {
    name: (field, rank)
    for field, groups in SYNONYMS.items()
    for rank, group in enumerate(groups)
    for name in group.split()
}
_SIGN = re.compile(r"(?:\b[A-Za-z]{1,2})?\$|[€£¥₹₩₽₺]")
_CODE = re.compile(r"(?<![a-z])(?:in[ _]?)?([a-z]{3})(?![a-z])", re.IGNORECASE)
_ALSO_WORDS = frozenset({"ALL", "TOP", "CUP", "PEN", "MOP", "GEL", "TRY"})
_ASIDE = re.compile(
    r"[(\[](?:each|ea|pcs|units|net|required|optional|[dmy]{2,4}(?:[-/.][dmy]{2,4}){2})[)\]]"
    r"|\b(?:ex|excl|excluding)\b[. ]*(?:vat|tax|gst)\b"
    r"|(?:(?<=price)|(?<=cost)) *(?:/ *|per )(?:unit|each|ea|piece|pc)\b",
    re.IGNORECASE,
)
_NUMBERED = re.compile(
    r"(?P<before>[^\d<>≤≥/]*?)"
    r"(?P<range>(?:[<>]=|[≤≥]|\b(?:from|ab|up to|bis)\b)? *[0-9][0-9.,' ]*"
    r"(?:(?:-|~|to|bis) *[0-9][0-9.,' ]*|\+|-$|(?:or|and|&) (?:more|up|above|over))?)"
    r"(?P<after>[^\d<>/]*)"
)
_PIECES = re.compile(r"(?:pcs|pc|pieces|units|ea|each|stk|stuck)$")
_FILLER = re.compile(r"^(?:tier|level|break|volume)|(?:tier|level|break|at|qty|quantity|breakqty)$")


class ColumnRole(NamedTuple):
    """What a column holds. Only a price has a currency, a sign or `quantities`."""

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

    @property
    def target(self) -> str:
        """The role as a mapping writes it, such as `sku` or `price 10-49 EUR`."""
        low, high = self.quantities or ("", "")
        quantities = f"{low}-{high}" if high else f"{low}+" if low else self.number
        return " ".join(filter(None, [self.field, quantities, self.currency]))


@cache
def currencies_in_use() -> frozenset[str]:
    """The currencies that are legal tender somewhere. The codes of past ones are too often other words."""
    territories = get_global("territory_currencies").values()
    return frozenset(
        code for entries in territories for code, _, end, tender in entries if tender and not end
    )


@lru_cache(maxsize=4096)
def recognise(header: str) -> ColumnRole | None:
    """The role that a header gives its column, if it is known: `Unit price (EUR)` is a price in euros."""
    text = _ASIDE.sub("", narrow(header)).replace("_", " ")
    if "%" in text or len(text) > 100:
        return None
    text, currency, sign = _without_currency(re.sub(r"(?<=.)# *$", " no", text))
    key = header_key(text)
    if not key:
        return ColumnRole("price", currency=currency, bare=True) if currency else None
    role = ColumnRole(*_NAMES[key]) if key in _NAMES else _numbered(" ".join(text.lower().split()))
    if role and (currency or sign):
        return role._replace(currency=currency, sign=sign) if role.field == "price" else None
    return role


def mapped_role(target: str) -> ColumnRole | None:
    """The role of a column that is mapped by hand to a field, or to any header that is recognised."""
    field = target.strip().lower() or "ignore"
    role = ColumnRole(field) if field in LABELS else recognise(target)
    return role._replace(rank=BY_HAND, bare=False) if role else None


def named_currencies(text: str) -> set[str]:
    """The currency codes and signs in a title."""
    codes = {code for code in _CODE.findall(text) if code in currencies_in_use() - _ALSO_WORDS}
    return codes | {sign.upper() for sign in _SIGN.findall(text) if sign.upper() in currency_signs()}


def _without_currency(text: str) -> tuple[str, str, str]:
    """A header without its currency, then the currency's code and its sign, either of them blank."""
    sign = ""
    if (match := _SIGN.search(text)) and match[0].upper() in currency_signs():
        text, sign = text.replace(match[0], " ", 1), match[0].upper()
    for match in _CODE.finditer(text):
        code = match[1].upper()
        if code in currencies_in_use() and (code not in _ALSO_WORDS or match[1].isupper()):
            return f"{text[: match.start()]} {text[match.end() :]}", code, sign
    key = header_key(text)
    for rest, code in ((key[:-3].removesuffix("in"), key[-3:].upper()), (key[3:], key[:3].upper())):
        if code in currencies_in_use() - _ALSO_WORDS and _NAMES.get(rest, ("", 0))[0] == "price":
            return rest, code, sign
    return text, "", sign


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
