from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0015_offer_scope_indexes"),
    ]

    operations = [
        migrations.AddField(
            model_name="changeset",
            name="price_counts",
            field=models.JSONField(
                help_text="How many prices are raised, lowered and so on, by moment. Null if they were not counted.",
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="change",
            name="kinds",
            field=models.CharField(
                help_text="The kinds of its price changes, such as raised.", max_length=60
            ),
        ),
    ]
