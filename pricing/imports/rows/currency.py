"""The currency of prices that name none, and the signs that it may be the wrong one."""

from functools import lru_cache

from catalog.file_problems import FileProblem, ProblemLog
from contracts.currencies import DEFAULT_CURRENCY
from contracts.models import Store
from pricing import models
from pricing.imports.columns.headers import named_currencies
from pricing.imports.columns.layouts import Layout, PriceFile
from pricing.imports.columns.roles import samples
from pricing.imports.tables.cells import as_written
from pricing.imports.tables.table import FileTable
from pricing.imports.values.numbers import currency_signs

_ALSO_UNITS = {"ft", "cup", "pen"}


def default_currency(price_list: models.PriceList, log: ProblemLog) -> str:
    """The currency for prices that name none: the list's if it has one, else the only store's, else USD."""
    offers = models.Offer.objects.filter(price_list=price_list.pk or 0).order_by()
    own = list(offers.values_list("currency", flat=True).distinct()[:2])
    if len(own) == 1:
        return own[0]
    stores = list(Store.objects.values_list("currency", flat=True)[:2])
    currency = stores[0] if len(stores) == 1 else DEFAULT_CURRENCY
    if own or len(stores) > 1:
        message = f"Prices that name no currency were taken to be in {currency}."
        log.warn("the currency", FileProblem(message, option="currency"))
    return currency


def check_assumption(currency: str, row: int | None, file: PriceFile) -> None:
    """Log a problem if the file hints against `currency`, which was first assumed on `row`."""
    table, layout, _, options, log = file
    if options.currency:
        return
    if "currency" in layout.columns:
        message = f"This row, and any other that names no currency, was taken to be in {currency}."
        log.warn("the currency", FileProblem(message, row, option="currency"))
    hints = _hints(table, layout)
    if hints and not any(currency in currency_signs()[hint] for hint in hints):
        message = (
            f"The file mentions {', '.join(sorted(hints))}, but not beside its prices, which would be "
            f"taken to be in {currency}. Say which currency they are in."
        )
        log.errors.append(FileProblem(message, option="currency"))


@lru_cache(maxsize=256)
def label_signs(label: str) -> tuple[str, ...]:
    """The currency signs and codes in the text that a number format shows beside a number."""
    sign = label.removesuffix(".").upper()
    if sign in currency_signs() and label not in _ALSO_UNITS:
        return (sign,)
    return tuple(sorted(named_currencies(label)))


def _hints(table: FileTable, layout: Layout) -> set[str]:
    """The currencies in the titles, the sheet's name and the ignored columns."""
    texts = [as_written(cell) for _, cells in table.titles for cell in cells]
    texts.append(table.sheet)
    for index in range(len(table.headers)):
        values = {as_written(cell).strip() for cell in samples(table.head, index)}
        if index not in layout.roles and all(value in currency_signs() for value in values):
            texts += values
    return {hint for text in texts for hint in named_currencies(text)}
