import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import pricing.models.downloads


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0017_feed"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Download",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "permissions",
                    models.JSONField(
                        default=list, help_text="Those that it takes to see what the file holds."
                    ),
                ),
                ("form_url", models.TextField(blank=True, help_text="The page on which it was asked for.")),
                ("created_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "path",
                    models.CharField(
                        default=pricing.models.downloads.new_path,
                        help_text="Where the storage has the file.",
                        max_length=200,
                    ),
                ),
                ("name", models.TextField(blank=True, help_text="The name that it is downloaded under.")),
                ("size", models.PositiveBigIntegerField(default=0)),
                (
                    "omissions",
                    models.JSONField(
                        default=list, help_text="The SKU and the reason of each that it cannot hold."
                    ),
                ),
                ("notes", models.JSONField(default=list)),
                (
                    "job",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="download",
                        to="pricing.job",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
