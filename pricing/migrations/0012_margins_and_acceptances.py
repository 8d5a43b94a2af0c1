import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import catalog.fields


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("pricing", "0011_order_files"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MarginReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "under",
                    catalog.fields.ExactField(
                        decimal_places=9,
                        help_text="The margin, in percent, that its prices are under.",
                        max_digits=24,
                    ),
                ),
                ("at", models.DateTimeField(help_text="The moment whose prices it has.")),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "roster",
                    models.JSONField(
                        help_text="For each bit of a mask: its store's code and name, and its audience."
                    ),
                ),
                ("products", models.PositiveIntegerField(default=0, help_text="How many were judged.")),
                (
                    "uncosted",
                    models.JSONField(
                        default=list, help_text="The SKUs that have a price but no cost for it."
                    ),
                ),
                (
                    "unanswered",
                    models.JSONField(
                        default=list, help_text="The names of the lists whose providers failed."
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="MarginShoppers",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "mask",
                    models.TextField(
                        help_text="In hexadecimal. Its bit n stands for number n of the report's roster."
                    ),
                ),
                (
                    "report",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shopper_sets",
                        to="pricing.marginreport",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Acceptance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=32)),
                ("fingerprint", models.CharField(max_length=32)),
                ("reason", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "acceptance of a warning",
                "verbose_name_plural": "acceptances of warnings",
                "default_permissions": ("add", "delete"),
                "constraints": [
                    models.UniqueConstraint(fields=("key", "fingerprint"), name="one_acceptance")
                ],
            },
        ),
        migrations.CreateModel(
            name="MarginRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                (
                    "market",
                    models.CharField(blank=True, help_text="Blank where it does not matter.", max_length=150),
                ),
                ("unit", models.CharField(max_length=150)),
                (
                    "per",
                    models.PositiveIntegerField(help_text="How many of the unit pages show the price for."),
                ),
                ("min_quantity", catalog.fields.ExactField(decimal_places=9, max_digits=24)),
                ("max_quantity", catalog.fields.ExactField(decimal_places=9, max_digits=24, null=True)),
                (
                    "price",
                    models.TextField(
                        help_text="A decimal. A computed one may have more digits than a column holds."
                    ),
                ),
                ("cost", models.TextField(help_text="A fraction, since a converted cost is not rounded.")),
                ("rank", models.FloatField(help_text="About the margin. It only puts the rows in order.")),
                (
                    "product",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="catalog.product",
                    ),
                ),
                (
                    "report",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rows",
                        to="pricing.marginreport",
                    ),
                ),
                (
                    "shoppers",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pricing.marginshoppers",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["report", "rank", "id"], name="margin_row_rank")],
            },
        ),
    ]
