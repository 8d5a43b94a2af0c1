"""Noticing that the stored findings are out of date, and refreshing them at once where that is quick."""

from datetime import datetime

from django.db.models import Min

from catalog.models import Product
from contracts.models import Contract, Store
from pricing import models
from pricing.services.health.checking import refresh_findings

MOST_TABLES = 20_000
"""Products times shoppers."""
MOST_OFFERS = 50_000


def check_now(*, now: datetime) -> bool:
    """Check everything again. False if the shop is too large for that, and the worker will do it."""
    models.Recheck.objects.create()
    return catch_up(now=now)


def catch_up(*, now: datetime, most_tables: int = MOST_TABLES) -> bool:
    """Check what has changed, unless that is too much. Says whether it did."""
    shoppers = 1 + sum(
        rows.count()
        for rows in (
            Store.objects.all(),
            Contract.objects.all(),
            models.Assignment.objects.exclude(account=None, group=None),
        )
    )
    most = most_tables // shoppers
    if (
        models.PricingSettings.load().checked_at
        and not models.Recheck.objects.filter(change_set=None).exists()
    ):
        changes = models.Change.objects.filter(change_set__in=models.Recheck.objects.values("change_set"))
        too_much = changes.order_by()[most:].exists()
    else:
        too_much = (
            Product.objects.order_by()[most:].exists() or models.Offer.objects.all()[MOST_OFFERS:].exists()
        )
    if not too_much:
        refresh_findings(now=now)
    return not too_much


def stale_since() -> datetime | None:
    """When the first change was made that the stored findings do not reflect yet."""
    return models.Recheck.objects.aggregate(since=Min("created_at"))["since"]
