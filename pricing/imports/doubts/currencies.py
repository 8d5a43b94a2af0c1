"""The signs that prices which name no currency are not in the one that they would be taken to be in."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cache

from catalog.file_problems import Answer, quoted
from pricing.imports.doubts.doubt import Doubt
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.doubts.words import speaks_of_price
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import as_written
from pricing.imports.values.currencies import likeliest, lone_currency, named_currencies
from pricing.imports.values.numbers import currency_signs

_CODE_OR_SIGN = re.compile(r"\b[A-Z]{3}\b|[$€£¥₹₩₽₺]")


def currency_doubts(
    evidence: Evidence, options: ImportOptions, default: Callable[[], str]
) -> Iterator[Doubt]:
    """These matter only if some price turns out to name no currency."""
    assumed = cache(lambda: options.currency or default())
    table, layout = evidence.table, evidence.layout
    for at in layout.unknown(table.headers):
        yield from _column(evidence, at, assumed, told=bool(options.currency))
    if options.currency or not layout.slots:
        return
    titles = [as_written(cell) for _, cells in table.titles for cell in cells] + [table.sheet]
    notes = [text for _, cells in evidence.notes for text in map(as_written, cells) if speaks_of_price(text)]
    hints = {hint: text for text in notes + titles for hint in sorted(named_currencies(text))}
    if hints and not any(assumed() in currency_signs()[hint] for hint in hints):
        doubt = _which(evidence, hints, assumed(), "though not beside its prices", [])
        doubt.always = any(_CODE_OR_SIGN.search(text) for text in hints.values() if text in titles)
        yield doubt
        return
    unnamed = [slot.price for slot in layout.slots if not slot.currency]
    signs = [currency_signs()[slot.sign] for slot in layout.slots if slot.sign]
    amounts = [
        at for at in layout.unread if evidence.columns[at].holds_numbers or not evidence.columns[at].values
    ]
    others = {
        hint: at
        for at in (unnamed + amounts + layout.holding("cost") if unnamed else ())
        for hint in sorted(named_currencies(table.headers[at]))
        if assumed() not in (codes := currency_signs()[hint]) and all(codes < shown for shown in signs)
    }
    if others:
        place = f"in the header {quoted(table.headers[next(iter(others.values()))])}"
        yield _which(evidence, others, assumed(), place, list(dict.fromkeys(others.values()))[:3])


def _which(evidence: Evidence, hints: Collection[str], assumed: str, place: str, about: list[int]) -> Doubt:
    codes = dict.fromkeys([code for hint in hints for code in likeliest(hint)] + [assumed])
    answers = [Answer(f"In {code}", {"currency": code}) for code in codes]
    text = f"Which currency is {evidence.price_in(next(iter(evidence.first), None))} in?"
    reason = f"The file mentions {', '.join(sorted(hints))}, {place}. Otherwise it would be in {assumed}."
    return Doubt(evidence.question(text, reason, answers, about, []))


def _column(evidence: Evidence, at: int, assumed: Callable[[], str], *, told: bool) -> Iterator[Doubt]:
    summary = evidence.columns[at]
    named = {cell: hint for cell in summary.values if (hint := lone_currency(as_written(cell).strip()))}
    if not named or summary.varied or len(named) < 0.6 * len(summary.values):
        return
    others = {cell: hint for cell, hint in named.items() if assumed() not in currency_signs()[hint]}
    if not others or (told and len(set(named.values())) == 1):
        return
    cell, hint = next(iter(others.items()))
    row = summary.values[cell]
    answers = [
        evidence.mapped("Yes, this column is the currency", at, "currency"),
        evidence.mapped(f"No, the prices are in {assumed()}", at, "ignore"),
    ]
    text, reason = (
        f"Is {evidence.price_in(row)} in {hint}?",
        f"This column holds {', '.join(summary.texts[:6])}.",
    )
    question = evidence.question(text, reason, answers, [at], [row])
    yield Doubt(question, lambda cells: cells[at] in others, always=len(others) == len(named))
