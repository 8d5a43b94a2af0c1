"""Taking turns to write, so that web requests which wait for a lock cannot hold every thread.

A request takes one of its process's few places with its first statement that writes or locks, and keeps it
to the end. It gives up if there is no place, or if the lock does not come in time. It has then committed
nothing, for once a request has committed a write, it waits as long as a command or a worker does.
"""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, transaction

RETRY_SECONDS = 5
"""How long a program that was turned away is asked to wait."""
_TAKES_LOCKS = re.compile(r"\b(INSERT|UPDATE|DELETE|BEGIN IMMEDIATE|pg_advisory_xact_lock)\b")
_LOCK_NOT_AVAILABLE = "55P03"


class Busy(OperationalError):
    """There is no place for one more writer."""


def is_busy(error: BaseException | None) -> bool:
    """Whether `error` comes of giving up the wait for another writer."""
    if error is None:
        return False
    return (
        isinstance(error, Busy)
        or getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")
        or getattr(error, "sqlstate", "") == _LOCK_NOT_AVAILABLE
        or is_busy(error.__cause__ or error.__context__)
    )


class Places:
    """The places of a process's writers. When all are taken, others queue only while the queue moves."""

    STUCK_AFTER = 1.0
    """Seconds with no writer done and one waiting for a lock, after which the queue is turned away."""
    SLOW_AFTER = 30.0
    """The same where none waits for a lock, as when several passwords are being hashed."""
    FORGOTTEN_AFTER = 5.0
    """Seconds with nobody in want of a place, after which the queue is given another chance."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._changed = threading.Condition()
        self._moved_at = self._wanted_at = float("-inf")
        self._locking_since: list[float] = []

    def take(self) -> None:
        with self._changed:
            while not self._free:
                now = time.monotonic()
                if now > self._wanted_at + self.FORGOTTEN_AFTER:
                    self._moved_at = now
                self._wanted_at = now
                blocked_at = max(self._moved_at, min(self._locking_since, default=now))
                if now > blocked_at + self.STUCK_AFTER or now > self._moved_at + self.SLOW_AFTER:
                    raise Busy("Too many others are waiting to write.")
                self._changed.wait(0.1)
            self._free -= 1

    @contextmanager
    def locking(self) -> Iterator[None]:
        """Around a statement that may have to wait for a lock."""
        with self._changed:
            self._locking_since.append(since := time.monotonic())
        try:
            yield
        finally:
            with self._changed:
                self._locking_since.remove(since)

    def give_back(self, *, served: bool) -> None:
        with self._changed:
            self._free += 1
            # After one that gave up, the lock is likely still held: newcomers should not find out anew.
            self._moved_at = time.monotonic() if served else float("-inf")
            self._changed.notify_all()


class Turn:
    """One request's turn to write. It sees each of the request's statements, as an execute wrapper."""

    def __init__(self, places: Places) -> None:
        self.has_written = False
        """Whether it has committed a write."""
        self._places = places
        self._has_place = self._gave_up = False

    def __enter__(self) -> "Turn":
        connection.execute_wrappers.append(self)
        return self

    def __exit__(self, *error: object) -> None:
        connection.execute_wrappers.remove(self)
        if self._has_place:
            self._places.give_back(served=not self._gave_up)

    def take_place(self) -> None:
        if not self._has_place:
            self._places.take()
            self._has_place = True

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        if not _TAKES_LOCKS.search(sql):
            return execute(sql, *arguments)
        self.take_place()
        try:
            with self._places.locking():
                if self.has_written:
                    return execute(sql, *arguments)
                if connection.in_atomic_block:
                    self._watch_transaction()
                    return execute(sql, *arguments)
                with waiting_at_most(settings.TIERBOOK_WRITE_WAIT):
                    result = execute(sql, *arguments)
        except OperationalError as error:
            self._gave_up |= is_busy(error)
            raise
        self.has_written = not sql.startswith("BEGIN")
        return result

    def _watch_transaction(self) -> None:
        """Learn of its commit, and limit its waits. Rolling back to a savepoint undoes both together."""
        if not any(callback == self._committed for _, callback, *_ in connection.run_on_commit):
            transaction.on_commit(self._committed)
            if connection.vendor == "postgresql":
                _run(f"SET LOCAL lock_timeout = {_shorter(_limit(), settings.TIERBOOK_WRITE_WAIT)}")

    def _committed(self) -> None:
        self.has_written = True


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Limit each wait for a lock, outside a transaction. A shorter limit that is in force already stays."""
    change = "PRAGMA busy_timeout" if connection.vendor == "sqlite" else "SET lock_timeout"
    usual = _limit()
    _run(f"{change} = {_shorter(usual, seconds)}")
    try:
        yield
    finally:
        _run(f"{change} = {usual}")


def giving_way() -> AbstractContextManager[None]:
    """Limit a request's waits though it has written, for a job that it can leave to the worker instead.

    Not on SQLite, where queueing the job would wait for the same lock.
    """
    in_request = any(isinstance(wrapper, Turn) for wrapper in connection.execute_wrappers)
    if in_request and connection.vendor == "postgresql" and not connection.in_atomic_block:
        return waiting_at_most(settings.TIERBOOK_WRITE_WAIT)
    return nullcontext()


@contextmanager
def out_of_turn() -> Iterator[None]:
    """Let a reader write with no place, for a block that takes no lock which anyone holds for long."""
    usual = connection.execute_wrappers
    connection.execute_wrappers = [wrapper for wrapper in usual if not isinstance(wrapper, Turn)]
    try:
        yield
    finally:
        connection.execute_wrappers = usual


def _limit() -> int:
    """How many milliseconds the connection waits for a lock. On PostgreSQL, 0 is for ever."""
    postgresql = "SELECT setting FROM pg_settings WHERE name = 'lock_timeout'"
    return int(_run("PRAGMA busy_timeout" if connection.vendor == "sqlite" else postgresql).fetchone()[0])


def _shorter(limit: int, seconds: float) -> int:
    wanted = max(1, int(seconds * 1000))
    return min(limit or wanted, wanted)


def _run(sql: str) -> Any:
    """On the driver's own connection, which no wrapper sees."""
    connection.ensure_connection()
    with connection.wrap_database_errors:
        return connection.connection.execute(sql)
