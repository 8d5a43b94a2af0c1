"""The trigram index again, over text without its case and accents, as catalog.folding gives it.

SQLite drops a table's triggers when a migration remakes the table, so one that alters Product must run this
module's `drop_index` before and its `create_index` after.
"""

from contextlib import suppress
from importlib import import_module

from django.db import DatabaseError, migrations, transaction

earlier = import_module("catalog.migrations.0003_search_index")
drop_index = earlier.drop_index

ADD = "INSERT OR REPLACE INTO catalog_search (rowid, sku, name) VALUES (new.id, tierbook_fold(new.sku), tierbook_fold(new.name));"
REMOVE = "DELETE FROM catalog_search WHERE rowid = old.id;"
CREATE = {
    "sqlite": [
        "CREATE VIRTUAL TABLE catalog_search USING fts5(sku, name, tokenize='trigram', columnsize=0)",
        "INSERT INTO catalog_search (rowid, sku, name) SELECT id, tierbook_fold(sku), tierbook_fold(name) FROM catalog_product",
        f"CREATE TRIGGER catalog_search_insert AFTER INSERT ON catalog_product BEGIN {ADD} END",
        f"CREATE TRIGGER catalog_search_delete AFTER DELETE ON catalog_product BEGIN {REMOVE} END",
        f"CREATE TRIGGER catalog_search_update AFTER UPDATE OF sku, name ON catalog_product BEGIN {REMOVE} {ADD} END",
    ],
    "postgresql": [
        "CREATE EXTENSION IF NOT EXISTS pg_trgm",
        "CREATE INDEX catalog_search ON catalog_product USING gin (tierbook_fold(sku) gin_trgm_ops, tierbook_fold(name) gin_trgm_ops)",
    ],
}

BARE = r"normalize(regexp_replace(normalize($1, NFKD), '[\u0300-\u036f\u0591-\u05bd\u064b-\u065f]', '', 'g'), NFC)"
PLAIN = "replace(replace(replace(translate({}, 'ςøłđ\u0131\u2019\u2044', '\u03c3oldi''/'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe')"
FOLDS = [
    PLAIN.format(f'lower({BARE} COLLATE "und-x-icu") COLLATE "C"'),
    PLAIN.format(f'lower({BARE}) COLLATE "C"'),
]
"""The best first. Without ICU, the database's locale says which letters have a lower case."""
FUNCTION = """CREATE OR REPLACE FUNCTION tierbook_fold(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
SELECT CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C") ELSE {} END $$"""


def create_function(apps, schema_editor):
    """SQLite is given its function by each connection."""
    connection = schema_editor.connection
    if connection.vendor != "postgresql":
        return
    for body in FOLDS:
        with suppress(DatabaseError), transaction.atomic(connection.alias):
            schema_editor.execute(FUNCTION.format(body))
            schema_editor.execute("SELECT tierbook_fold('É')")
            return
    schema_editor.execute(FUNCTION.format('lower($1) COLLATE "C"'))


def drop_function(apps, schema_editor):
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("DROP FUNCTION tierbook_fold")


def create_index(apps, schema_editor):
    """Without FTS5 or the right to use pg_trgm, searching is only slower."""
    connection = schema_editor.connection
    with suppress(DatabaseError), transaction.atomic(connection.alias):
        for statement in CREATE[connection.vendor]:
            schema_editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("catalog", "0005_unit_sizes_and_pools")]
    operations = [
        migrations.RunPython(drop_index, earlier.create_index),
        migrations.RunPython(create_function, drop_function),
        migrations.RunPython(create_index, drop_index),
    ]
