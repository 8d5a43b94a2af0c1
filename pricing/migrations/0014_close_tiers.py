import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("pricing", "0013_impact"),
    ]

    operations = [
        migrations.CreateModel(
            name="CloseTiers",
            fields=[
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="catalog.product",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
