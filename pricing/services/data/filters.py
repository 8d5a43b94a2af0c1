"""One filter set for each model, shared by pages, exports, bulk changes and the API.

Filters take codes as text, so no form loads a table into a drop-down.
"""

from datetime import datetime
from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from django.utils import timezone

from catalog.models import Product
from catalog.search import with_words
from contracts.fields import MomentFormField
from pricing import models
from pricing.services.data.database import among


def running_at(moment: datetime) -> Q:
    """The condition that a dated row holds at `moment`."""
    return (Q(valid_from=None) | Q(valid_from__lte=moment)) & not_over_at(moment)


def not_over_at(moment: datetime) -> Q:
    """The condition that a dated row holds at `moment` or later."""
    return Q(valid_until=None) | Q(valid_until__gt=moment)


def search_products(text: str) -> QuerySet[Product]:
    """The product with just this SKU and its variants, or else those with every word in SKU or name."""
    if exact := Product.objects.filter(sku=text).values_list("pk", flat=True).first():
        return Product.objects.filter(Q(pk=exact) | Q(parent=exact))
    return with_words(text)


class MomentFilter(filters.Filter):
    field_class = MomentFormField


class ByProduct(filters.FilterSet):
    """The filters of any row that belongs to a product and a list."""

    list = filters.CharFilter("price_list__code", label="Price list")
    sku = filters.CharFilter("product__sku", label="SKU")
    q = filters.CharFilter(method="search", label="Product")
    category = filters.CharFilter(method="in_category", label="Category")

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(product__in=search_products(text))

    def in_category(self, rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return rows.filter(product__in=Product.objects.under([code]))


class OfferFilter(ByProduct):
    """Narrows entered offers by product, list, currency, unit, market, audience and time."""

    ids = filters.CharFilter(method="with_ids", label="Selected offers")
    currency = filters.CharFilter()
    unit = filters.CharFilter("unit_id")
    market = filters.CharFilter("market_id")
    audience = filters.CharFilter()
    when = filters.ChoiceFilter(
        method="in_time",
        choices=[("current", "Current"), ("future", "Future"), ("past", "Past"), ("all", "All")],
    )

    class Meta:
        model = models.Offer
        fields = ()

    def with_ids(self, offers: QuerySet[models.Offer], name: str, text: str) -> QuerySet[models.Offer]:
        return offers.filter(
            pk__in=among(int(pk) for pk in text.split(",") if pk.isdecimal() and len(pk) < 19)
        )

    def in_time(self, offers: QuerySet[models.Offer], name: str, when: str) -> QuerySet[models.Offer]:
        now = timezone.now()
        times = {"current": running_at(now), "future": Q(valid_from__gt=now), "past": Q(valid_until__lte=now)}
        return offers.filter(times.get(when, Q()))


class FindingFilter(ByProduct):
    """Narrows stored findings by product, place, kind, severity and date."""

    kind = filters.ChoiceFilter(choices=models.Finding._meta.get_field("kind").choices)
    severity = filters.ChoiceFilter(choices=models.Finding._meta.get_field("severity").choices)
    store = filters.CharFilter("store__code", label="Store")
    contract = filters.CharFilter("contract__code", label="Contract")
    at = MomentFilter(method="holding_at", label="On date")

    class Meta:
        model = models.Finding
        fields = ()

    def filter_queryset(self, findings: QuerySet[models.Finding]) -> QuerySet[models.Finding]:
        """A finding whose period has passed is no longer one."""
        return super().filter_queryset(findings.filter(not_over_at(timezone.now())))

    def holding_at(
        self, findings: QuerySet[models.Finding], name: str, at: datetime
    ) -> QuerySet[models.Finding]:
        return findings.filter(running_at(at))
