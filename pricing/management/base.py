"""What the commands share: their base class, and reading and writing the files that they name."""

import codecs
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, cast
from uuid import uuid4

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from contracts.dates import read_moment
from pricing.exports.writing import CONTENT_TYPES, ExportTable, file_chunks
from pricing.services.errors import Refusal
from pricing.services.quoting import ShopperRequest
from pricing.services.schema import read_json


class PricingCommand(BaseCommand):
    """A command that reports a refusal or a database error on standard error, and exits with failure."""

    requires_system_checks = ["providers"]

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except DatabaseError as error:
            raise CommandError(_database_trouble(error)) from error

    def write_json(self, data: Any) -> None:
        self.stdout.write(
            json.dumps(data, indent=2, ensure_ascii=False).encode(errors="backslashreplace").decode()
        )

    def warn(self, message: str) -> None:
        self.stderr.write(message, style_func=self.style.WARNING)

    @property
    def takes_bytes(self) -> bool:
        """Whether standard output is a file or a pipe, rather than a terminal or a caller's text."""
        return hasattr(self.stdout, "buffer") and not self.stdout.isatty()

    @contextmanager
    def output_file(self, path: Path | None) -> Iterator[IO[bytes]]:
        """A file to write, which goes to `path` or else to standard output, if the block ends well."""
        with replacing(path) if path else TemporaryFile() as file:
            yield file
            if not path:
                self._print_file(file)

    def _print_file(self, file: IO[bytes]) -> None:
        """Copy a file to standard output, without the byte-order mark that only spreadsheets want."""
        file.seek(0)
        if file.read(len(codecs.BOM_UTF8)) != codecs.BOM_UTF8:
            file.seek(0)
        if self.takes_bytes:
            shutil.copyfileobj(file, cast(IO[bytes], self.stdout.buffer))
        else:
            for line in file:
                self.stdout.write(line.decode(), ending="")
        self.stdout.flush()


def add_shopper_options(parser: CommandParser) -> None:
    for name in ShopperRequest.model_fields:
        parser.add_argument(f"--{name.replace('_', '-')}")


def shopper_options(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ShopperRequest.model_fields}


def json_file(path: str) -> Any:
    """The JSON in a file, or with `-` on standard input."""
    try:
        return read_json(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes())
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None


def moment_or_now(text: str | None, option: str) -> datetime:
    try:
        return read_moment(text) or timezone.now()
    except ValueError as error:
        raise Refusal(f"{option}: {error}.") from None


def require_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("The database is not up to date. Run the command `migrate` first.")


def _database_trouble(error: DatabaseError) -> str:
    try:
        require_migrated()
    except Refusal as refusal:
        return str(refusal)
    except DatabaseError:
        return f"The database cannot be reached: {error}"
    return f"The database refused: {error}"


@contextmanager
def input_file(path: str) -> Iterator[IO[bytes]]:
    """The file at `path`, or with `-` standard input, open and seekable."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if not file.seekable():
                source, file = file, stack.enter_context(TemporaryFile())
                shutil.copyfileobj(source, file)
        except OSError as error:
            raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
        yield file


def file_kind(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in CONTENT_TYPES:
        raise Refusal(f"The name {path} must end in .csv or .xlsx.")
    return kind


def write_file(path: Path, table: ExportTable) -> None:
    """Write a table as CSV or XLSX."""
    kind = file_kind(path)
    with replacing(path) as file:
        file.writelines(file_chunks(table, kind))


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `path` only if the block ends well."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise Refusal(f"Cannot write {path}: it is a folder or a device.")
    unfinished = Path(f"{target}.{uuid4().hex[:8]}.part")
    try:
        with unfinished.open("xb") as file:
            yield file
        unfinished.replace(target)
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if os.path.isfile(unfinished):
            unfinished.unlink()
