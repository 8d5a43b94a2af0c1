"""The signs that the wrong column or row was taken for the prices."""

from collections.abc import Iterator
from functools import partial

from catalog.file_problems import Answer, quoted
from pricing.imports.columns.headers import BY_HAND, recognise
from pricing.imports.columns.vendors import vendor_key
from pricing.imports.doubts.doubt import Doubt
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.doubts.words import is_no_amount, speaks_of_price
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import Cell, as_written
from pricing.imports.values.numbers import keyword, possible_values

_LONGEST_PRICE = 10_000_000
_NOTHING = ("", "no", "false", "0")


def wrong_column_doubts(evidence: Evidence, options: ImportOptions) -> Iterator[Doubt]:
    if options.header_row is None:
        yield from _no_header(evidence)
    yield from _line_totals(evidence)
    yield from _fuller_columns(evidence)
    yield from _narrowing_columns(evidence)


def _no_header(evidence: Evidence) -> Iterator[Doubt]:
    """Stored prices never settle this: the product in the first row would keep its old price for good."""
    table, layout = evidence.table, evidence.layout
    skus = [table.headers[at] for at in layout.holding("sku")]
    if any(role and role.name for role in map(recognise, skus)):
        return
    prices = {slot.price: slot for slot in layout.slots}
    for at, header in enumerate(table.headers):
        if not (possible_values(header) and (at in prices or not table.recognised)):
            continue
        is_break = header.isdigit() and (at not in prices or prices[at].quantities is not None)
        if is_break and not (at in prices and layout.roles[at].rank != BY_HAND and _has_digit(skus)):
            continue
        answers = [
            Answer(f"Yes, row {table.header_row} is a product", {"header_row": 0}),
            Answer(f"No, row {table.header_row} is the header", {"header_row": table.header_row}),
        ]
        reason = f"Row {table.header_row} would be its header, but {quoted(header)} there is an amount."
        yield Doubt(evidence.question("Has the file no header?", reason, answers, [at], []), always=True)
        return


def _line_totals(evidence: Evidence) -> Iterator[Doubt]:
    asked = set()
    headers = evidence.table.headers
    by_fit = sorted(
        evidence.products.items(), key=lambda pair: (not speaks_of_price(headers[pair[0].each]), pair[0])
    )
    for (quantity, each, price), tally in by_fit:
        if not 0 < tally.hits >= 4 * tally.misses or price in asked or is_no_amount(headers[each]):
            continue
        cells = tally.rows[0][1]
        asked.add(price)
        count, amount = (as_written(cells[at]).strip() for at in (quantity, each))
        name, target = quoted(evidence.name(each)), evidence.layout.roles[price].target
        answers = [
            Answer(
                f"Yes, the price of one is in {name}",
                {"mapping": {evidence.name(each): target, evidence.name(price): "ignore"}},
            ),
            evidence.mapped(f"No, {quoted(evidence.name(price))} is the price", each, "ignore"),
        ]
        text = f"Is {as_written(cells[price]).strip()} a line total?"
        reason = f"It is {quoted(evidence.name(quantity))} times {name}: {count} × {amount}."
        question = evidence.question(text, reason, answers, [price, quantity, each], tally.rows)
        yield Doubt(question, partial(_is_not_one, quantity))


def _fuller_columns(evidence: Evidence) -> Iterator[Doubt]:
    """A column that could be the price, beside one that is mostly blank or zero, or is hidden."""
    table, layout = evidence.table, evidence.layout
    prices = [slot.price for slot in layout.slots]
    hidden = all(at in table.hidden_columns and layout.roles[at].rank != BY_HAND for at in prices)
    if not prices or not (hidden or evidence.priced < evidence.rows / 2):
        return
    rivals = [
        at
        for at in layout.unknown(table.headers)
        if evidence.columns[at].filled > evidence.rows / 2 and _could_be_price(evidence, at)
    ]
    if not rivals:
        return
    chosen, target = (
        quoted(evidence.name(prices[0])),
        layout.roles[prices[0]].target if len(prices) == 1 else "price",
    )
    unwanted = {evidence.name(at): "ignore" for at in prices}
    answers = [
        Answer(quoted(evidence.name(at)), {"mapping": unwanted | {evidence.name(at): target}})
        for at in rivals
    ]
    answers.append(Answer(chosen, {"mapping": {evidence.name(at): "ignore" for at in rivals}}))
    state = "is hidden" if hidden else f"has a price in {evidence.priced:,} of {evidence.rows:,} rows"
    reason = f"{chosen} {state}, unlike {' and '.join(quoted(evidence.name(at)) for at in rivals)}."
    question = evidence.question(
        "Which column is the price?", reason, answers, prices[:1] + rivals, evidence.unpriced[:2]
    )
    yield Doubt(question)


def _could_be_price(evidence: Evidence, at: int) -> bool:
    summary, header = evidence.columns[at], evidence.table.headers[at]
    role = recognise(header)
    if not summary.holds_numbers or at in evidence.table.hidden_columns or (role and role.field != "price"):
        return False
    values = [value for cell in summary.values for value in possible_values(cell)]
    return 0 < max(values) < _LONGEST_PRICE and not is_no_amount(header)


def _narrowing_columns(evidence: Evidence) -> Iterator[Doubt]:
    """A column of another system's export which Tierbook cannot read, and which some row fills."""
    vendor = evidence.layout.vendor
    for at in evidence.layout.unread if vendor else ():
        filled = {
            cell: row
            for cell, row in evidence.columns[at].values.items()
            if keyword(as_written(cell)) not in _NOTHING
        }
        if vendor and filled and vendor_key(evidence.table.headers[at]) in vendor.narrowing.split():
            cell, row = next(iter(filled.items()))
            text = f"Is {evidence.price_in(row)} the product's price, whatever this column says?"
            reason = (
                f"In {vendor.name}, {quoted(as_written(cell))} here limits or alters the price. "
                "If that matters, change or remove such rows."
            )
            answers = [evidence.mapped("Yes, ignore this column", at, "ignore")]
            yield Doubt(evidence.question(text, reason, answers, [at], [row]), always=True)


def _is_not_one(column: int, cells: list[Cell]) -> bool:
    return possible_values(cells[column]) != [1]


def _has_digit(texts: list[str]) -> bool:
    return any(map(str.isdigit, "".join(texts)))
