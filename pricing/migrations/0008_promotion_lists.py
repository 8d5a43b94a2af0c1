from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0007_min_margin_and_orders"),
    ]

    operations = [
        migrations.AddField(
            model_name="pricelist",
            name="promotion",
            field=models.BooleanField(
                default=False,
                help_text="Wherever it is assigned, it gives the price only where it is cheaper than the shopper's other lists. It never raises a price, and never fills a gap.",
            ),
        ),
    ]
