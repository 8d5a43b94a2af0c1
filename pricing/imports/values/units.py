"""The words for units, and for how many of them a price is for: `per 100`, `100 St`, `/kg`."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from catalog.file_problems import CellError
from catalog.numbers import narrow, plain
from pricing.imports.tables.table import header_key


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(header_key, words.split()))


PIECES = _keys(
    "each ea pc pcs pce piece pieces c62 h87 u unit units st stk stck stück stueck unité unités ud uds und "
    "unidad unidades pieza piezas pza pz pezzo pezzi stuk stuks szt sztuka sztuk sztukę шт штука штук штуку "
    "个 件 只"
)
"""The ways to say `each`."""
_PACKS = _keys(
    "box boxes bx case cs carton ctn pack pk pkg packet bag bg roll rl reel pallet plt dozen doz dz drum "
    "bundle coil tray ream karton ktn pck packung paket pak rolle rol beutel sack palette boîte paquet "
    "rouleau sachet caja paquete rollo bolsa scatola confezione conf rotolo doos zak opak op rolka "
    "уп упак упаковка упаковку рулон коробка 箱 盒 包 卷 袋"
)
_OTHER_UNITS = _PACKS | _keys(
    "ct ro set kit pair pr tube sheet bottle can kg kgm g t ton tonne lb lbs oz m mtr lm m2 m3 sqm sqft ft "
    "foot yd km l ltr ml gal meter metre liter litre kilo hour hr paar satz dose lfm qm paire lot par juego "
    "metro litro paio kpl para mb кг м м2 л компл пара 套 米 公斤 千克 对 台 吨"
)
_TRADE_CODES = {
    header_key(word): code
    for code, words in {
        "C62": "each ea",
        "NAR": "piece pc pcs item unit stk stück",
        "PR": "pair paar",
        "SET": "set satz",
        "KT": "kit",
        "DZN": "dozen doz",
        "BX": "box",
        "CS": "case",
        "CT": "carton ctn karton",
        "PK": "pack package pkg packung",
        "PA": "packet paket",
        "BG": "bag beutel",
        "SA": "sack",
        "BE": "bundle",
        "RO": "roll rolle",
        "RL": "reel",
        "CL": "coil",
        "PF": "pallet palette",
        "DR": "drum",
        "BO": "bottle",
        "CA": "can",
        "TU": "tube",
        "PU": "tray",
        "RM": "ream",
        "GRM": "g gram",
        "KGM": "kg kilogram kilo",
        "TNE": "t tonne",
        "LBR": "lb lbs pound",
        "ONZ": "oz ounce",
        "MMT": "mm",
        "CMT": "cm",
        "MTR": "m metre meter",
        "KTM": "km",
        "INH": "inch",
        "FOT": "ft foot",
        "YRD": "yd yard",
        "MTK": "m2 sqm",
        "FTK": "sqft",
        "MTQ": "m3",
        "MLT": "ml",
        "LTR": "l litre liter",
        "HUR": "hour hr",
        "DAY": "day",
    }.items()
    for word in (code, *words.split())
}
_IN_WORDS = {
    100: _keys("hundred hundert cien ciento honderd сотню 百"),
    1000: _keys("thousand tausend tsd mille mil millar duizend tysiąc тыс тысячу 千"),
}
_COUNTS = {word: count for count, words in _IN_WORDS.items() for word in words}
_PER = r"(?:\b(?:per|pro|je|par|pour|por|cada|ogni|za|за)(?![^\W\d_])\.?|/|每)"
_COUNT = r"[0-9]{1,3}(?:[.,' ]000)+|[0-9]{1,7}"
_WORD = r"[^\W\d_]+[23²³]?"
_PHRASE = re.compile(
    rf"{_PER} *(?:(?P<count>{_COUNT})(?![.,/-]?[0-9]| *%) *)?(?P<word>{_WORD})?(?:\.? +(?P<then>{_WORD}))?",
    re.IGNORECASE,
)
_CELL = re.compile(
    rf"(?:\w+ +(?={_PER}))?(?:{_PER} *)?"
    rf"(?:(?P<count>[0-9](?:[0-9.,' ]*[0-9])?) *)?(?P<word>{_WORD})?\.?",
    re.IGNORECASE,
)
_MONTH = re.compile(r"\.? *(?:jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])", re.IGNORECASE)

ONE = Decimal(1)


class PriceUnit(NamedTuple):
    """What a price is for: so many of a unit. The unit is blank for the product's own."""

    size: Decimal = ONE
    unit: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, [f"{self.size:f}" * (self.size != 1 or not self.unit), self.unit]))


