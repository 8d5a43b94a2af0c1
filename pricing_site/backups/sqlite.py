"""Backups of SQLite. Each is an ordinary database file, with a checksum in its header."""

import fcntl
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection

from pricing.services.errors import Refusal
from pricing_site.backups.base import STOP_THE_SITE, Damaged, Database, Migrations, put_in_place

# Places in a file's header, from https://www.sqlite.org/fileformat.html.
_CHANGE_COUNTER, _USER_VERSION, _VERSION_VALID_FOR, _HEADER = 24, 60, 92, 100
_SEAL = b"Tier"
_SMALLEST_PAGE = 512


class SQLite(Database):
    kind, suffix, signature = "SQLite", "sqlite3", b"SQLite format 3\0"

    def __init__(self) -> None:
        self.path = Path(connection.settings_dict["NAME"]).resolve()

    @property
    def name(self) -> str:
        return str(self.path)

    def own_files(self) -> list[Path]:
        return [Path(f"{self.path}{ending}") for ending in ("", "-wal", "-shm", "-journal")]

    def dump(self, target: Path) -> Migrations:
        if not self.path.is_file():
            raise Refusal(f"There is no database {self.path}. Is TIERBOOK_DATA_DIR that of the site?")
        with _opened(self.path) as live:
            return _copy(live, target)

    def unpack(self, backup: Path, target: Path) -> Migrations:
        shutil.copyfile(backup, target)
        if target.stat().st_size % _SMALLEST_PAGE:
            raise Damaged("it ends in the middle of a page")
        if not _check_seal(target) and (log := Path(f"{backup}-wal")).is_file():
            shutil.copyfile(log, f"{target}-wal")  # A copy of a data folder has its last changes there.
        with _opened(target) as copy:
            return _examine(copy)

    def require_idle(self) -> None:
        """Each connection keeps a lock on these files, which shows even if they are damaged."""
        connection.close()
        for path in filter(Path.is_file, self.own_files()):
            with path.open("r+b") as file:
                try:
                    fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except (BlockingIOError, PermissionError):
                    raise Refusal(f"The database is in use. {STOP_THE_SITE}") from None

    def replace(self, unpacked: Path, kept: Path) -> None:
        if not (self.path.is_file() and self._overwrite(unpacked, kept)):
            for path in filter(Path.exists, self.own_files()):
                shutil.move(path, f"{kept}{path.name.removeprefix(self.path.name)}")
            shutil.move(unpacked, arrived := self.path.with_suffix(".restored"))
            put_in_place(arrived, self.path)

    def _overwrite(self, unpacked: Path, kept: Path) -> bool:
        """Replace the pages in one transaction, which is safe for whoever opens the file meanwhile.

        Says whether it could: a database that is damaged must be moved aside instead.
        """
        copy = unpacked.with_name("replaced")
        try:
            with _opened(self.path) as live:
                live.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
                _copy(live, copy)
                put_in_place(copy, kept)
                with _opened(unpacked) as source:
                    source.backup(live)
        except Damaged:
            return False
        return True


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            yield database
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise Damaged(error) from None
        raise Refusal(f"SQLite failed: {error}.") from None
    except UnicodeDecodeError:
        raise Damaged("its list of tables is unreadable") from None


def _copy(source: sqlite3.Connection, target: Path) -> Migrations:
    with _opened(target) as copy:
        source.backup(copy)
        migrations = _examine(copy)
    _seal(target)
    return migrations


def _examine(database: sqlite3.Connection) -> Migrations:
    """Check every page and index of a copy, and make it one file with no log beside it."""
    database.execute("PRAGMA journal_mode = DELETE")
    [verdict] = database.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise Damaged(verdict.splitlines()[-1])
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'django_migrations'").fetchone():
        return set()
    return set(database.execute("SELECT app, name FROM django_migrations"))


def _seal(path: Path) -> None:
    """Store a checksum, for SQLite's own check does not notice a changed digit.

    The seal is a value of the change counter, so a file that someone edits with SQLite is no longer sealed.
    """
    fields = {_CHANGE_COUNTER: _SEAL, _VERSION_VALID_FOR: _SEAL, _USER_VERSION: _checksum(path)}
    with path.open("r+b") as file:
        for place, value in fields.items():
            file.seek(place)
            file.write(value)


def _check_seal(path: Path) -> bool:
    """Whether the file has a seal. One that it no longer matches is damage."""
    with path.open("rb") as file:
        header = file.read(_HEADER)
    if not header.startswith(_SEAL, _CHANGE_COUNTER):
        return False
    if not header.startswith(_checksum(path), _USER_VERSION):
        raise Damaged("it does not match its checksum")
    return True


def _checksum(path: Path) -> bytes:
    total = 0
    with path.open("rb") as file:
        file.seek(_HEADER)
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total.to_bytes(4)
