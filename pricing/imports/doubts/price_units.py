"""The signs that a price is for more than one piece, or for another unit than it would be read in."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from catalog.file_problems import Answer, CellError, quoted
from pricing.imports.columns.headers import AS_FORMATTED, BY_HAND, recognise
from pricing.imports.doubts.doubt import Doubt
from pricing.imports.doubts.evidence import ColumnSummary, Evidence
from pricing.imports.doubts.words import is_measure, is_no_amount, speaks_of_price
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import Cell, FileRow, as_written
from pricing.imports.values.numbers import possible_values
from pricing.imports.values.units import (
    PriceUnit,
    is_piece,
    is_unit,
    named_pack,
    named_price_unit,
    read_price_unit,
)

_POWERS = {1, 10, 100, 1000}
_PACKS = {1, 2, 3, 4, 6, 8, 12, 16, 18, 24, 36, 48, 72, 96, 144}
"""With the multiples of five, the numbers that things are priced by."""
_ROUND_NUMBER = re.compile(
    r"(?<![\d.,$€£])(?P<number>100|1[., ]?000)(?![.,]?\d| *[%+$€£-]) *(?P<word>[^\W\d_]*)"
)
_CENTS = re.compile(r"(?<!per )(?<!pour )(?<![a-z])(?:cents?|centimes|pence)(?![a-z])", re.IGNORECASE)
_IN_CENTS = PriceUnit(Decimal(100), "cents")


def price_unit_doubts(evidence: Evidence, options: ImportOptions, units: set[str]) -> Iterator[Doubt]:
    """`units` are the site's own codes, in lower case."""
    layout = evidence.layout
    unstated = not layout.holding("per", "per_code") and not (
        layout.slots and all(s.per for s in layout.slots)
    )
    for at in layout.holding("per"):
        if layout.roles[at].rank != BY_HAND:
            yield from _odd_column(evidence, at)
    if unstated:
        yield from _formats(evidence, options)
        yield from _titles(evidence, options)
    for at in layout.unknown(evidence.table.headers):
        summary, header = evidence.columns[at], evidence.table.headers[at]
        role = recognise(header)
        if role and role.field not in ("pack_size", "per", "unit"):
            continue
        may_be_unit = speaks_of_price(header) or not ("unit" in layout.columns or is_measure(header))
        if unstated and (doubt := _column_of_sizes(evidence, at)):
            yield doubt
        elif _holds_units(summary, units) and may_be_unit:
            yield _column_of_units(evidence, at)


def _titles(evidence: Evidence, options: ImportOptions) -> Iterator[Doubt]:
    table, slots = evidence.table, evidence.layout.slots
    rows = ([as_written(cell).strip() for cell in cells] for _, cells in table.titles + evidence.notes)
    texts = [" ".join(filter(None, cells))[:300] for cells in rows] + [table.sheet]
    headers = [
        table.headers[slot.price] for slot in slots if not (slot.per or slot.quantities or slot.paired)
    ]
    found: dict[PriceUnit, str] = {}
    for text in texts + headers:
        per = _hinted(text, of_price=text in headers)
        if per.size > 1 or (per.unit and (text in headers or "unit" not in evidence.layout.columns)):
            found.setdefault(per, text)
    sizes = [per for per in found if per.size > 1 or per.unit == "M"]
    if not found or (options.per and (sizes or options.per == 1)):
        return
    first, row = (sizes or list(found))[0], next(iter(evidence.first), None)
    answers = [answer for per in found for answer in _answers(evidence, per)]
    reason = f"The file says {' and '.join(map(quoted, list(found.values())[:3]))}."
    if first == _IN_CENTS:
        text, answers = f"Is {evidence.price_in(row)} in cents?", [Answer("Yes, divide by 100", {"per": 100})]
        yield Doubt(evidence.question(text, reason, [*answers, Answer("No", {"per": 1})], [], []))
    else:
        text = _is_it_for(evidence, row, _in_words(first))
        yield Doubt(evidence.question(text, reason, [*answers, _of_one()], [], []))