def is_piece(text: str) -> bool:
    return header_key(text) in PIECES


def trade_code(unit: str) -> str:
    """A unit's code in UN/ECE Recommendation 20 as BMEcat lists it, such as `BX` for `box`; else blank."""
    return _TRADE_CODES.get(header_key(unit), "")


def is_unit(text: str) -> bool:
    """Whether `text` is a usual word for a unit, in any language that is known."""
    return len(text) < 20 and (is_piece(text) or header_key(text) in _OTHER_UNITS)


def named_price_unit(text: str) -> tuple[PriceUnit, str] | None:
    """The price unit that a header, a title or a number format names, and the text without it.

    `per M` is a thousand in some trades and a metre in others, so its unit is left as `M`.

    >>> named_price_unit("Price per 100 pcs (EUR)")
    (PriceUnit(size=Decimal('100'), unit=''), 'Price   (EUR)')
    """
    text = re.sub("(?<=[/每][百千])", " ", narrow(text))
    for match in _PHRASE.finditer(text):
        count, word, then = match["count"], match["word"] or "", match["then"] or ""
        end = match.end("word") if word else match.end("count")
        if count:
            size = int(re.sub(r"\D", "", count))
            is_date = _MONTH.match(text, match.end("count")) or text[: match.start()][-1:].isdigit()
            if not is_unit(word):
                is_last = match[0][0] != "/" and size < 1000 and not text[match.end("count") :].strip(" .)]")
                if is_date or not (size in (1, 10, 100, 1000) or is_last):
                    continue
                word, end = "", match.end("count")
        elif word == "C" or header_key(word) in _COUNTS:
            size = _COUNTS.get(header_key(word), 100)
            word, end = (then, match.end()) if is_unit(then) else ("", end)
        elif is_unit(word):
            size = 1
        else:
            continue
        if size:
            unit = "" if is_piece(word) else word if word == "M" else word.lower()
            return PriceUnit(Decimal(size), unit), f"{text[: match.start()]} {text[end:]}"
    return None


def named_pack(text: str) -> str:
    """The word for a box, a roll or the like in a text such as `Case price` or `Box of 100`, or blank."""
    return next((word for word in re.findall(_WORD, text[:100]) if header_key(word) in _PACKS), "")


@lru_cache(maxsize=256)
def label_price_unit(label: str) -> PriceUnit | None:
    """The price unit in the text that a number format shows, unless it is just one piece."""
    named = named_price_unit(label)
    return named[0] if named and named[0] != PriceUnit() else None


def read_price_unit(
    text: str, number: Callable[[str], Decimal | None], *, trade_letters: bool = False
) -> PriceUnit:
    """The price unit in a cell, such as `100`, `per 100 m` or `C`. 0 stands for one. Raises CellError.

    `number` reads its digits. With `trade_letters`, M is known to be a thousand, beside E and C.
    """
    match = _CELL.fullmatch(narrow(text).strip()) if len(text) < 50 else None
    word = (match and match["word"]) or ""
    if match and not match["count"]:
        if word == "M" and not trade_letters:
            raise CellError("This could be a thousand or a metre. Write 1000 or m.", option="mapping")
        if size := {"E": 1, "C": 100, "M": 1000}.get(word) or _COUNTS.get(header_key(word)):
            return PriceUnit(Decimal(size))
    if not match or not (is_unit(word) if word else match["count"]):
        raise CellError("This is not a number of units such as 1, 100 or 100 m.", option="mapping")
    count = number(match["count"] or "1") or ONE
    return PriceUnit(Decimal(plain(count)), "" if is_piece(word) else word)
