"""Jobs store the registered name of their kind, in place of a function's dotted path."""

from django.db import migrations, models

NAMES = {
    "pricing.imports.jobs.import_upload": "import_upload",
    "pricing.imports.jobs.plan_upload": "plan_upload",
    "pricing.services.change_sets.change_jobs._approve": "approve_change_set",
    "pricing.services.change_sets.change_jobs._submit": "submit_change_set",
    "pricing.services.change_sets.change_jobs._undo": "undo_change_set",
    "pricing.services.change_sets.review._screen_job": "screen_change_set",
    "pricing.services.editing.bulk._draft_job": "draft_bulk_change",
}


def store_names(apps, schema_editor):
    jobs = apps.get_model("pricing", "Job").objects.using(schema_editor.connection.alias)
    for path, name in NAMES.items():
        jobs.filter(work=path).update(work=name)


def store_paths(apps, schema_editor):
    jobs = apps.get_model("pricing", "Job").objects.using(schema_editor.connection.alias)
    for path, name in NAMES.items():
        jobs.filter(work=name).update(work=path)


class Migration(migrations.Migration):
    dependencies = [("pricing", "0001_initial")]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="work",
            field=models.CharField(help_text="The registered name of its kind.", max_length=200),
        ),
        migrations.RunPython(store_names, store_paths),
    ]
