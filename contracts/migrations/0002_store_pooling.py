from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="store",
            name="pooling",
            field=models.CharField(
                choices=[
                    ("line", "Each line on its own"),
                    ("product", "The lines of one product together"),
                    ("variants", "A product and all its variants together"),
                ],
                default="line",
                help_text="Which lines of a cart add up to reach a tier. Products that share a pool always do.",
                max_length=20,
                verbose_name="quantity for a tier",
            ),
        ),
    ]
