"""SQL that is written by hand, for speed or because SQLite and PostgreSQL need different words."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.expressions import RawSQL

from pricing.services.data.turns import is_busy, waiting_at_most

T = TypeVar("T")

BATCH = 2000
"""How many products are held in memory at a time."""


def batches(things: Iterable[T], size: int = BATCH) -> Iterator[list[T]]:
    """`things` in lists of at most `size`."""
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def turn_off_jit(*, connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Keep PostgreSQL from compiling a new connection's queries to machine code.

    It does that wherever it guesses that a query is dear, as it does for many joins over tables with stale
    statistics. Reading a handful of contracts then takes seconds.
    """
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off")


def with_fresh_statistics(work: Iterable[list[T]], *tables: type[models.Model]) -> Iterator[list[T]]:
    """The batches of a large write, with PostgreSQL told how `tables` have grown as it goes.

    Its own analysis sees nothing before the commit. Taking a growing list for an empty one, it would
    read all of that list for each batch.
    """
    for number, batch in enumerate(work, 1):
        yield batch
        if connection.vendor == "postgresql" and number in (1, 32) and len(batch) >= BATCH // 4:
            with connection.cursor() as cursor:
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(map(_with_foreign_keys, tables))}")


def _with_foreign_keys(model: type[models.Model]) -> str:
    columns = (str(field.column) for field in model._meta.concrete_fields if field.is_relation)
    return f"{model._meta.db_table} ({', '.join(columns)})"


def among(values: Iterable[int] | Iterable[str]) -> RawSQL:
    """The right side of an `__in` lookup for any number of ids or codes, which is quicker than a list."""
    found: list[Any] = [value for value in values if not isinstance(value, str) or is_storable(value)]
    if not found:
        return RawSQL("NULL", ())
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(found)])
    if isinstance(found[0], str):
        return RawSQL("SELECT unnest(%s::text[])", [found])
    # Not a subquery, which PostgreSQL may run once for each row of a list that it takes for empty.
    return RawSQL(",".join(f"{pk:d}" for pk in found), ())


def is_storable(text: str) -> bool:
    """Whether both databases can hold `text`.

    PostgreSQL refuses even to look for a NUL, and both refuse half a surrogate pair.
    """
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


@contextmanager
def unless_busy() -> Iterator[None]:
    """Skip the rest of a block whose write can be done without, rather than wait for another writer."""
    if connection.in_atomic_block:
        yield
        return
    try:
        with waiting_at_most(1):
            yield
    except OperationalError as error:
        if not is_busy(error):
            raise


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
    """A moment as the database's driver takes it."""
    return moment and connection.ops.adapt_datetimefield_value(moment)


def lock_objects() -> None:
    """Take the one lock of all who change objects other than offers, until the commit.

    It comes before any list's lock. On SQLite, a transaction that may write is alone already.
    """
    _lock_name("objects")


def lock_list_code(code: str) -> None:
    """Wait for other imports into a list, until the commit. The list may have no row to lock yet."""
    _lock_name(f"list {code}")


def lock_creations() -> None:
    """Wait for others who create products, units and the like, until the commit. It follows list locks."""
    _lock_name("creations")


def lock_feed() -> None:
    """Wait for others who store the feed's events, until the commit. No writer of prices takes it."""
    _lock_name("feed")


def _lock_name(name: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('tierbook'), hashtext(%s))", [name])
