"""Exchange rates."""

from django.db import models
from django.db.models import F, Q

from catalog.fields import ExactField
from contracts.currencies import DEFAULT_CURRENCY
from contracts.fields import Dated, validate_currency


class Rate(Dated):
    """An exchange rate. Where several hold for a pair of currencies, the latest to start counts."""

    base = models.CharField(
        "from currency", max_length=3, default=DEFAULT_CURRENCY, validators=[validate_currency]
    )
    currency = models.CharField("to currency", max_length=3, validators=[validate_currency])
    rate = ExactField(help_text="What 1 of the first currency is worth in the second.")

    class Meta(Dated.Meta):
        verbose_name = "exchange rate"
        ordering = ["base", "currency", F("valid_from").desc(nulls_last=True)]
        constraints = [
            *Dated.Meta.constraints,
            models.CheckConstraint(
                condition=Q(rate__gt=0),
                name="rate_is_positive",
                violation_error_message="A rate must be above zero.",
            ),
            models.CheckConstraint(
                condition=~Q(base=F("currency")),
                name="rate_has_two_currencies",
                violation_error_message="A rate needs two different currencies.",
            ),
            models.UniqueConstraint(fields=["base", "currency", "valid_from"], name="one_rate_per_start"),
            models.UniqueConstraint(
                fields=["base", "currency"],
                condition=Q(valid_from=None),
                name="one_undated_rate",
                violation_error_message="There is already a rate with no start for these currencies.",
            ),
        ]

    def __str__(self) -> str:
        return f"1 {self.base} = {self.rate:f} {self.currency}"
