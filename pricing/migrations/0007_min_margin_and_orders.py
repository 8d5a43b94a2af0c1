import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import catalog.fields


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("contracts", "0003_contract_terms"),
        ("pricing", "0006_cost_permission"),
    ]

    operations = [
        migrations.AddField(
            model_name="pricingsettings",
            name="min_margin",
            field=catalog.fields.ExactField(
                blank=True,
                decimal_places=9,
                help_text="A price is flagged if less than this percentage of it is left after the cost. It needs a cost list.",
                max_digits=24,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="minimum margin (%)",
            ),
        ),
        migrations.CreateModel(
            name="OrderLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "order",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="The order's number. Lines that share one are one cart, and a line with none stands alone.",
                        max_length=150,
                    ),
                ),
                (
                    "file_digest",
                    models.CharField(
                        blank=True,
                        editable=False,
                        help_text="Tells the file of a line with no order number, so that loading it again replaces it.",
                        max_length=64,
                    ),
                ),
                ("placed_at", models.DateTimeField(blank=True, null=True, verbose_name="date")),
                (
                    "unit",
                    models.CharField(blank=True, help_text="If blank, the default unit.", max_length=150),
                ),
                ("quantity", catalog.fields.ExactField(decimal_places=9, max_digits=24)),
                ("currency", models.CharField(blank=True, help_text="If blank, the store's.", max_length=3)),
                (
                    "price_paid",
                    catalog.fields.ExactField(
                        blank=True,
                        decimal_places=9,
                        help_text="For one of the unit.",
                        max_digits=24,
                        null=True,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="order_lines",
                        to="contracts.account",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="order_lines",
                        to="contracts.customer",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="order_lines",
                        to="catalog.product",
                    ),
                ),
                (
                    "store",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="order_lines",
                        to="contracts.store",
                    ),
                ),
            ],
            options={
                "verbose_name": "past order line",
            },
        ),
    ]
