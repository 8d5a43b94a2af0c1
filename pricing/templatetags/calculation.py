"""The banner that says which changes shoppers cannot see yet."""

from datetime import datetime
from typing import NamedTuple

from django import template
from django.utils import timezone

from pricing.models import PricingSettings
from pricing.services.changes.offers.publishing import waiting_products

register = template.Library()


class Backlog(NamedTuple):
    """How many products wait for recalculation, and until when."""

    products: int
    next_run: datetime | None
    """None if it is due already."""


@register.simple_tag
def calculation_backlog() -> Backlog | None:
    if not (products := waiting_products()):
        return None
    now = timezone.now()
    next_run = PricingSettings.load().next_run(now)
    return Backlog(products, next_run if next_run > now else None)
