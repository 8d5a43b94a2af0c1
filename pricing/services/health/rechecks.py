"""Noticing that the stored findings are out of date, and refreshing them at once where that is quick."""

from datetime import datetime
from typing import Any

from django.apps import apps
from django.db.models import Min, Model
from django.db.models.signals import m2m_changed, post_delete, post_save

from catalog.models import Category, Product
from catalog.signals import written_in_bulk
from contracts.models import Account, Contract, Store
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


_WATCHED: list[type[Model]] = [
    *(models.PriceList, models.ScheduleWindow, models.Assignment, models.AssignedList),
    *(models.Rule, models.Constant, models.ConstantValue, models.ContractRule),
]
_UNWATCHED = ("customer", "pricecode", "pricetype")
"""Checks are made for guests, accounts and groups, never for single customers."""


def stale_since() -> datetime | None:
    """When the first change was made that the stored findings do not reflect yet."""
    return models.Recheck.objects.aggregate(since=Min("created_at"))["since"]


def watch_configuration() -> None:
    """Ask for a recheck whenever something that a price depends on is saved, by whatever door."""
    lower = [model for app in ("catalog", "contracts") for model in apps.get_app_config(app).get_models()]
    for model in (*lower, *_WATCHED):
        if model._meta.model_name not in _UNWATCHED:
            post_save.connect(_ask_for_recheck, model)
            post_delete.connect(_ask_for_recheck, model)
            for field in model._meta.many_to_many:
                m2m_changed.connect(_ask_for_recheck, field.remote_field.through)
    for model in (Category, Product, Account, Contract):
        written_in_bulk.connect(_ask_for_recheck, model)


def _ask_for_recheck(*, action: str = "post", raw: bool = False, **kwargs: Any) -> None:
    if action.startswith("post") and not raw:
        models.Recheck.objects.create()
