"""Offers as they were entered, and the optimized prices that quotes read."""

from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.timezone import get_default_timezone

from catalog.fields import CODE_LENGTH, ExactField
from catalog.models import Product, Unit
from contracts.currencies import DEFAULT_CURRENCY
from contracts.fields import Dated, validate_currency
from contracts.models import Market
from pricing.engine import offers as engine
from pricing.engine.offers import show_offer
from pricing.models.lists import TIER_MODES, PriceList


class Offer(Dated):
    """An offer as it was entered. Only applying a change set writes one."""

    price_list = models.ForeignKey(PriceList, models.CASCADE, related_name="offers", db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="offers")
    price = ExactField(help_text="For one unit. Zero is a price.")
    min_quantity = ExactField("minimum quantity", default=Decimal(0))
    max_quantity = ExactField(
        "maximum quantity", null=True, blank=True, help_text="That quantity is included. If blank, no limit."
    )
    currency = models.CharField(max_length=3, default=DEFAULT_CURRENCY, validators=[validate_currency])
    # `apply` holds it to the product's own units, which is stricter than the database could be.
    unit = models.ForeignKey(
        Unit, models.PROTECT, to_field="code", related_name="+", db_index=False, db_constraint=False
    )
    precedence = models.IntegerField(default=0, help_text="A higher precedence wins, whatever the price.")
    market = models.ForeignKey(
        Market,
        models.PROTECT,
        to_field="code",
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="If blank, all markets.",
    )
    audience = models.CharField(
        max_length=2 * CODE_LENGTH + 1,
        blank=True,
        help_text="If blank, everyone. Otherwise such as group:trade, account:acme or loyalty:gold.",
    )

    class Meta(Dated.Meta):
        permissions = [("view_cost", "Can view costs and margins")]
        indexes = [
            models.Index(fields=["price_list", "product"], name="offer_list_product"),
            models.Index(
                fields=["price_list", "valid_from"], condition=Q(valid_from__isnull=False), name="offer_start"
            ),
            models.Index(
                fields=["price_list", "valid_until"], condition=Q(valid_until__isnull=False), name="offer_end"
            ),
            models.Index(fields=["audience"], condition=Q(audience__gt=""), name="offer_audience"),
            models.Index(fields=["market"], condition=Q(market__isnull=False), name="offer_market"),
            models.Index(fields=["currency"], name="offer_currency"),
        ]
        constraints = [
            *Dated.Meta.constraints,
            models.CheckConstraint(condition=Q(price__gte=0), name="offer_price"),
            models.CheckConstraint(condition=Q(min_quantity__gte=0), name="offer_minimum"),
            models.CheckConstraint(condition=Q(max_quantity__gte=F("min_quantity")), name="offer_maximum"),
        ]

    def __str__(self) -> str:
        return show_offer(self.as_value(), get_default_timezone())

    def as_value(self) -> engine.Offer:
        return engine.Offer(
            price=self.price,
            min_quantity=self.min_quantity,
            max_quantity=self.max_quantity,
            currency=self.currency,
            unit=self.unit_id,
            valid_from=self.valid_from,
            valid_until=self.valid_until,
            precedence=self.precedence,
            market=self.market_id or "",
            audience=self.audience,
        )


class PerListAndProduct(models.Model):
    """A row that is derived from one product's offers in one list.

    Its links have no database constraint: the offers' have been checked, and checking again slows an
    import.
    """

    price_list = models.ForeignKey(
        PriceList, models.CASCADE, related_name="+", db_index=False, db_constraint=False
    )
    product = models.ForeignKey(Product, models.CASCADE, related_name="+", db_constraint=False)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["price_list", "product"], name="one_%(class)s")]

    def __str__(self) -> str:
        return f"{self.product} in {self.price_list}"


class OptimizedPrices(PerListAndProduct):
    """What quotes read: all of a product's optimized offers in a list, in one row."""

    tier_mode = models.CharField(max_length=20, choices=TIER_MODES)
    offers = models.TextField(help_text="See pricing.models.packing.")


class StalePrices(PerListAndProduct):
    """Marks optimized prices that wait for the next recalculation."""
