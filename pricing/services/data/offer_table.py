"""Reading and writing the offers table as plain rows, since model instances cost several times as much."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from catalog.numbers import MAX_DIGITS
from pricing import models
from pricing.engine.offers import Offer, all_but_price, new_offer
from pricing.services.data.database import BATCH, among, db_moment, insert_rows

_COLUMNS = [f"{name}_id" if name in ("unit", "market") else name for name in Offer._fields]
_NUMBERS = ("price", "min_quantity", "max_quantity")
_DIGITS = f".{MAX_DIGITS}g"


def read_offers(offers: QuerySet[models.Offer], *extra: str) -> Iterator[tuple[Offer, tuple[Any, ...]]]:
    """Stream `offers` in their order, each with its `extra` fields, which must be ids or text."""
    count = len(_COLUMNS)
    for rows in _fetch(offers, extra):
        yield from zip(_as_offers(rows), [row[count:] for row in rows], strict=True)


def stored_offers(list_id: int | None, product_ids: Iterable[int | None]) -> dict[int, dict[int, Offer]]:
    """The offers that these products have in a list: by product id, then by their own.

    A list or a product that is yet to be created has no id, and no offers.
    """
    found: dict[int, dict[int, Offer]] = defaultdict(dict)
    if list_id is not None:
        offers = models.Offer.objects.filter(price_list=list_id, product__in=among(filter(None, product_ids)))
        for rows in _fetch(offers, ("product_id", "pk")):
            for row, offer in zip(rows, _as_offers(rows), strict=True):
                found[row[-2]][row[-1]] = offer
    return found


def write_offers(list_id: int, gone: Sequence[int], new: Sequence[tuple[int, int | None, Offer]]) -> None:
    """Delete offers by id, then insert `(product id, offer id, offer)`. For applying a change set."""
    if gone:
        models.Offer.objects.filter(pk__in=among(gone)).delete()
    columns = ["price_list_id", "product_id", *_COLUMNS]
    rows = [
        (list_id, product_id, str(offer.price), *_to_columns(all_but_price(offer)))
        for product_id, _, offer in new
    ]
    with_ids = list(zip((pk for _, pk, _ in new), rows, strict=True))
    insert_rows(models.Offer, ["id", *columns], ((pk, *row) for pk, row in with_ids if pk))
    insert_rows(models.Offer, columns, (row for pk, row in with_ids if not pk))


@lru_cache(maxsize=4096)
def _to_columns(fields: tuple[Any, ...]) -> tuple[Any, ...]:
    """The reverse of `_from_columns`."""
    low, high, currency, unit, start, end, precedence, market, audience = fields
    quantities = str(low), None if high is None else str(high)
    return *quantities, currency, unit, db_moment(start), db_moment(end), precedence, market or None, audience


def _fetch(offers: QuerySet[models.Offer], extra: Sequence[str]) -> Iterator[list[tuple[Any, ...]]]:
    as_text = () if connection.vendor == "sqlite" else _NUMBERS
    columns = [Cast(name, TextField()) if name in as_text else name for name in _COLUMNS]
    try:
        sql, params = offers.values_list(*columns, *extra).query.sql_with_params()
    except EmptyResultSet:
        return
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while rows := cursor.fetchmany(BATCH):
            yield rows


def _as_offers(rows: list[tuple[Any, ...]]) -> list[Offer]:
    count = len(_COLUMNS)
    return [new_offer((_number(row[0]), *_from_columns(row[1:count]))) for row in rows]


def _number(stored: float | str) -> Decimal:
    """The exact number that a column holds.

    PostgreSQL's text has all nine decimals. Of SQLite's float, the first 15 digits are what went in.
    """
    return Decimal(stored.rstrip("0") if isinstance(stored, str) else format(stored, _DIGITS))


@lru_cache(maxsize=4096)
def _from_columns(stored: tuple[Any, ...]) -> tuple[Any, ...]:
    """The fields after the price, which many offers share."""
    low, high, currency, unit, start, end, precedence, market, audience = stored
    quantities = _number(low), None if high is None else _number(high)
    return *quantities, currency, unit, _moment(start), _moment(end), precedence, market or "", audience


def _moment(stored: datetime | None) -> datetime | None:
    return stored.replace(tzinfo=UTC) if stored and not stored.tzinfo else stored
