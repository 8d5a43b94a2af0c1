"""The table of pricing.services.data.revision, which makes its triggers after each migration."""

from django.db import migrations, models


def drop_triggers(apps, schema_editor):
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("DROP FUNCTION IF EXISTS pricing_revise CASCADE")
        return
    with schema_editor.connection.cursor() as cursor:
        cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'revise_*'")
        for (name,) in cursor.fetchall():
            cursor.execute(f"DROP TRIGGER {name}")


class Migration(migrations.Migration):
    dependencies = [("pricing", "0004_object_changes")]
    operations = [
        migrations.CreateModel(
            name="RevisionMark",
            fields=[("mark", models.CharField(max_length=36, primary_key=True, serialize=False))],
        ),
        migrations.RunPython(migrations.RunPython.noop, drop_triggers),
    ]
