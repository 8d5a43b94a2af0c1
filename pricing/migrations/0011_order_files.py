import django.db.models.deletion
import django.db.models.manager
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0010_shoppers_of_findings"),
    ]

    operations = [
        migrations.CreateModel(
            name="OrderFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("loaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "digest",
                    models.CharField(
                        help_text="Of its lines with no order number, which the same lines again replace.",
                        max_length=64,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "default_permissions": (),
            },
        ),
        migrations.AlterModelManagers(
            name="orderline",
            managers=[
                ("with_replaced", django.db.models.manager.Manager()),
            ],
        ),
        migrations.RemoveField(
            model_name="orderline",
            name="file_digest",
        ),
        migrations.AddField(
            model_name="orderline",
            name="file",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="lines",
                to="pricing.orderfile",
            ),
        ),
        migrations.AddField(
            model_name="orderline",
            name="replaced_by",
            field=models.ForeignKey(
                help_text="The line is kept so that removing that file brings it back.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="pricing.orderfile",
            ),
        ),
    ]
