"""Noticing that the stored findings are out of date, and refreshing them at once where that is quick."""

from datetime import datetime

from django.db.models import Min

from catalog.models import Product
from contracts.models import Account, Contract
from pricing import models
from pricing.services.health.checking import reach_of_marks, refresh_findings
from pricing.services.health.reach import Reach

MOST_TABLES = 5000
"""Products, accounts and contracts together. Each takes about as long to check as one tier table."""
MOST_OFFERS = 50_000


def check_now(*, now: datetime) -> bool:
    """Check everything again. False if the shop is too large for that, and the worker will do it."""
    models.Recheck.objects.create()
    return catch_up(now=now)


def catch_up(*, now: datetime, most_tables: int = MOST_TABLES) -> bool:
    """Check what has changed, unless that is too much. Says whether it did."""
    reach = unchecked()
    products = Product.objects.count() if reach.has_all_products else reach.named_products().count()
    too_much = products + Account.objects.count() + Contract.objects.count() > most_tables or (
        reach.has_all_products and models.Offer.objects.all()[MOST_OFFERS:].exists()
    )
    if not too_much:
        refresh_findings(now=now)
    return not too_much


def stale_since() -> datetime | None:
    """When the first change was made that the stored findings do not reflect yet."""
    return models.Recheck.objects.aggregate(since=Min("created_at"))["since"]


def unchecked() -> Reach:
    """What the changes that the stored findings do not reflect yet can reach."""
    marks = list(models.Recheck.objects.values_list("change_set", flat=True))
    return reach_of_marks(marks, models.PricingSettings.load().checked_at) if marks else Reach()
