"""What backing up and restoring ask of a database, and the handling of files that both share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

Migrations = set[tuple[str, str]]
"""Each as its app and name."""

STOP_THE_SITE = "Stop `tierbook serve`, every worker and any other program that has it open, then try again."


class Damaged(Exception):
    """A database or a backup that cannot be read whole. The message is the database's own."""


class Database(ABC):
    """The site's database. Its methods raise `Damaged`, or else a `Refusal`."""

    kind: str
    suffix: str
    signature: bytes
    """How each of its backups begins."""

    @property
    @abstractmethod
    def name(self) -> str:
        """Which one it is, for a person who is asked whether to replace it."""

    def own_files(self) -> list[Path]:
        """The files that are part of it."""
        return []

    @abstractmethod
    def dump(self, target: Path) -> Migrations:
        """Write one state of it to a new file, and read that back. Gives what it has applied."""

    @abstractmethod
    def unpack(self, backup: Path, target: Path) -> Migrations:
        """Read all of a backup into a new file that `replace` takes. Gives what it has applied."""

    @abstractmethod
    def require_idle(self) -> None:
        """Refuse if another process uses it."""

    @abstractmethod
    def replace(self, unpacked: Path, kept: Path) -> None:
        """Put all of a backup in its place, or nothing. What it held, if anything, goes to `kept`."""


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A private folder for unfinished files, on the disk that they are meant for."""
    with TemporaryDirectory(prefix=".tierbook-", dir=parent) as folder:
        yield Path(folder)


def put_in_place(finished: Path, path: Path) -> None:
    """Rename a file, for its owner's eyes only, so that not even a power cut leaves a part of it."""
    finished.chmod(0o600)
    _flush(finished)
    finished.replace(path)
    _flush(path.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
