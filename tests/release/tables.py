"""A whole database as JSON that loads on both SQLite and PostgreSQL."""

from datetime import datetime

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone


def dump_tables():
    """The rows of a SQLite database, with the migrations that shaped its tables."""
    loader = MigrationExecutor(connection).loader
    with connection.cursor() as cursor:
        cursor.execute("SELECT name, seq FROM sqlite_sequence")
        last_ids = dict(cursor.fetchall())
    tables = {}
    for name, model in sorted(_models(loader.project_state()).items()):
        columns = [field.attname for field in model._meta.local_concrete_fields]
        rows = list(model._base_manager.order_by("pk").values_list(*columns))
        if rows and name not in ("django_session", "pricing_revisionmark"):
            tables[name] = {"last_id": last_ids.get(name), "columns": columns, "rows": rows}
    return {"stored_at": timezone.now(), "migrations": loader.graph.leaf_nodes(), "tables": tables}


def restore_tables(stored):
    """Bring an empty database as far as the stored migrations, and fill it as if it were stored just now.

    Uploads and jobs expire, so the moments at which things were done, in the columns named `…_at`, are
    all moved on by the time that has passed. The dates of prices stay.
    """
    models = _models(MigrationExecutor(connection).migrate(list(map(tuple, stored["migrations"]))))
    age = timezone.now() - datetime.fromisoformat(stored["stored_at"])

    def prepared(field, value):
        value = field.to_python(value)
        if value and field.name.endswith("_at"):
            value += age
        return field.get_db_prep_save(value, connection)

    quoted = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor:
        for name in stored["tables"]:
            cursor.execute(f"DELETE FROM {quoted(name)}")  # Migrations add rows, such as the built-in units.
        for name, table in stored["tables"].items():
            fields = [models[name]._meta.get_field(column) for column in table["columns"]]
            columns, marks = (
                ", ".join(quoted(field.column) for field in fields),
                ", ".join(["%s"] * len(fields)),
            )
            rows = [[prepared(*pair) for pair in zip(fields, row, strict=True)] for row in table["rows"]]
            cursor.executemany(f"INSERT INTO {quoted(name)} ({columns}) VALUES ({marks})", rows)
            if table["last_id"] and connection.vendor == "sqlite":
                cursor.execute(
                    "UPDATE sqlite_sequence SET seq = %s WHERE name = %s", [table["last_id"], name]
                )
            elif table["last_id"]:
                cursor.execute(
                    "SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [name, table["last_id"]]
                )


def _models(state):
    """By table, the models as the migrations left them, whatever today's are like."""
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if not model._meta.proxy}
