"""Named locks that die with their process, and so tell dead work from slow work.

PostgreSQL keeps them as advisory locks of the connection that does the work. All who use one SQLite
database are on one machine, where they lock files beside it.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.files import locks
from django.db import Error, connection

_IS_GRANTED = """
    SELECT 1 FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND objsubid = 1
    AND ((classid::bigint << 32) | objid::bigint) = %s
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


@contextmanager
def holding(name: str) -> Iterator[None]:
    """Wait for the lock, and hold it whatever transactions begin and end meanwhile."""
    if connection.vendor == "sqlite":
        _path(name).parent.mkdir(exist_ok=True)
        with _path(name).open("ab") as file:
            locks.lock(file, locks.LOCK_EX)
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_number(name)])
    try:
        yield
    finally:
        _unlock(name)


@contextmanager
def holding_if_free(name: str) -> Iterator[bool]:
    """Hold the lock unless another process does, and say which. Never waits."""
    if connection.vendor == "sqlite":
        _path(name).parent.mkdir(exist_ok=True)
        with _path(name).open("ab") as file:
            yield locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [_number(name)])
        [is_ours] = cursor.fetchone()
    try:
        yield is_ours
    finally:
        if is_ours:
            _unlock(name)


def is_held(name: str) -> bool:
    """Whether any process holds the lock. Never waits, and writes nothing."""
    if connection.vendor == "sqlite":
        try:
            with _path(name).open("rb") as file:
                return not locks.lock(file, locks.LOCK_SH | locks.LOCK_NB)
        except FileNotFoundError:
            return False
    with connection.cursor() as cursor:
        cursor.execute(_IS_GRANTED, [_number(name)])
        return cursor.fetchone() is not None


def retire(name: str) -> None:
    """Clear away a lock that will guard nothing again."""
    if connection.vendor == "sqlite":
        _path(name).unlink(missing_ok=True)


def _unlock(name: str) -> None:
    with suppress(Error), connection.cursor() as cursor:  # A lost connection has let go already.
        cursor.execute("SELECT pg_advisory_unlock(%s)", [_number(name)])


def _path(name: str) -> Path:
    return Path(f"{connection.settings_dict['NAME']}-locks") / name


def _number(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])
