"""The currency of prices that name none, and the one that a number format shows."""

from functools import lru_cache

from catalog.file_problems import FileProblem, ProblemLog
from contracts.currencies import DEFAULT_CURRENCY
from contracts.models import Store
from pricing import models
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.values.currencies import named_currencies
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


def note_assumption(currency: str, row: int | None, file: PriceFile) -> None:
    """Warn if a file that has a column of currencies left it blank, first on `row`."""
    _, layout, _, options, log = file
    if "currency" in layout.columns and not options.currency:
        message = f"This row, and any other that names no currency, was taken to be in {currency}."
        log.warn("the currency", FileProblem(message, row, option="currency"))


@lru_cache(maxsize=256)
def label_signs(label: str) -> tuple[str, ...]:
    """The currency signs and codes in the text that a number format shows beside a number."""
    sign = label.removesuffix(".").upper()
    if sign in currency_signs() and label not in _ALSO_UNITS:
        return (sign,)
    return tuple(sorted(named_currencies(label)))
