"""The kept effect of a change set, and the mark by which mending puts it out of date."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0012_margins_and_acceptances"),
    ]

    operations = [
        migrations.CreateModel(
            name="Impact",
            fields=[
                (
                    "change_set",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="pricing.changeset",
                    ),
                ),
                ("worked_out_at", models.DateTimeField()),
                (
                    "applied_before",
                    models.PositiveIntegerField(help_text="How many change sets had been applied by then."),
                ),
                ("mended_at", models.DateTimeField(help_text="The change set's, as it was then.", null=True)),
                (
                    "orders_mark",
                    models.TextField(help_text="Stands for the past orders that were replayed.", null=True),
                ),
                ("summary", models.TextField()),
                ("products", models.BinaryField(default=b"")),
                ("moves", models.BinaryField(default=b"")),
                ("margins", models.BinaryField(default=b"")),
                ("shoppers", models.BinaryField(default=b"")),
                ("opens", models.BinaryField(default=b"")),
                ("closes", models.BinaryField(default=b"")),
                ("accounts", models.BinaryField(default=b"")),
                ("categories", models.BinaryField(default=b"")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="changeset",
            name="mended_at",
            field=models.DateTimeField(null=True, verbose_name="mended"),
        ),
    ]
