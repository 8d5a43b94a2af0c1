"""What a promotion is asked to be, in a form that a job can store."""

from datetime import datetime

from django.db.models import Q, QuerySet

from catalog.models import Product
from contracts.periods import Period
from pricing.engine.offers import Offer
from pricing.engine.rules.steps import FrozenModel, Number
from pricing.services.data.database import among


class Promotion(FrozenModel):
    """A percentage off some categories and products, or else their `prices`, for a period.

    It is for the shoppers of `stores`, or for `audiences`. With neither, it is for everyone.
    """

    name: str
    start: datetime | None = None
    end: datetime
    percent: Number | None = None
    categories: tuple[str, ...] = ()
    skus: tuple[str, ...] = ()
    prices: dict[str, list[Offer]] = {}
    """By SKU."""
    stores: tuple[str, ...] = ()
    audiences: tuple[str, ...] = ()
    """Accounts and groups, such as `group:trade`."""

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)

    def span(self, now: datetime) -> Period:
        """The part of its period that is still to come."""
        return Period(max(self.start or now, now), self.end)

    def products(self) -> QuerySet[Product]:
        """Those that it covers. A product brings its variants, which would take its offers in any case."""
        named = Q(sku__in=among([*self.skus, *self.prices]))
        chosen = Product.objects.filter(named | Q(pk__in=Product.objects.under(self.categories))).values("pk")
        return Product.objects.filter(Q(pk__in=chosen) | Q(parent__in=chosen))
