"""Keeping the catalog's forms and files from taking away a unit that a product has offers in."""

from typing import Any

from django.db.models import Q
from django.dispatch import receiver

from catalog.models import Product
from catalog.signals import units_changed
from pricing.services.changes.validation import stranded_offers
from pricing.services.data.database import among
from pricing.services.data.products import Catalog


@receiver(units_changed)
def keep_priced_units(*, ids: list[int], **kwargs: Any) -> list[str]:
    products = Product.objects.filter(Q(pk__in=among(ids)) | Q(parent__in=among(ids)))
    return [fault for items in Catalog().in_batches(products) for fault in stranded_offers(items)]
