"""The shop's revision: a value that every write to what quotes read replaces, in its own transaction.

Triggers do the replacing, so a write through the ORM or by hand counts as much as a change set does. The
marks are random, not counted, so that a restored backup never meets a revision that meant something else.

SQLite has one writer at a time, and one mark. On PostgreSQL one row would make every writer wait for the
longest import. So there each transaction adds a mark and deletes those that no other is deleting, and the
revision is all the marks that are left.
"""

from typing import Any
from uuid import uuid4

from django.db import connection, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from pricing import models
from pricing.services.data.objects import TABLES

Revision = frozenset[str]

_MARKS = models.RevisionMark._meta.db_table
_POSTGRESQL_FUNCTION = f"""
CREATE OR REPLACE FUNCTION pricing_revise() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('tierbook.revised', true) IS DISTINCT FROM 'yes' THEN
        PERFORM set_config('tierbook.revised', 'yes', true);
        DELETE FROM {_MARKS} WHERE mark IN (SELECT mark FROM {_MARKS} FOR UPDATE SKIP LOCKED);
        INSERT INTO {_MARKS} VALUES (gen_random_uuid());
    END IF;
    RETURN NULL;
END $$"""


def read_revision() -> Revision:
    """The revision that this connection sees. It is empty while nothing may be kept."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT mark FROM {_MARKS}")
        return frozenset(mark for (mark,) in cursor.fetchall())


def watched_tables() -> set[str]:
    """The tables whose writes replace the revision: those of the objects, and the optimized prices."""
    parts = (part.model for table in TABLES.values() for part in table.parts.values())
    watched = [
        *(table.model for table in TABLES.values()),
        *parts,
        models.RuleReference,
        models.OptimizedPrices,
    ]
    return {model._meta.db_table for model in watched}


def suspend_revisions(*, using: str, plan: list[Any], **_: Any) -> None:
    """Before migrating, take the marks away: SQLite drops the triggers of a table that it remakes."""
    if plan and _MARKS in connections[using].introspection.table_names():
        models.RevisionMark.objects.using(using).all().delete()


def resume_revisions(*, using: str, **_: Any) -> None:
    """After migrating, give every watched table the triggers that it lacks, and start a revision."""
    database = connections[using]
    tables = set(database.introspection.table_names())
    if _MARKS not in tables:
        return
    create_triggers = _sqlite_triggers if database.vendor == "sqlite" else _postgresql_triggers
    with transaction.atomic(using):
        create_triggers(database, watched_tables() & tables)
        marks = models.RevisionMark.objects.using(using)
        if not marks.exists():
            marks.create(mark=str(uuid4()))


def _sqlite_triggers(database: BaseDatabaseWrapper, tables: set[str]) -> None:
    with database.cursor() as cursor:
        for table in sorted(tables):
            for event in ("insert", "update", "delete"):
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS revise_{table}_{event} AFTER {event} ON {table} "
                    f"BEGIN UPDATE {_MARKS} SET mark = hex(randomblob(16)); END"
                )


def _postgresql_triggers(database: BaseDatabaseWrapper, tables: set[str]) -> None:
    with database.cursor() as cursor:
        cursor.execute(_POSTGRESQL_FUNCTION)
        cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'revise'")
        for table in sorted(tables - {name for (name,) in cursor.fetchall()}):
            cursor.execute(
                f"CREATE TRIGGER revise AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION pricing_revise()"
            )
