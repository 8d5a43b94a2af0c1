"""Price change notices as one ZIP: a workbook for each buyer, and an index of who gets which."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, lru_cache
from io import BytesIO
from itertools import count
from typing import IO
from zipfile import ZipFile

from django.utils.text import slugify

from catalog.numbers import counted
from contracts.currencies import DEFAULT_CURRENCY
from pricing.exports.price_changes import CHANGES_ONLY, change_columns, change_rows, show_day
from pricing.exports.workbook import Cell, Column, ColumnKind, Heading, Table, Workbook
from pricing.services.notices.comparison import ChangedProduct, Progress
from pricing.services.notices.notices import Notice, NoticePart, Notices
from pricing.services.notices.occasions import Occasion

INDEX = "index.xlsx"
_NAME_LENGTH = 60
_KEPT_PRODUCTS = 50_000
"""Bounds the memory that rows take while they are kept for further notices."""
_INDEX_COLUMNS = [
    *map(Column, ("File", "Account code", "Account", "Only for", "Not for", "Currencies")),
    Column("Products", ColumnKind.QUANTITY),
    Column("Lowest change", ColumnKind.PERCENT),
    Column("Highest change", ColumnKind.PERCENT),
    Column("No longer priced", ColumnKind.QUANTITY),
]


def write_notices(notices: Notices, file: IO[bytes], progress: Progress | None = None) -> None:
    """Write the ZIP. It does not compress the workbooks, which are compressed already."""
    taken: set[str] = set()
    with (
        ZipFile(file, "w") as archive,
        Workbook(DEFAULT_CURRENCY) as index,
        Workbook(DEFAULT_CURRENCY) as pattern,
    ):
        workbooks = _Workbooks(notices, pattern)
        table = index.add_table("Notices", _INDEX_COLUMNS)
        for done, notice in enumerate(notices):
            if progress:
                progress("writing the notices", done, len(notices))
            name = _file_name(notice, taken)
            archive.writestr(name, workbooks.of(notice))
            table.add([_index_row(name, notice)])
        remarks = ["This index names other customers, so it is not for sending.", *notices.remarks]
        table.heading = Heading("Who gets which notice", _dates(notices.occasion), remarks)
        index.save(content := BytesIO())
        archive.writestr(INDEX, content.getvalue())


def outcome(notices: Notices) -> str:
    """What was found, in a sentence."""
    start = show_day(notices.occasion.new.at)
    if notices:
        made = f"{counted(len(notices), 'notice')} for {counted(notices.accounts, 'account')}"
        return f"{made}, of new prices from {start}."
    selection = notices.selection
    whose = "None of these accounts' prices" if selection.accounts else "No account's prices"
    where = " there" * bool(selection.store or selection.currency)
    what = " for what it has ordered" * selection.ordered
    return f"{whose} change{where}{what}, so there is no notice to send."


def _file_name(notice: Notice, taken: set[str]) -> str:
    """A name that every system takes, and that differs from those `taken` in more than its case."""
    codes = [notice.account.code, *([notice.customer.username] if notice.customer else [])]
    stem = "-".join(["price-changes", *(slugify(code)[:_NAME_LENGTH] for code in codes)]).rstrip("-")
    names = (f"{stem}.xlsx" if number == 1 else f"{stem}--{number}.xlsx" for number in count(1))
    taken.add(name := next(each for each in names if each not in taken))
    return name


class _Workbooks:
    """Writes the notices' workbooks. The rows that several share are laid out once, in a pattern."""

    def __init__(self, notices: Notices, pattern: Workbook) -> None:
        self._notices, self._pattern = notices, pattern
        self._model = cache(self._add_model)
        self._lines = lru_cache(maxsize=_KEPT_PRODUCTS)(self._lay_out)

    def of(self, notice: Notice) -> bytes:
        """It names no other buyer, and no list, rule, contract or change set."""
        notices = self._notices
        buyer = f"{notice.customer} at {notice.account}" if notice.customer else notice.account
        notes = [CHANGES_ONLY, *["It covers the products that you have ordered."] * notices.selection.ordered]
        with Workbook(notice.parts[0].currency, self._pattern) as book:
            for name, part in zip(_sheet_names(notice.parts), notice.parts, strict=True):
                categories = any(change.item.categories for change in part.changes)
                table = book.add_table_like(name, self._model(part.currency, categories))
                for change in part.changes:
                    table.rows.add(self._lines(change, categories), notices.category(change.item))
                facts = [*_places(part), *_dates(notices.occasion), ("Currency", part.currency)]
                table.heading = Heading(f"Price changes for {buyer}", facts, notes)
            book.save(content := BytesIO())
        return content.getvalue()

    def _add_model(self, currency: str, categories: bool) -> Table:
        return self._pattern.add_table(currency, change_columns(currency, categories=categories), currency)

    def _lay_out(self, change: ChangedProduct, categories: bool) -> list[str]:
        rows = change_rows(
            change.item,
            change.tiers,
            change.currency,
            category=self._notices.category(change.item) if categories else None,
            unit_names=self._notices.unit_names,
        )
        return self._model(change.currency, categories).lines(rows)


def _sheet_names(parts: list[NoticePart]) -> Iterator[str]:
    currencies = [part.currency for part in parts]
    for at, currency in enumerate(currencies):
        number = f" {currencies[: at + 1].count(currency)}" * (currencies.count(currency) > 1)
        yield f"Price changes {currency}{number}" if parts[1:] else "Price changes"


def _places(part: NoticePart) -> list[tuple[str, str]]:
    names = dict.fromkeys(
        f"{store} ({market})" if market else store for store, market in part.places if store
    )
    return [("Store", ", ".join(names))] if names else []


def _dates(occasion: Occasion) -> list[tuple[str, str]]:
    old = [("Old prices of", show_day(occasion.old.at))] if occasion.spans_time else []
    return [*old, ("New prices from", show_day(occasion.new.at))]


def _index_row(name: str, notice: Notice) -> list[Cell]:
    changes = [change for part in notice.parts for change in part.changes]
    ends = [end for change in changes for end in change.percentages]
    return [
        *(name, notice.account.code, str(notice.account)),
        notice.customer.username if notice.customer else "",
        ", ".join(each.username for each in notice.not_for),
        ", ".join(dict.fromkeys(part.currency for part in notice.parts)),
        Decimal(len({change.item.sku for change in changes})),
        *(min(ends, default=None), max(ends, default=None)),
        Decimal(len({each.item.sku for each in changes if any(tier.new is None for tier in each.tiers)})),
    ]
