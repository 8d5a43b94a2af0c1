"""A change set spans several lists and any other object, and outlives the lists and products that it names."""

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models
from django.utils import timezone


def give_each_change_set_its_list(apps, schema_editor):
    alias = schema_editor.connection.alias
    change_sets = apps.get_model("pricing", "ChangeSet").objects.using(alias)
    list_change = apps.get_model("pricing", "ListChange")
    rows = change_sets.order_by("pk").values_list("pk", "price_list", "list_code", "products")
    list_change.objects.using(alias).bulk_create(
        (
            list_change(change_set_id=pk, price_list_id=own, code=code, products=count)
            for pk, own, code, count in rows
        ),
        2000,
    )
    own = list_change.objects.filter(change_set=models.OuterRef("change_set")).values("pk")
    apps.get_model("pricing", "Change").objects.using(alias).update(list_change=models.Subquery(own))


def start_the_history(apps, schema_editor):
    """Only offers were recorded until now, so a site that has anything cannot answer for earlier prices."""
    alias = schema_editor.connection.alias
    stored = apps.get_model("pricing", "PricingSettings").objects.using(alias)
    applied = apps.get_model("pricing", "ChangeSet").objects.using(alias).filter(status="applied")
    site = stored.first()
    if site and site.calculation == "deferred" and site.recalculated_at:
        applied = applied.filter(applied_at__lte=site.recalculated_at)
    applied.update(published_at=models.F("applied_at"))
    kinds = ("catalog.Product", "contracts.Store", "contracts.Customer", "pricing.PriceList", "pricing.Rule")
    if any(apps.get_model(kind).objects.using(alias).exists() for kind in kinds):
        stored.update_or_create(pk=1, defaults={"history_since": timezone.now()})


def mark_rejections(apps, schema_editor):
    """Only the Reject button took a reason, and only the API's rejection named nobody."""
    change_sets = apps.get_model("pricing", "ChangeSet").objects.using(schema_editor.connection.alias)
    rejections = ~models.Q(discard_reason="") | models.Q(discarder=None)
    change_sets.filter(rejections, status="discarded").update(rejected=True)


def check_constraints_now(apps, schema_editor):
    """PostgreSQL alters no table whose rows still wait for a deferred check."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("contracts", "0002_store_pooling"),
        ("pricing", "0003_converting_lists"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="EndedEntitlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("audience", models.CharField(db_index=True, max_length=301)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ObjectChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "section",
                    models.CharField(
                        choices=[
                            ("settings", "pricing settings"),
                            ("units", "unit"),
                            ("markets", "market"),
                            ("price_types", "price type"),
                            ("categories", "category"),
                            ("products", "product"),
                            ("stores", "store"),
                            ("groups", "customer group"),
                            ("accounts", "account"),
                            ("customers", "customer"),
                            ("rates", "exchange rate"),
                            ("price_lists", "price list"),
                            ("assignments", "assignment"),
                            ("constants", "constant"),
                            ("rules", "price rule"),
                            ("contracts", "contract"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "object_id",
                    models.BigIntegerField(
                        help_text="Null while the object is yet to be created.", null=True
                    ),
                ),
                ("label", models.TextField(help_text="What pages call the object.")),
                ("key_before", models.TextField(null=True)),
                ("key_after", models.TextField(null=True)),
                ("before", models.JSONField(null=True)),
                ("after", models.JSONField(null=True)),
                (
                    "implied",
                    models.BooleanField(
                        default=False,
                        help_text="It follows from the rest, as a new code does in all that name it. Undo passes it over.",
                    ),
                ),
                (
                    "applied_at",
                    models.DateTimeField(help_text="The change set's, repeated for the indexes.", null=True),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="changeset",
            name="contributors",
            field=models.ManyToManyField(
                help_text="Who else has mended it or sent it for approval.",
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="changeset",
            name="object_counts",
            field=models.JSONField(
                default=dict,
                help_text="By section, how many objects are added, changed, renamed and removed.",
            ),
        ),
        migrations.AddField(
            model_name="changeset",
            name="published_at",
            field=models.DateTimeField(
                help_text="When its offers reached the optimized prices, which deferred calculation delays.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="changeset",
            name="rejected",
            field=models.BooleanField(
                default=False, help_text="An approver discarded it while it awaited approval."
            ),
        ),
        migrations.AddField(
            model_name="changeset",
            name="sent_at",
            field=models.DateTimeField(
                help_text="When it was last sent for approval.", null=True, verbose_name="sent"
            ),
        ),
        migrations.AddField(
            model_name="pricingsettings",
            name="approval",
            field=models.CharField(
                choices=[
                    ("lists", "The offers of the lists that require it"),
                    ("everything", "Every change that can move a price"),
                ],
                default="lists",
                help_text="Every change takes in rules, contracts, assignments, rates, products and customers, and these settings too. Make sure that someone else may approve before you choose it.",
                max_length=20,
                verbose_name="a second person approves",
            ),
        ),
        migrations.AddField(
            model_name="pricingsettings",
            name="history_since",
            field=models.DateTimeField(
                editable=False, help_text="Before this, only changes to offers were recorded.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="change",
            name="product",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="changes",
                to="catalog.product",
            ),
        ),
        migrations.CreateModel(
            name="ListChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Names a list that is new, or has been deleted.", max_length=150
                    ),
                ),
                ("products", models.PositiveIntegerField(default=0)),
                (
                    "change_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="list_changes",
                        to="pricing.changeset",
                    ),
                ),
                (
                    "price_list",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="list_changes",
                        to="pricing.pricelist",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="change",
            name="list_change",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pricing.listchange",
            ),
        ),
        migrations.AddIndex(
            model_name="changeset",
            index=models.Index(
                condition=models.Q(("published_at", None), ("status", "applied")),
                fields=["id"],
                name="change_set_unpublished",
            ),
        ),
        migrations.AddField(
            model_name="objectchange",
            name="change_set",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="object_changes",
                to="pricing.changeset",
            ),
        ),
        migrations.AddField(
            model_name="endedentitlement",
            name="object_change",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="pricing.objectchange"
            ),
        ),
        migrations.AddIndex(
            model_name="objectchange",
            index=models.Index(fields=["section", "object_id", "applied_at"], name="object_change_id"),
        ),
        migrations.AddIndex(
            model_name="objectchange",
            index=models.Index(fields=["section", "applied_at"], name="object_change_applied"),
        ),
        migrations.AddIndex(
            model_name="objectchange",
            index=models.Index(fields=["section", "key_before", "applied_at"], name="object_change_before"),
        ),
        migrations.AddIndex(
            model_name="objectchange",
            index=models.Index(fields=["section", "key_after", "applied_at"], name="object_change_after"),
        ),
        migrations.RunPython(give_each_change_set_its_list),
        migrations.RunPython(start_the_history),
        migrations.RunPython(mark_rejections),
        migrations.RunPython(check_constraints_now),
        migrations.AlterField(
            model_name="change",
            name="list_change",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pricing.listchange",
            ),
        ),
        migrations.RemoveField(
            model_name="changeset",
            name="list_code",
        ),
        migrations.RemoveField(
            model_name="changeset",
            name="price_list",
        ),
        migrations.AddField(
            model_name="changeset",
            name="price_lists",
            field=models.ManyToManyField(
                related_name="change_sets", through="pricing.ListChange", to="pricing.pricelist"
            ),
        ),
    ]
