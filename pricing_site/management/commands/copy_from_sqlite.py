"""Copying a whole site from SQLite to PostgreSQL.

`dumpdata` and `loaddata` will not do: they cut times to milliseconds, after which a change set no longer
matches its offers, and they save a million offers one by one.
"""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandParser
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.recorder import MigrationRecorder
from django.db.utils import ConnectionHandler

from pricing.management.base import PricingCommand
from pricing.services.data.database import batches, insert_rows
from pricing.services.errors import Refusal
from pricing_site.demo import is_empty

Table = type[models.Model]


class Command(PricingCommand):
    help = "Copy everything, history and users included, into the empty PostgreSQL database of DATABASE_URL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", nargs="?", type=Path, default=settings.SQLITE["NAME"], help="default: %(default)s"
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if connection.vendor != "postgresql":
            raise Refusal("Set DATABASE_URL to the PostgreSQL database to copy into.")
        if not file.is_file():
            raise Refusal(f"There is no file {file}.")
        sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": file}
        source = ConnectionHandler({"default": sqlite})["default"]
        with closing(source), transaction.atomic():
            if User.objects.exists() or not is_empty():
                raise Refusal("The PostgreSQL database is not empty. Copy into a new one.")
            if _migrations(source, file) != set(MigrationRecorder(connection).applied_migrations()):
                raise Refusal("The two databases are at different versions. Run `migrate` on each first.")
            source.cursor().execute("BEGIN")  # One state of the file, whoever else has it open.
            tables = [each for each in apps.get_models(include_auto_created=True) if not each._meta.proxy]
            flush = connection.ops.sql_flush(no_style(), [table._meta.db_table for table in tables])
            connection.ops.execute_sql_flush(flush)
            for table in tables:
                if rows := _copy(table, source):
                    self.stderr.write(f"{rows:>12,} {table._meta.db_table}", style_func=str)
            _continue_ids(tables, source)
            connection.cursor().execute("ANALYZE")
        self.stdout.write(f"Everything in {file} is copied. The file itself is unchanged.")


def _migrations(source: BaseDatabaseWrapper, path: Path) -> set[tuple[str, str]]:
    try:
        with source.cursor() as cursor:
            cursor.execute("SELECT app, name FROM django_migrations")
            return set(cursor.fetchall())
    except DatabaseError as error:
        raise Refusal(f"{path} is not a Tierbook database: {error}.") from None


def _copy(table: Table, source: BaseDatabaseWrapper) -> int:
    columns = [str(field.column) for field in table._meta.concrete_fields]
    count = 0
    for rows in batches(_rows(table, source)):
        insert_rows(table, columns, rows)
        count += len(rows)
    return count


def _rows(table: Table, source: BaseDatabaseWrapper) -> Iterator[list[Any]]:
    fields = table._meta.concrete_fields
    documents = [(at, field) for at, field in enumerate(fields) if isinstance(field, models.JSONField)]
    query = table._base_manager.order_by().values_list(*(field.attname for field in fields)).query
    for values in query.get_compiler(connection=source).results_iter(chunked_fetch=True):
        row = list(values)
        for at, field in documents:
            if row[at] is not None or not field.null:
                row[at] = connection.ops.adapt_json_value(row[at], field.encoder)
        yield row


def _continue_ids(tables: list[Table], source: BaseDatabaseWrapper) -> None:
    """From the highest id ever given, so that none of a deleted offer is given again."""
    with source.cursor() as old, connection.cursor() as new:
        old.execute("SELECT name, seq FROM sqlite_sequence WHERE seq > 0")
        highest = dict(old.fetchall())
        for table in tables:
            if (name := table._meta.db_table) in highest:
                sequence = [name, table._meta.pk.column, highest[name]]
                new.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", sequence)
