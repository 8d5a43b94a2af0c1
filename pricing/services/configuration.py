"""Saving the two things whose change reaches the optimized prices: a list, and the site's settings."""

from datetime import datetime

from django.db import transaction

from pricing import models
from pricing.services.list_health import refresh_list_findings
from pricing.services.publishing import listed_products, lock_lists, mark_stale, publish_stale, recalculate


@transaction.atomic
def save_list(price_list: models.PriceList, *, now: datetime) -> None:
    """A new tier mode is part of the optimized prices, so it is published, or waits, as an offer would."""
    before = lock_lists(models.PriceList.objects.filter(pk=price_list.pk))
    price_list.save()
    if before and before[0].tier_mode != price_list.tier_mode:
        mark_stale(price_list, listed_products(price_list).values_list("pk", flat=True))
        if not models.PricingSettings.load().is_deferred:
            publish_stale(price_list)
        refresh_list_findings(price_list, at=now)


@transaction.atomic
def save_settings(settings: models.PricingSettings, *, now: datetime) -> None:
    """Going back to immediate calculation publishes all that waits. Deferring starts the interval."""
    lock_lists(models.PriceList.objects.all())
    before = models.PricingSettings.load()
    settings.recalculated_at, settings.checked_at = before.recalculated_at, before.checked_at
    settings.save()
    models.Recheck.objects.create()
    if settings.is_deferred != before.is_deferred:
        recalculate(now=now)
