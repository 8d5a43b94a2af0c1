"""Offers as tables that import back unchanged. `writing` makes files of them."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from itertools import groupby
from operator import attrgetter, itemgetter
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from catalog.numbers import decimals, plain
from contracts.dates import local_moment
from pricing import models
from pricing.engine.money import write_amount
from pricing.engine.offers import Offer
from pricing.exports.writing import ExportCell, ExportTable
from pricing.imports.columns.headers import YEAR
from pricing.imports.columns.parts import Part
from pricing.imports.tables.limits import MAX_COLUMNS
from pricing.imports.values.notation import BoundedCache
from pricing.models.packing import unpack_offers
from pricing.services.data.database import BATCH, batches
from pricing.services.data.filters import left_out
from pricing.services.data.offer_table import read_offers
from pricing.services.errors import Refusal

_FIRST = ["sku", "name", "currency", "unit"]
_LAST = ["valid_from", "valid_until", "precedence", "market", "audience"]
_last_fields = attrgetter(*_LAST)
_MAX_BREAKS = MAX_COLUMNS - len(_FIRST) - len(_LAST) - 2
_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_NO_LIMIT = Decimal("Infinity")
_Range = tuple[Decimal, Decimal]


class _ExportedProduct(NamedTuple):
    sku: str
    name: str
    list_code: tuple[str, ...]
    """Empty, unless the export is of several lists."""
    offers: list[Offer]


def export_offers(offers: QuerySet[models.Offer], *, wide: bool = False) -> ExportTable:
    """A table of offers: one row each or, if `wide`, one column for each range of quantities.

    Too many ranges are refused. Offers of several lists get a last column, `price_list`.
    """
    first = offers.order_by().values_list("price_list", flat=True)[:1]
    several = any(offers.exclude(price_list=pk).exists() for pk in first)
    lists = ["price_list__code"] if several else []
    found = read_offers(offers.order_by("product__sku", *lists), "product__sku", "product__name", *lists)
    products = (
        _ExportedProduct(key[0], key[1], key[2:], [offer for offer, _ in rows])
        for key, rows in groupby(found, itemgetter(1))
    )
    return _table(products, wide, ["price_list"] if several else [])


def export_part(
    offers: QuerySet[models.Offer], whole: QuerySet[models.Offer], *, wide: bool = False
) -> ExportTable:
    """`export_offers` for what a filter kept of `whole`. If it left any out, a last column says so."""
    table, others = export_offers(offers, wide=wide), left_out(offers, whole)
    if not others.exists():
        return table
    siblings = offers.filter(price_list=OuterRef("price_list"), product=OuterRef("product"))
    part = Part.SOME_OFFERS if others.filter(Exists(siblings)).exists() else Part.SOME_PRODUCTS
    return ExportTable([*table.headers, part.value], ([*row, None] for row in table.rows))


def export_optimized(price_list: models.PriceList, *, wide: bool = False) -> ExportTable:
    """A table of a list's optimized prices, which are those that quotes read now."""
    rows = models.OptimizedPrices.objects.filter(price_list=price_list).order_by("product__sku")
    found = rows.values_list("product__sku", "product__name", "offers").iterator(chunk_size=BATCH)
    products = (_ExportedProduct(sku, name, (), unpack_offers(offers)) for sku, name, offers in found)
    return _table(products, wide, [])


def _table(products: Iterable[_ExportedProduct], wide: bool, extra: list[str]) -> ExportTable:
    if wide:
        rows = _spooled(_sparse_rows(products))
        prices = [_break_header(ends) for ends in next(rows)] or ["price"]
    else:
        rows, prices = _long_rows(products), ["min_quantity", "max_quantity", "price"]
    return ExportTable([*_FIRST, *prices, *_LAST, *extra], rows)


def _conditions(offer: Offer) -> tuple[Any, ...]:
    start, end = offer.valid_from or _EARLIEST, offer.valid_until or _LATEST
    return offer.currency, offer.unit, offer.market, offer.audience, start, end, -offer.precedence


def _break(offer: Offer) -> _Range:
    return offer.min_quantity, _NO_LIMIT if offer.max_quantity is None else offer.max_quantity


def _in_order(offers: list[Offer]) -> list[Offer]:
    return sorted(offers, key=lambda offer: (_conditions(offer), _break(offer), offer.price))


def _last_cells(values: tuple[Any, ...]) -> list[ExportCell]:
    start, end, *others = values
    return [local_moment(start), local_moment(end, end=True), *others]


def _price(offer: Offer) -> Decimal:
    return Decimal(write_amount(offer.price, offer.currency))


def _long_rows(products: Iterable[_ExportedProduct]) -> Iterator[Sequence[ExportCell]]:
    last = BoundedCache(_last_cells)
    number: BoundedCache[Decimal | None, Decimal | None] = BoundedCache(
        lambda n: None if n is None else Decimal(plain(n))
    )
    for sku, name, list_code, offers in products:
        for offer in _in_order(offers):
            low, high = number[offer.min_quantity], number[offer.max_quantity]
            first = sku, name, offer.currency, offer.unit
            yield [*first, low, high, _price(offer), *last[_last_fields(offer)], *list_code]


_SparseRow = tuple[list[ExportCell], dict[_Range, Decimal], list[ExportCell]]


def _sparse_rows(products: Iterable[_ExportedProduct]) -> Iterator[_SparseRow]:
    """One row for offers that differ only in quantities, and another for each that repeats a range."""
    last = BoundedCache(_last_cells)
    for sku, name, list_code, offers in products:
        for _, (first, *others) in groupby(_in_order(offers), _conditions):
            rows = [{_break(first): _price(first)}]
            for offer in others:
                if _break(offer) in rows[-1]:
                    rows.append({})
                next(row for row in rows if _break(offer) not in row)[_break(offer)] = _price(offer)
            before: list[ExportCell] = [sku, name, first.currency, first.unit]
            after = [*last[_last_fields(first)], *list_code]
            for prices in rows:
                yield before, prices, after


def _spooled(rows: Iterable[_SparseRow]) -> Iterator[Any]:
    """All the breaks, and then the rows. They wait on disk, so that both come from one reading."""
    breaks: set[_Range] = set()
    with TemporaryFile() as store:
        for batch in batches(rows):
            breaks.update(*(prices for _, prices, _ in batch))
            if len(breaks) > _MAX_BREAKS:
                raise Refusal(
                    f"These offers have more than {_MAX_BREAKS:,} different quantity ranges, too many for a "
                    "column each. Export fewer products, or one row a tier."
                )
            pickle.dump(batch, store)
        columns = sorted(breaks)
        yield columns
        end = store.tell()
        store.seek(0)
        while store.tell() < end:
            for first, prices, last in pickle.load(store):
                yield [*first, *map(prices.get, columns), *last]


def _break_header(ends: _Range) -> str:
    """`price 1-9`: with a word in front, so that a spreadsheet does not make a date of it."""
    low, high = map(_break_end, ends)
    return f"price {low}+" if ends[1] == _NO_LIMIT else f"price {low}-{high}"


def _break_end(quantity: Decimal) -> str:
    """A quantity for a header, with a trailing zero where 1.125 could pass for a thousand or 2030 a year."""
    text = plain(quantity)
    return f"{text}.0" if YEAR.fullmatch(text) else f"{text}0" if decimals(quantity) == 3 else text
