"""The site's pricing settings."""

from datetime import datetime, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from catalog.fields import ExactField
from pricing.engine.assignments import Combining
from pricing.models.lists import PriceList


class PricingSettings(models.Model):
    """The site's one row of settings."""

    class Calculation(models.TextChoices):
        IMMEDIATE = "immediate", "Immediate: shoppers see a change at once"
        DEFERRED = "deferred", "Deferred: shoppers see it after the next recalculation"

    class Approval(models.TextChoices):
        LISTS = "lists", "The offers of the lists that require it"
        EVERYTHING = "everything", "Every change that can move a price"

    combining = models.CharField(
        "combining of lists",
        max_length=20,
        choices={Combining.PRIORITY.value: "By priority", Combining.LOWEST.value: "By lowest price"},
        default=Combining.PRIORITY.value,
        help_text="By priority, the highest list holds the price until a lower one has a higher tier.",
    )
    calculation = models.CharField(max_length=20, choices=Calculation, default=Calculation.IMMEDIATE)
    interval_minutes = models.PositiveIntegerField(
        "minutes between recalculations",
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(366 * 24 * 60)],
        help_text="Used when calculation is deferred.",
    )
    cost_list = models.ForeignKey(
        PriceList,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="A price under the one in this list is flagged as below cost.",
    )
    min_margin = ExactField(
        "minimum margin (%)",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text="A price is flagged if less than this percentage of it is left after the cost. "
        "It needs a cost list.",
    )
    approval = models.CharField(
        "a second person approves",
        max_length=20,
        choices=Approval,
        default=Approval.LISTS,
        help_text="Every change takes in rules, contracts, assignments, rates, products and customers, and "
        "these settings too. Make sure that someone else may approve before you choose it.",
    )
    history_since = models.DateTimeField(
        null=True, editable=False, help_text="Before this, only changes to offers were recorded."
    )
    recalculated_at = models.DateTimeField(null=True, editable=False)
    checked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "pricing settings"
        constraints = [models.CheckConstraint(condition=Q(pk=1), name="one_row_of_settings")]

    def __str__(self) -> str:
        return "Pricing settings"

    @classmethod
    def load(cls) -> "PricingSettings":
        """The stored settings or, until some are saved, the defaults."""
        return cls.objects.select_related("cost_list").first() or cls(pk=1)

    @classmethod
    def record(cls, **times: datetime) -> None:
        """Note when something ran, without touching what a user may be editing."""
        cls.objects.update_or_create(pk=1, defaults=times)

    @property
    def is_deferred(self) -> bool:
        return self.calculation == self.Calculation.DEFERRED

    @property
    def approves_everything(self) -> bool:
        return self.approval == self.Approval.EVERYTHING

    def next_run(self, now: datetime) -> datetime:
        """When the worker recalculates next."""
        if self.recalculated_at is None:
            return now
        return max(now, self.recalculated_at + timedelta(minutes=self.interval_minutes))
