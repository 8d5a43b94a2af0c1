from importlib import import_module

from django.db import migrations, models

import catalog.fields

search = import_module("catalog.migrations.0003_search_index")


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0004_product_units"),
    ]

    operations = [
        migrations.RunPython(search.drop_index, search.create_index),
        migrations.AddField(
            model_name="product",
            name="pool",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="In a cart, the quantities of products with the same pool add up to reach a tier. A variant with none has its parent's.",
                max_length=150,
                validators=[catalog.fields.validate_code],
                verbose_name="quantity pool",
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="price_per",
            field=models.PositiveSmallIntegerField(
                blank=True,
                choices=[(1, "1"), (10, "10"), (100, "100"), (1000, "1,000")],
                help_text="Pages show and take prices for this many of the default unit. If blank, a variant is priced as its parent is, and any other product per 1.",
                null=True,
                verbose_name="priced per",
            ),
        ),
        migrations.AddField(
            model_name="productunit",
            name="size",
            field=catalog.fields.ExactField(
                blank=True,
                decimal_places=9,
                help_text="How many of the default unit it holds, such as 100 for a box of 100. With a size, prices are converted between the units. If blank, this unit needs prices of its own.",
                max_digits=24,
                null=True,
            ),
        ),
        migrations.AddConstraint(
            model_name="productunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("size__gt", 0)),
                name="unit_size_is_positive",
                violation_error_message="A unit's size must be more than zero.",
            ),
        ),
        migrations.RunPython(search.create_index, search.drop_index),
    ]
