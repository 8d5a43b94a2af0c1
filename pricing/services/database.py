"""The few places where SQLite and PostgreSQL need different words."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction
from django.db.models.expressions import RawSQL

T = TypeVar("T")

BATCH = 2000
"""How many products are held in memory at a time."""


def batches(things: Iterable[T], size: int = BATCH) -> Iterator[list[T]]:
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def among(values: Iterable[int] | Iterable[str]) -> RawSQL:
    """For an `__in` lookup: any number of ids or codes as one parameter."""
    found: list[Any] = [value for value in values if not isinstance(value, str) or is_storable(value)]
    if not found:
        return RawSQL("NULL", ())
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(found)])
    return RawSQL(f"SELECT unnest(%s::{'text' if isinstance(found[0], str) else 'bigint'}[])", [found])


def is_storable(text: str) -> bool:
    """PostgreSQL refuses even to look for a NUL, and both refuse half a surrogate pair."""
    return "\0" not in text and (text.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in text))


@contextmanager
def snapshot() -> Iterator[None]:
    """Let several reads see one state of the database, without waiting for a writer."""
    if connection.in_atomic_block:
        yield
        return
    with ExitStack() as stack:
        if connection.vendor == "sqlite":
            sqlite: Any = connections[DEFAULT_DB_ALIAS]
            sqlite.ensure_connection()
            stack.callback(setattr, sqlite, "transaction_mode", sqlite.transaction_mode)
            sqlite.transaction_mode = "DEFERRED"
        stack.enter_context(transaction.atomic())
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert without making model instances. Moments must have passed through `db_moment`."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    rows = list(rows)
    if not rows:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def db_moment(moment: datetime | None) -> datetime | str | None:
    return moment and connection.ops.adapt_datetimefield_value(moment)
