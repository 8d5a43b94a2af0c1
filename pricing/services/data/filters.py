"""One filter set for each model, shared by pages, exports, bulk changes and the API.

Filters take codes as text, so no form loads a table into a drop-down.
"""

from datetime import datetime
from functools import cached_property
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from catalog.models import Product
from catalog.search import with_words
from contracts.fields import MomentFormField
from contracts.periods import ALWAYS, Period, united
from pricing import models
from pricing.engine.contracts import rule_periods
from pricing.engine.shop import Shopper, Store
from pricing.models.findings import FindingQuerySet
from pricing.services.data.database import among
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers


def running_at(moment: datetime) -> Q:
    """The condition that a dated row holds at `moment`."""
    return (Q(valid_from=None) | Q(valid_from__lte=moment)) & not_over_at(moment)


def not_over_at(moment: datetime) -> Q:
    """The condition that a dated row holds at `moment` or later."""
    return Q(valid_until=None) | Q(valid_until__gt=moment)


def left_out(kept: QuerySet[Any], whole: QuerySet[Any]) -> QuerySet[Any]:
    """The rows of `whole` that a filter has not `kept`."""
    return whole.exclude(Exists(kept.filter(pk=OuterRef("pk"))))


def search_products(text: str) -> QuerySet[Product]:
    """The product with just this SKU and its variants, or else those with every word in SKU or name."""
    if exact := Product.objects.filter(sku=text).values_list("pk", flat=True).first():
        return Product.objects.filter(Q(pk=exact) | Q(parent=exact))
    return with_words(text)


class MomentFilter(filters.Filter):
    field_class = MomentFormField


class TickFilter(filters.Filter):
    field_class = forms.BooleanField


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
    unit = filters.CharFilter("unit_id", label="Unit")
    market = filters.CharFilter("market_id", label="Market")
    audience = filters.CharFilter(label="Audience")
    no_market = TickFilter(method="for_all", label="Only offers for all markets")
    no_audience = TickFilter(method="for_all", label="Only offers for everyone")
    when = filters.ChoiceFilter(
        method="in_time",
        label="When",
        choices=[("current", "Current"), ("future", "Future"), ("past", "Past"), ("all", "All")],
    )

    class Meta:
        model = models.Offer
        fields = ()

    def with_ids(self, offers: QuerySet[models.Offer], name: str, text: str) -> QuerySet[models.Offer]:
        return offers.filter(
            pk__in=among(int(pk) for pk in text.split(",") if pk.isdecimal() and len(pk) < 19)
        )

    def for_all(self, offers: QuerySet[models.Offer], name: str, ticked: bool) -> QuerySet[models.Offer]:
        return offers.filter(Q(market=None) if name == "no_market" else Q(audience="")) if ticked else offers

    def in_time(self, offers: QuerySet[models.Offer], name: str, when: str) -> QuerySet[models.Offer]:
        now = timezone.now()
        times = {"current": running_at(now), "future": Q(valid_from__gt=now), "past": Q(valid_until__lte=now)}
        return offers.filter(times.get(when, Q()))


class FindingFilter(ByProduct):
    """Narrows stored findings by product, place, kind, severity and date."""

    kind = filters.ChoiceFilter(choices=models.Finding._meta.get_field("kind").choices)
    severity = filters.ChoiceFilter(choices=models.Finding._meta.get_field("severity").choices)
    store = filters.CharFilter(method="met_in", label="Store")
    contract = filters.CharFilter(method="met_in", label="Contract")
    at = MomentFilter(method="holding_at", label="On date")

    class Meta:
        model = models.Finding
        fields = ()

    def filter_queryset(self, findings: QuerySet[models.Finding]) -> QuerySet[models.Finding]:
        """A finding whose period has passed is no longer one."""
        return super().filter_queryset(findings.filter(not_over_at(timezone.now())))

    def met_in(self, findings: FindingQuerySet, name: str, code: str) -> FindingQuerySet:
        return findings.in_store(code) if name == "store" else findings.under_contract(code)

    def holding_at(
        self, findings: QuerySet[models.Finding], name: str, at: datetime
    ) -> QuerySet[models.Finding]:
        times = self._contract_times
        if times is not None and not any(each.covers(at) for each in times):
            findings = findings.filter(product=None)
        return findings.filter(running_at(at))

    def period_of(self, period: Period, *, has_product: bool) -> Period:
        """A finding's period, cut to when the contract that is asked about prices anything.

        One finding stands for all the contracts that meet it, and lasts for as long as any of them does.
        """
        parts = [own for each in self._contract_times or () if (own := each.shared_with(period))]
        return Period(parts[0].start, parts[-1].end) if parts and has_product else period

    @cached_property
    def _contract_times(self) -> list[Period] | None:
        """When the contract that is asked about, if any, runs and has a rule or terms."""
        code, now = self.is_valid() and self.form.cleaned_data.get("contract"), timezone.now()
        if not code:
            return None
        stores = list(Shoppers().stores.values()) or [Store()]
        shop = load_shop([Shopper(store, now, contract=code) for store in stores])
        if code not in shop.contracts:
            return []
        periods = (
            each.period
            for store in stores
            for span in [ALWAYS if code in store.default_contracts else shop.contracts[code].period]
            for each in rule_periods(shop.lineage(code, store), span)
            if not each.is_gap
        )
        return united(periods)
