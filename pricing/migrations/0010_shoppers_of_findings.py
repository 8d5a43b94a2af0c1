import django.db.models.deletion
from django.db import migrations, models


def ask_for_a_check(apps, schema_editor):
    """The stored findings are for fewer shoppers, and lack their keys. They stay until they are replaced."""
    database = schema_editor.connection.alias
    if apps.get_model("catalog", "Product").objects.using(database).exists():
        apps.get_model("pricing", "Recheck").objects.using(database).create()


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0009_upload_kinds"),
    ]

    operations = [
        migrations.CreateModel(
            name="ShopperSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=32, unique=True)),
                ("count", models.PositiveIntegerField()),
                ("audiences", models.JSONField(help_text="Such as account:acme. Blank stands for guests.")),
                ("named", models.JSONField(help_text="The first few audiences.")),
                ("stores", models.TextField(help_text="Their ids, each between commas.")),
                ("contracts", models.TextField(help_text="Their ids, each between commas.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="finding",
            name="fingerprint",
            field=models.CharField(db_default="", help_text="Stands for its prices.", max_length=32),
        ),
        migrations.AddField(
            model_name="finding",
            name="key",
            field=models.CharField(
                db_default="", help_text="Stands for its cause, from check to check.", max_length=32
            ),
        ),
        migrations.AddField(
            model_name="finding",
            name="waiting",
            field=models.BooleanField(db_default=False, help_text="It comes with the next recalculation."),
        ),
        migrations.AlterField(
            model_name="finding",
            name="kind",
            field=models.CharField(
                choices=[
                    ("gap", "Missing range"),
                    ("unpriced", "No price"),
                    ("rule_gap", "No rule in force"),
                    ("overlap", "Overlap"),
                    ("never_used", "Never used"),
                    ("price_rises", "Price rises"),
                    ("below_cost", "Below cost"),
                    ("hidden_breaks", "Hidden breaks"),
                    ("ignored_step", "Ignored step"),
                    ("low_margin", "Low margin"),
                    ("free", "Price is zero"),
                    ("above_public", "Above the public price"),
                    ("currency_differs", "List lacks a currency"),
                    ("never_wins", "List never wins"),
                    ("dead_path", "Path never taken"),
                    ("unused_audience", "Unused price code"),
                    ("scope_widens", "Terms spread"),
                    ("unchecked", "Not checked"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddField(
            model_name="finding",
            name="shoppers",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="findings",
                to="pricing.shopperset",
            ),
        ),
        migrations.RunPython(ask_for_a_check, migrations.RunPython.noop),
    ]
