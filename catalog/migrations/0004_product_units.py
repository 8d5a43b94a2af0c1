"""The links from products to their other units become a model, in the table that they already have."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("catalog", "0003_search_index")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="ProductUnit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "product",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="unit_links",
                                to="catalog.product",
                            ),
                        ),
                        (
                            "unit",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="catalog.unit",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "other unit",
                        "db_table": "catalog_product_other_units",
                        "ordering": ["pk"],
                        "default_permissions": (),
                        "unique_together": {("product", "unit")},
                    },
                ),
                migrations.AlterField(
                    model_name="product",
                    name="other_units",
                    field=models.ManyToManyField(
                        blank=True,
                        related_name="+",
                        through="catalog.ProductUnit",
                        to="catalog.unit",
                        verbose_name="also sold in",
                    ),
                ),
            ]
        )
    ]
