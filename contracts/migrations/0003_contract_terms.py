import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import catalog.fields
import contracts.fields


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_unit_sizes_and_pools"),
        ("contracts", "0002_store_pooling"),
        ("pricing", "0004_object_changes"),
    ]

    operations = [
        migrations.AddField(
            model_name="contract",
            name="net_prices",
            field=models.ForeignKey(
                blank=True,
                help_text="Where this list has a price, it is final: no rule or discount changes it.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="net_price_contracts",
                to="pricing.pricelist",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="renews",
            field=models.ForeignKey(
                blank=True,
                help_text="The contract that this one follows. It has no effect on prices.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="renewals",
                to="contracts.contract",
            ),
        ),
        migrations.AddField(
            model_name="store",
            name="currencies",
            field=contracts.fields.CurrenciesField(
                blank=True,
                default=list,
                help_text="Such as EUR, GBP. Prices are checked in these too. A quote may ask for any currency.",
                verbose_name="other currencies",
            ),
        ),
        migrations.AddField(
            model_name="store",
            name="list_prices",
            field=models.ForeignKey(
                blank=True,
                help_text="Shoppers see this list's price beside their own, where it is higher.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="list_price_stores",
                to="pricing.pricelist",
            ),
        ),
        migrations.AddField(
            model_name="store",
            name="markets",
            field=models.ManyToManyField(
                blank=True,
                help_text="Prices are checked in these too. A quote may ask for any market.",
                related_name="selling_stores",
                to="contracts.market",
                verbose_name="other markets",
            ),
        ),
        migrations.CreateModel(
            name="Discount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "valid_from",
                    contracts.fields.MomentField(
                        blank=True, help_text="If blank, it has always held.", null=True, verbose_name="from"
                    ),
                ),
                (
                    "valid_until",
                    contracts.fields.EndField(
                        blank=True,
                        help_text="That day is included. If blank, no end.",
                        null=True,
                        verbose_name="until",
                    ),
                ),
                (
                    "percent",
                    catalog.fields.ExactField(
                        decimal_places=9,
                        max_digits=24,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "min_quantity",
                    catalog.fields.ExactField(
                        blank=True,
                        decimal_places=9,
                        help_text="In the product's default unit. If blank, any quantity.",
                        max_digits=24,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="minimum quantity",
                    ),
                ),
                (
                    "category",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="discounts",
                        to="catalog.category",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="discounts",
                        to="contracts.contract",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="discounts",
                        to="catalog.product",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("valid_from__lt", models.F("valid_until"))),
                        name="discount_period",
                        violation_error_message="The end must come after the start.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("product", None), ("category", None), _connector="OR"),
                        name="discount_of_one_thing",
                        violation_error_message="A discount is for a product or for a category, not both.",
                    ),
                ],
            },
        ),
    ]
