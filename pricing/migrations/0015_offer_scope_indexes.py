from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("contracts", "0003_contract_terms"),
        ("pricing", "0014_close_tiers"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("market__isnull", False)), fields=["market"], name="offer_market"
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(fields=["currency"], name="offer_currency"),
        ),
    ]