def _hinted(text: str, *, of_price: bool) -> PriceUnit:
    """The price unit that a title may mean, or with `of_price` the header of a price. Else one piece."""
    is_about_price = of_price or speaks_of_price(text)
    per, _ = named_price_unit(text) or (None, "")
    if per and per != PriceUnit() and (per.size > 1 or is_about_price):
        return per
    for match in _ROUND_NUMBER.finditer(text):
        label = recognise(text[: match.start()].strip(" :="))
        is_count = is_piece(match["word"]) or (of_price and not match["word"])
        if (label and label.field == "per") or (is_about_price and is_count):
            return PriceUnit(Decimal(re.sub(r"\D", "", match["number"])))
    if is_about_price and _CENTS.search(text):
        return _IN_CENTS
    return PriceUnit(unit=named_pack(text).lower() if of_price and not per else "")


def _formats(evidence: Evidence, options: ImportOptions) -> Iterator[Doubt]:
    """One number for the whole file cannot answer for cells whose formats differ."""
    named = {per: row for per, row in evidence.formats.items() if per}
    if "unit" in evidence.layout.columns:
        named = {per: row for per, row in named.items() if per.size > 1}
    uniform = len(evidence.formats) == 1
    if not named or options.per == 1 or (options.per and uniform):
        return
    per, row = next(iter(named.items()))
    answers = (
        _answers(evidence, per)
        if uniform
        else [_all_prices(evidence, "Yes, each as it is shown", AS_FORMATTED.unit)]
    )
    text = _is_it_for(evidence, row, _in_words(per))
    reason = f"The number format in row {row[0]} shows it per {per}."
    reason += "" if uniform else " Other prices are shown otherwise."
    prices = [slot.price for slot in evidence.layout.slots]
    question = evidence.question(
        text, reason, [*answers, _of_one()], prices[:1], list(evidence.formats.values())
    )
    yield Doubt(question, lambda cells: any(hasattr(cells[at], "label") for at in prices))


def _column_of_sizes(evidence: Evidence, at: int) -> Doubt | None:
    summary, header = evidence.columns[at], evidence.table.headers[at]
    sizes = _sizes(summary)
    usual = sizes and (set(sizes.values()) <= _POWERS or (speaks_of_price(header) and _are_usual(sizes)))
    many = {cell: size for cell, size in sizes.items() if size > 1} if usual else {}
    if many and not is_no_amount(header) and not (speaks_of_price(header) and _has_decimals(summary)):
        cell, size = next(iter(many.items()))
        row, listed = summary.values[cell], ", ".join(summary.texts[:6])
        per, reason = PriceUnit(size), f"This column holds only {listed}, as a price unit does."
    elif summary.remark and (named := named_price_unit(as_written(summary.remark[1][at]))):
        row = summary.remark
        many = {row[1][at]: named[0].size}
        per, reason = named[0], f"In row {row[0]} this column says {quoted(as_written(row[1][at]))}."
    else:
        return None
    answers = [
        evidence.mapped("Yes, each price is for as many as this column says", at, "per"),
        evidence.mapped("No, ignore this column", at, "ignore"),
    ]
    text = _is_it_for(evidence, row, _in_words(per))
    return Doubt(evidence.question(text, reason, answers, [at], [row]), lambda cells: cells[at] in many)


def _odd_column(evidence: Evidence, at: int) -> Iterator[Doubt]:
    """A column that is headed as a price unit, but whose numbers are not such as prices are given for."""
    summary = evidence.columns[at]
    texts = set(summary.texts)
    coded = texts <= set("0123") and not texts <= {"0"} and not texts <= {"1"}
    if (
        coded
        or summary.varied
        or not _are_usual({cell: size for cell in summary.values if (size := _size(cell))})
    ):
        answers = [
            evidence.mapped("Yes, divide each price by it", at, "per"),
            *[evidence.mapped("It is a code: 0, 1, 2, 3 for 1, 10, 100, 1,000", at, "per_code")] * coded,
            evidence.mapped("No, ignore this column", at, "ignore"),
        ]
        text = "Is each price for as many pieces as this column says?"
        reason = f"It holds {', '.join(summary.texts[:6])}, which is unusual for a price unit."
        yield Doubt(evidence.question(text, reason, answers, [at], list(summary.values.values())))


