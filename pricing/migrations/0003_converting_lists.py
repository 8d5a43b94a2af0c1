from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0002_job_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="pricelist",
            name="convert",
            field=models.BooleanField(
                default=False,
                help_text="Where a product has no price here in the shopper's currency, convert one that it has. This suits an account's own prices, floors and costs, but not a promotion for one country.",
                verbose_name="convert currencies",
            ),
        ),
    ]
