import json
from datetime import datetime
from itertools import islice

import django.db.models.deletion
from django.db import migrations, models
from django.utils import timezone


def store_price_dates(apps, schema_editor):
    """Note the coming dates of the optimized prices that are already stored."""
    price_date, now = apps.get_model("pricing", "PriceDate"), timezone.now()
    # Of all that is packed, only a moment or an audience holds a colon.
    prices = apps.get_model("pricing", "OptimizedPrices").objects.filter(offers__contains=":")
    dates = (
        price_date(price_list_id=list_id, product_id=product_id, audience=audience, moment=moment)
        for list_id, product_id, packed in prices.values_list("price_list", "product", "offers").iterator()
        for audience, moment in _dates(packed)
        if moment > now
    )
    while batch := list(islice(dates, 2000)):
        price_date.objects.bulk_create(batch)


def _dates(packed):
    """The audience with each start and end. An offer that has none of those stops after its unit."""
    return {
        (offer[9], datetime.fromisoformat(text))
        for offer in json.loads(packed)
        for text in offer[5:7]
        if text
    }


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("pricing", "0016_price_counts"),
    ]

    operations = [
        migrations.CreateModel(
            name="FeedEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(help_text="The id that readers get.", max_length=32)),
                ("at", models.DateTimeField(db_index=True)),
                ("cause", models.CharField(max_length=20)),
                ("names", models.TextField(help_text="Its products and shoppers, as JSON.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="FeedNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("cause", models.CharField(max_length=20)),
                ("affected", models.TextField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PriceDate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("moment", models.DateTimeField(db_index=True)),
                ("audience", models.CharField(blank=True, max_length=301)),
                (
                    "price_list",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pricing.pricelist",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="catalog.product",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["price_list", "product", "moment"], name="price_date_of_product")
                ],
            },
        ),
        migrations.RunPython(store_price_dates, migrations.RunPython.noop),
    ]
