"""Price lists and their schedules."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models

from catalog.fields import Coded
from contracts.dates import show_period
from contracts.fields import Dated
from pricing.engine.offers import TierMode

TIER_MODES = {TierMode.LOWEST.value: "Lowest price", TierMode.NEAREST.value: "Nearest tier"}


class FormulaOperand(Coded):
    """Something that a formula names by its code, in quotes."""

    class Meta(Coded.Meta):
        abstract = True

    def clean(self) -> None:
        if "'" in self.code or '"' in self.code:
            raise ValidationError(
                {"code": "This code cannot hold a quotation mark, since formulas quote it."}
            )


def validate_provider(name: str) -> None:
    if name not in settings.TIERBOOK_PROVIDERS:
        raise ValidationError(f"The site has no provider named “{name}”.")


class PriceList(FormulaOperand):
    """A named set of offers."""

    active = models.BooleanField(default=True)
    tier_mode = models.CharField(
        max_length=20,
        choices=TIER_MODES,
        default=TierMode.LOWEST.value,
        help_text="Of the offers that cover a quantity, the highest precedence wins. Then either the lowest "
        "price, or the tier that starts nearest below the quantity, which lets a price rise.",
    )
    provider = models.CharField(
        max_length=100,
        blank=True,
        validators=[validate_provider],
        help_text="Take the offers from another system, in place of those entered here.",
    )
    convert = models.BooleanField(
        "convert currencies",
        default=False,
        help_text="Where a product has no price here in the shopper's currency, convert one that it has. "
        "This suits an account's own prices, floors and costs, but not a promotion for one country.",
    )
    promotion = models.BooleanField(
        default=False,
        help_text="Wherever it is assigned, it gives the price only where it is cheaper than the shopper's "
        "other lists. It never raises a price, and never fills a gap.",
    )
    requires_approval = models.BooleanField(
        default=False, help_text="A second person must approve every change to this list's prices."
    )


class ScheduleWindow(Dated):
    """A period in which a list has its offers. A list with no windows always has them."""

    price_list = models.ForeignKey(PriceList, models.CASCADE, related_name="schedule")

    class Meta(Dated.Meta):
        ordering = ["valid_from", "pk"]

    def __str__(self) -> str:
        return show_period(self.period)
