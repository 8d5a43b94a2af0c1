"""A trigram index for catalog.search, where the database can have one.

SQLite drops a table's triggers when a migration remakes the table, so one that alters Product must run
`drop_index` before and `create_index` after.
"""

from contextlib import suppress

from django.db import DatabaseError, migrations, transaction

ADD = "INSERT INTO catalog_search (rowid, sku, name) VALUES (new.id, new.sku, new.name);"
REMOVE = "INSERT INTO catalog_search (catalog_search, rowid, sku, name) VALUES ('delete', old.id, old.sku, old.name);"
CREATE = {
    "sqlite": [
        "CREATE VIRTUAL TABLE catalog_search USING fts5(sku, name, content='catalog_product', content_rowid='id', tokenize='trigram', columnsize=0)",
        "INSERT INTO catalog_search (catalog_search) VALUES ('rebuild')",
        f"CREATE TRIGGER catalog_search_insert AFTER INSERT ON catalog_product BEGIN {ADD} END",
        f"CREATE TRIGGER catalog_search_delete AFTER DELETE ON catalog_product BEGIN {REMOVE} END",
        f"CREATE TRIGGER catalog_search_update AFTER UPDATE OF sku, name ON catalog_product BEGIN {REMOVE} {ADD} END",
    ],
    "postgresql": [
        "CREATE EXTENSION IF NOT EXISTS pg_trgm",
        "CREATE INDEX catalog_search ON catalog_product USING gin (UPPER(sku::text) gin_trgm_ops, UPPER(name::text) gin_trgm_ops)",
    ],
}
DROP = {
    "sqlite": [
        *(f"DROP TRIGGER IF EXISTS catalog_search_{event}" for event in ("insert", "delete", "update")),
        "DROP TABLE IF EXISTS catalog_search",
    ],
    "postgresql": ["DROP INDEX IF EXISTS catalog_search"],
}


def create_index(apps, schema_editor):
    """Without FTS5 or the right to use pg_trgm, searching is only slower."""
    connection = schema_editor.connection
    with suppress(DatabaseError), transaction.atomic(connection.alias):
        for statement in CREATE[connection.vendor]:
            schema_editor.execute(statement)


def drop_index(apps, schema_editor):
    for statement in DROP[schema_editor.connection.vendor]:
        schema_editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("catalog", "0002_built_in_units")]
    operations = [migrations.RunPython(create_index, drop_index)]
