"""A stored report of who buys what under a given margin."""

from decimal import Decimal
from fractions import Fraction

from django.conf import settings
from django.db import models

from catalog.fields import CODE_LENGTH, ExactField
from catalog.models import Product
from pricing.engine.margins import margin, round_cost
from pricing.engine.price_basis import PriceBasis


class MarginReport(models.Model):
    """One user's report. It counts only once `finished_at` is set, and lasts until their next one does."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    under = ExactField(help_text="The margin, in percent, that its prices are under.")
    at = models.DateTimeField(help_text="The moment whose prices it has.")
    started_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    roster = models.JSONField(
        help_text="For each bit of a mask: its store's code and name, and its audience."
    )
    products = models.PositiveIntegerField(default=0, help_text="How many were judged.")
    uncosted = models.JSONField(default=list, help_text="The SKUs that have a price but no cost for it.")
    unanswered = models.JSONField(default=list, help_text="The names of the lists whose providers failed.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Margins under {self.under}%"


class MarginShoppers(models.Model):
    """The shoppers who pay a price. Many of a report's rows share one."""

    report = models.ForeignKey(MarginReport, models.CASCADE, related_name="shopper_sets")
    mask = models.TextField(help_text="In hexadecimal. Its bit n stands for number n of the report's roster.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.mask


class MarginRow(models.Model):
    """One price that is under a report's margin: of a product, for some quantities and some shoppers."""

    report = models.ForeignKey(MarginReport, models.CASCADE, related_name="rows", db_index=False)
    product = models.ForeignKey(Product, models.CASCADE, related_name="+", db_constraint=False)
    shoppers = models.ForeignKey(MarginShoppers, models.DO_NOTHING, related_name="+")
    currency = models.CharField(max_length=3)
    market = models.CharField(max_length=CODE_LENGTH, blank=True, help_text="Blank where it does not matter.")
    unit = models.CharField(max_length=CODE_LENGTH)
    per = models.PositiveIntegerField(help_text="How many of the unit pages show the price for.")
    min_quantity = ExactField()
    max_quantity = ExactField(null=True)
    price = models.TextField(help_text="A decimal. A computed one may have more digits than a column holds.")
    cost = models.TextField(help_text="A fraction, since a converted cost is not rounded.")
    rank = models.FloatField(help_text="About the margin. It only puts the rows in order.")

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["report", "rank", "id"], name="margin_row_rank")]

    def __str__(self) -> str:
        return f"{self.product} at {self.price}"

    @property
    def margin(self) -> Fraction | None:
        return margin(Decimal(self.price), Fraction(self.cost))

    @property
    def basis(self) -> PriceBasis:
        return PriceBasis(self.per, self.unit)

    @property
    def rounded_cost(self) -> Decimal:
        return round_cost(Fraction(self.cost), self.currency, self.per)
