"""Making a backup and restoring one. Each checks what it will put in place, and keeps what that replaces."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from pricing.services.errors import Refusal, some
from pricing_site.backups.base import Damaged, Database, Migrations, put_in_place, scratch_folder
from pricing_site.backups.postgresql import PostgreSQL
from pricing_site.backups.sqlite import SQLite

_DATABASES: dict[str, type[Database]] = {"sqlite": SQLite, "postgresql": PostgreSQL}
_FIRST_MIGRATIONS = {(app, "0001_initial") for app in ("catalog", "contracts", "pricing")}


def back_up(path: Path) -> Path | None:
    """Write the database to `path`. Gives the new name of the file that was there, if one was."""
    database = _DATABASES[connection.vendor]()
    with _explaining(f"Cannot write {path}", "The database is damaged, so no backup was made"):
        path = _apart_from_the_site(path, database)
        with scratch_folder(path.parent) as folder:
            if not database.dump(folder / "new") >= _FIRST_MIGRATIONS:
                raise Refusal(f"The database {database.name} holds no Tierbook site, so no backup was made.")
            previous = _keep_previous(path, folder) if path.exists() else None
            put_in_place(folder / "new", path)
    return previous


def restore(path: Path, *, confirm: Callable[[str], None]) -> Path | None:
    """Replace the database by the backup at `path`. Gives the file that keeps what it held, if anything.

    `confirm` is given the database's name once the backup has proved sound, and raises to stop.
    """
    database = _DATABASES[connection.vendor]()
    with (
        _explaining(f"Cannot restore {path}", f"{path} is damaged or cut short, so nothing was restored"),
        scratch_folder(settings.DATA_DIR) as folder,
    ):
        path = _apart_from_the_site(path, database)
        _check_kind(path, database)
        _check_version(path, database.unpack(path, folder / "unpacked"))
        database.require_idle()
        confirm(database.name)
        database.require_idle()
        kept = _place_to_keep(database)
        database.replace(folder / "unpacked", kept)
    return kept if kept.exists() else None


@contextmanager
def _explaining(failure: str, damage: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal(f"{failure}: {error.strerror or error}.") from None
    except Damaged as error:
        raise Refusal(f"{damage}: {error}.") from None


def _apart_from_the_site(path: Path, database: Database) -> Path:
    """The real path of a backup, which by no name or link is a file that the site runs on."""
    path = Path(os.path.realpath(path.expanduser()))
    for own in (*database.own_files(), settings.DATA_DIR / "secret_key"):
        if path == own or (path.exists() and own.exists() and path.samefile(own)):
            raise Refusal(f"{path} is part of the live site. Name another file.")
    if path.exists() and not path.is_file():
        raise Refusal(f"{path} is not a file. Name one, such as backup.{database.suffix}.")
    return path


def _keep_previous(path: Path, folder: Path) -> Path:
    """Give the file a second name, so that there is no moment at which `path` is missing."""
    try:
        os.link(path, folder / "previous")
    except OSError:
        shutil.copyfile(path, folder / "previous")  # Some disks have no links.
    put_in_place(folder / "previous", previous := path.with_name(f"{path.name}.previous"))
    return previous


def _check_kind(path: Path, database: Database) -> None:
    with path.open("rb") as file:
        start = file.read(100)
    if not start:
        raise Refusal(f"{path} is empty, so nothing was restored.")
    kind = next((each.kind for each in _DATABASES.values() if start.startswith(each.signature)), None)
    if kind is None:
        raise Refusal(f"{path} is not a Tierbook backup, so nothing was restored.")
    if kind != database.kind:
        advice = "Use `copy_from_sqlite` to move it" if kind == SQLite.kind else "Set DATABASE_URL first"
        raise Refusal(f"{path} is a backup of {kind}, and this site runs on {database.kind}. {advice}.")


def _check_version(path: Path, applied: Migrations) -> None:
    if not applied >= _FIRST_MIGRATIONS:
        raise Refusal(f"{path} is not a Tierbook backup, so nothing was restored.")
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(squashed for each in on_disk.values() for squashed in each.replaces)}
    if unknown := sorted(f"{app}.{name}" for app, name in applied - known):
        raise Refusal(
            f"{path} is from a newer version of Tierbook, with {some(unknown)}. Install that first."
        )


def _place_to_keep(database: Database) -> Path:
    folder: Path = settings.DATA_DIR / "replaced"
    folder.mkdir(mode=0o700, exist_ok=True)
    moment = f"{timezone.localtime():%Y-%m-%d-%H%M%S}"
    names = (folder / f"{moment}{f'-{n}' if n > 1 else ''}.{database.suffix}" for n in count(1))
    return next(name for name in names if not name.exists())
