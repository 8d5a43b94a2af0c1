"""The offers table in bulk. Model instances would cost several times as much as the rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet

from catalog.numbers import MAX_DIGITS, plain
from pricing import models
from pricing.engine.offers import Offer
from pricing.services.database import BATCH, among, db_moment, insert_rows

_COLUMNS = [f"{name}_id" if name in ("unit", "market") else name for name in Offer._fields]


def read_offers(offers: QuerySet[models.Offer], *extra: str) -> Iterator[tuple[Offer, tuple[Any, ...]]]:
    """Stream `offers` in their order, each with its `extra` fields, which must be ids or text."""
    try:
        sql, params = offers.values_list(*_COLUMNS, *extra).query.sql_with_params()
    except EmptyResultSet:
        return
    count = len(_COLUMNS)
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while rows := cursor.fetchmany(BATCH):
            for row in rows:
                yield _offer(*row[:count]), row[count:]


def stored_offers(list_id: int | None, product_ids: Iterable[int | None]) -> dict[int, dict[int, Offer]]:
    """The offers that these products have in a list: by product id, then by their own.

    A list or a product that is yet to be created has no id, and no offers.
    """
    found: dict[int, dict[int, Offer]] = defaultdict(dict)
    if list_id is not None:
        offers = models.Offer.objects.filter(price_list=list_id, product__in=among(filter(None, product_ids)))
        for offer, (product_id, pk) in read_offers(offers, "product_id", "pk"):
            found[product_id][pk] = offer
    return found


def write_offers(list_id: int, gone: Sequence[int], new: Sequence[tuple[int, int | None, Offer]]) -> None:
    """Delete offers by id, then insert `(product id, offer id, offer)`. For `changes.apply` alone."""
    if gone:
        models.Offer.objects.filter(pk__in=among(gone)).delete()
    columns = ["price_list_id", "product_id", *_COLUMNS]
    changed = ((pk, list_id, product_id, *_row(offer)) for product_id, pk, offer in new if pk)
    insert_rows(models.Offer, ["id", *columns], changed)
    added = ((list_id, product_id, *_row(offer)) for product_id, pk, offer in new if not pk)
    insert_rows(models.Offer, columns, added)


def _row(offer: Offer) -> tuple[Any, ...]:
    start, end, precedence, market, audience = offer[5:]
    return (
        *offer[:5],
        start and db_moment(start),
        end and db_moment(end),
        precedence,
        market or None,
        audience,
    )


def _offer(
    price: Any,
    low: Any,
    high: Any,
    currency: str,
    unit: str,
    start: datetime | None,
    end: datetime | None,
    precedence: int,
    market: str | None,
    audience: str,
) -> Offer:
    return Offer(
        _number(price),
        _number(low),
        None if high is None else _number(high),
        currency,
        unit,
        start and _moment(start),
        end and _moment(end),
        precedence,
        market or "",
        audience,
    )


@lru_cache(maxsize=8192)
def _number(stored: float | Decimal) -> Decimal:
    """SQLite hands back an integer or a float, whose first 15 digits are the number that went in."""
    return Decimal(plain(stored) if isinstance(stored, Decimal) else f"{stored:.{MAX_DIGITS}g}")


def _moment(stored: datetime) -> datetime:
    return stored if stored.tzinfo else stored.replace(tzinfo=UTC)
