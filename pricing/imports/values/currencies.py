"""The currencies that a header, a title or a cell names, by code, by sign or in words."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from babel.core import get_global
from babel.numbers import get_currency_name

from catalog.numbers import narrow
from pricing.imports.tables.table import header_key
from pricing.imports.values.numbers import currency_signs

ALSO_WORDS = frozenset({"ALL", "TOP", "CUP", "PEN", "MOP", "GEL", "TRY"})

_NEVER_WORDS = (
    "USD",
    "EUR",
    "GBP",
    "CAD",
    "AUD",
    "NZD",
    "CHF",
    "JPY",
    "CNY",
    "PLN",
    "CZK",
    "SEK",
    "NOK",
    "DKK",
    "MXN",
    "INR",
)
_LANGUAGES = ("en", "de", "fr", "es", "it", "nl", "pl", "ru", "zh")
_SIGN = re.compile(r"(?:\b[A-Za-z]{1,2})?\$|[€£¥₹₩₽₺₴]")
_CODE = re.compile(r"(?<![^\W\d_])(?:in[ _]?)?([a-z]{3})(?![^\W\d_])", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+")
_CHINESE = re.compile(r"[\u4e00-\u9fff]+")
_ONE_WORD = {
    "EUR": "euro euros евро",
    "GBP": "sterling",
    "JPY": "yen",
    "CNY": "yuan rmb renminbi",
    "CHF": "franken sfr",
    "PLN": "zł zloty złoty złotych",
    "CZK": "kč",
    "RUB": "руб рубль рубли рублей рублях rubles roubles",
    "UAH": "грн",
    "$": "dollar dollars dólares dollari pesos долларах",
    "KR": "kr kronor kroner",
    "RS": "rupees",
    "元": "元",
}
"""A currency's full name comes from Babel. Few of its one-word names are safe: `real`, `sol`, `rand`."""
_LONGEST_NAME = 4


@cache
def currencies_in_use() -> frozenset[str]:
    """The currencies that are legal tender somewhere. The codes of past ones are too often other words."""
    territories = get_global("territory_currencies").values()
    return frozenset(
        code for entries in territories for code, _, end, tender in entries if tender and not end
    )


@lru_cache(maxsize=4096)
def take_currencies(text: str, *, in_prose: bool = False) -> tuple[str, tuple[str, ...]]:
    """`text` without the currencies that it names, and each of them as a key of `currency_signs`.

    A sign that only one currency has is given as its code. `in_prose`, `Bob` and `ALL` are only words.

    >>> take_currencies("Price in Canadian dollars ($)")
    ('Price   ( )', ('CAD', '$'))
    """
    found: list[str] = []

    def take(match: re.Match[str]) -> str:
        written = match[match.lastindex or 0]
        name = written.upper()
        is_code = name in currencies_in_use() and (name not in ALSO_WORDS or written.isupper())
        if in_prose and (name in ALSO_WORDS or not (written.isupper() or name in _NEVER_WORDS)):
            is_code = False
        if not (is_code or (match.re is _SIGN and name in currency_signs())):
            return match[0]
        found.append(name)
        return " "

    text = _CODE.sub(take, _SIGN.sub(take, _take_names(narrow(text), found)))
    codes = (next(iter(codes)) if len(codes := currency_signs()[name]) == 1 else name for name in found)
    return text, tuple(dict.fromkeys(codes))


def named_currencies(text: str) -> set[str]:
    """The currencies in a title, a number format or an unknown header."""
    return set(take_currencies(text[:500], in_prose=True)[1])


def likeliest(name: str) -> list[str]:
    """The codes to offer for a currency's code or sign, the commonest first."""
    codes = currency_signs()[name]
    return [code for code in _NEVER_WORDS if code in codes][:4] or sorted(codes)


def lone_currency(text: str) -> str:
    """The currency, if `text` is nothing else."""
    rest, names = take_currencies(text, in_prose=True) if len(text) < 40 else (text, ())
    return names[0] if len(names) == 1 and not header_key(rest) else ""


def _take_names(text: str, found: list[str]) -> str:
    names = _names()
    for run in _CHINESE.findall(text[:200]):
        parts = (run[start:end] for start in range(len(run)) for end in range(start + 2, start + 8))
        if name := max((part for part in parts if part in names), key=len, default=""):
            found.append(names[name])
            text = text.replace(name, " ", 1)
    words = list(_WORD.finditer(text[:200]))
    keys = [header_key(word[0]) for word in words]
    for length in range(_LONGEST_NAME, 0, -1):
        for first in range(len(words) - length + 1):
            if name := names.get(" ".join(keys[first : first + length])):
                found.append(name)
                start = words[first - (first > 0 and keys[first - 1] in ("in", "en", "w", "в"))].start()
                return _take_names(f"{text[:start]} {text[words[first + length - 1].end() :]}", found)
    return text


@cache
def _names() -> dict[str, str]:
    codes = defaultdict(set)
    for language in _LANGUAGES:
        for code in currencies_in_use() & currency_signs().keys():
            for count in (None, 1, 2):
                name = get_currency_name(code, count, language)
                if " " in (key := " ".join(map(header_key, _WORD.findall(name)))) or language == "zh":
                    codes[key].add(code)
    names = {name: code for name, (code, *others) in codes.items() if not others and name != code.lower()}
    return names | {header_key(word): name for name, words in _ONE_WORD.items() for word in words.split()}