def _column_of_units(evidence: Evidence, at: int) -> Doubt:
    summary = evidence.columns[at]
    others = {cell: row for cell, row in summary.values.items() if not is_piece(as_written(cell))}
    cell, row = next(iter(others.items()))
    answers = [
        evidence.mapped("Yes, this column is the unit", at, "unit"),
        evidence.mapped("No, ignore this column", at, "ignore"),
    ]
    text = _is_it_for(evidence, row, f"one {quoted(as_written(cell).strip())}")
    reason = f"This column holds units: {', '.join(summary.texts[:6])}."
    return Doubt(evidence.question(text, reason, answers, [at], [row]), lambda cells: cells[at] in others)


def _holds_units(summary: ColumnSummary, units: set[str]) -> bool:
    """Whether most values are units, and not all are pieces. Lone capitals are sizes or grades."""
    texts = summary.texts
    found = [text for text in texts if is_unit(text) or text.casefold() in units or _is_pack(text)]
    telling = [text for text in found if not is_piece(text)]
    is_size = set(found) <= set("MLGT") or not {"S", "XL"}.isdisjoint(texts)
    return bool(telling) and not (summary.varied or is_size) and len(found) >= 0.6 * len(texts)


def _is_pack(text: str) -> bool:
    """Whether a cell is like `Box of 100` or `BX/100`."""
    return len(text) < 20 and bool(named_pack(text)) and any(map(str.isdigit, text))


def _sizes(summary: ColumnSummary) -> dict[Cell, Decimal]:
    """The number of units that each value would be as a price unit. Empty if one cannot be."""
    letters = {"C", "M"} <= set(summary.texts) or {"E", "C"} <= set(summary.texts) or "EA" in summary.texts
    if not letters and any(text in ("C", "E") for text in summary.texts):
        return {}
    sizes = {cell: _size(cell, letters=letters and "C" in summary.texts) for cell in summary.values}
    return {cell: size for cell, size in sizes.items() if size} if all(sizes.values()) else {}


def _size(cell: Cell, *, letters: bool = False) -> Decimal | None:
    text = as_written(cell).strip()
    with suppress(CellError):
        return read_price_unit(text, _likeliest_count, trade_letters=letters).size
    return None


def _likeliest_count(digits: str) -> Decimal | None:
    """`1.000` is taken for a thousand, and `100.000` for a hundred."""
    values = possible_values(digits)
    if not values:
        raise CellError("This is not a number.")
    return Decimal(str(max((value for value in values if value <= 1000), default=values[0])))


def _are_usual(sizes: dict[Cell, Decimal]) -> bool:
    return all(size in _PACKS or size % 5 == 0 for size in sizes.values())


def _has_decimals(summary: ColumnSummary) -> bool:
    return any(text[-3:-2] in (".", ",") for text in summary.texts)


def _answers(evidence: Evidence, per: PriceUnit) -> list[Answer]:
    if per.unit == "M":
        return [Answer("Yes, of 1,000", {"per": 1000}), _all_prices(evidence, "No, of a metre", "m")]
    if per.size > 1:
        return [Answer(f"Yes, of {per.size:,}", {"per": int(per.size)})]
    return [_all_prices(evidence, f"Yes, of one {per.unit}", per.unit)] if evidence.layout.slots else []


def _all_prices(evidence: Evidence, label: str, per: str) -> Answer:
    roles = evidence.layout.roles
    prices = {evidence.name(slot.price): roles[slot.price].target for slot in evidence.layout.slots}
    mapping = {name: f"{target} per {per}" for name, target in prices.items()}
    overruled = evidence.layout.holding("unit") if per != AS_FORMATTED.unit else []
    return Answer(label, {"mapping": mapping | {evidence.name(at): "ignore" for at in overruled}})


def _is_it_for(evidence: Evidence, row: FileRow | None, what: str) -> str:
    if not (row and evidence.layout.slots):
        return f"Is a price for {what}?"
    return f"Is {evidence.price_in(row)} the price of {what}?"


def _of_one() -> Answer:
    return Answer("No, of one", {"per": 1})


def _in_words(per: PriceUnit) -> str:
    if per.unit == "M":
        return "1,000 pieces"
    return f"{per.size:,} {per.unit or 'pieces'}" if per.size > 1 else f"one {per.unit}"
