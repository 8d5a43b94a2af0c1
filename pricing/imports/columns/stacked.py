"""A header that takes two rows, such as `Price` over `1-9`, `10-49` and `50+`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pricing.imports.columns.headers import recognise
from pricing.imports.columns.naming import columns_named
from pricing.imports.columns.roles import is_price_header
from pricing.imports.tables.cells import Cell, as_written
from pricing.imports.tables.table import FileTable
from pricing.imports.values.numbers import possible_values

_WHOLE = re.compile(r"[0-9]+|[0-9]{1,3}[.,]000")


def with_whole_header(table: FileTable, mapping: Mapping[str, str]) -> FileTable:
    """The table with the row under its header, or the one above, joined to it if they are one header."""
    if not table.header_row:
        return table
    table = _with_row_below(table, mapping) or _with_row_above(table, mapping) or table
    numbers = _texts(table.head[0][1], len(table.headers)) if table.head else []
    if numbers[2:] and numbers == [
        str(place + 1) for place in range(len(numbers))
    ]:  # They count the columns.
        return replace(table, header_row=table.head[0][0], head=table.head[1:])
    return table


def _with_row_below(table: FileTable, mapping: Mapping[str, str]) -> FileTable | None:
    if not table.head or table.head[0][0] != table.header_row + 1:
        return None
    width = max(len(table.headers), len(table.head[0][1]))  # A caption may be merged over the last columns.
    top, bottom = _texts(table.headers, width), _texts(table.head[0][1], width)
    under_skus = [
        under for over, under in zip(top, bottom, strict=True) if _field(over) == "sku" and under != over
    ]
    ends_headers = not table.recognised and any(_field(under) in ("sku", "price") for under in bottom)
    if any(under_skus) and not ends_headers:
        return None
    numbers = [under for under in bottom if possible_values(under) and not under.endswith("+")]
    if numbers and not _are_breaks(numbers, top, bottom):
        return None
    joined = _joined(_spread(top, bottom, table, table.header_row), bottom)
    prices = [at for at, header in enumerate(joined) if _field(header) == "price" or header in mapping]
    if not is_price_header(joined, mapping) or not any(bottom[at] for at in prices):
        return None
    return replace(
        table, headers=joined, header_row=table.header_row + 1, head=table.head[1:], recognised=True
    )


def _with_row_above(table: FileTable, mapping: Mapping[str, str]) -> FileTable | None:
    """Only a row that says more of every price counts. One that starts over the SKUs is a title."""
    if not (table.recognised and table.titles) or table.titles[-1][0] != table.header_row - 1:
        return None
    top, bottom = _texts(table.titles[-1][1], len(table.headers)), table.headers
    if top[0] not in ("", bottom[0]) and not recognise(f"{top[0]} {bottom[0]}"):
        return None
    numbers = [over for over in top if possible_values(over) and not over.endswith("+")]
    if numbers and not _are_breaks(numbers, bottom, top):  # They may be exchange rates, or discounts.
        return None
    spread = _spread(top, bottom, table, table.header_row - 1)
    joined = _joined(spread, bottom)
    prices = [at for at, header in enumerate(bottom) if _field(header) == "price"]
    if any(_field(joined[at]) != "price" for at in prices) or all(joined[at] == bottom[at] for at in prices):
        return None
    if any(columns_named(bottom, name) and not columns_named(joined, name) for name in mapping):
        return None
    rest = ["" if at in prices else cell for at, cell in enumerate(table.titles[-1][1])]
    return replace(table, headers=joined, titles=[*table.titles[:-1], (table.header_row - 1, rest)])


def _are_breaks(numbers: list[str], other_row: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the numbers in a row are rising quantities, which share one caption in the other row."""
    captions = {other_row[at] for at, text in enumerate(row) if text in numbers} - {""}
    if len(numbers) < 2 or len(captions) != 1 or not all(map(_WHOLE.fullmatch, numbers)):
        return False
    values = [max(possible_values(number)) for number in numbers]
    return values == sorted(set(values))


def _spread(top: Sequence[str], bottom: Sequence[str], table: FileTable, row: int) -> list[str]:
    """The upper row with each caption over all its columns: as merged, or else up to the next caption."""
    spread = list(top)
    merges = [merge for merge in table.merges if merge.top <= row <= merge.bottom]
    for at in range(1, len(top)):
        covered = any(merge.left < at <= merge.right for merge in merges)
        if not top[at] and bottom[at] and bottom[at - 1] and (covered or not merges):
            spread[at] = spread[at - 1]
    return spread


def _joined(top: Sequence[str], bottom: Sequence[str]) -> list[str]:
    joined = []
    for over, under in zip(top, bottom, strict=True):
        both = over if under in (over, "-") else f"{over} {under}".strip()
        stands_alone = _field(under) not in ("", "price")
        joined.append(under if stands_alone and not recognise(both) else both)
    return joined


def _texts(cells: Sequence[Cell], width: int) -> list[str]:
    return ([as_written(cell).strip() for cell in cells] + [""] * width)[:width]


def _field(header: str) -> str:
    role = recognise(header)
    return role.field if role else ""
