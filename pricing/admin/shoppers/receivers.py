"""Keeping the catalog's forms and files from taking away a unit that a product has offers in."""

from typing import Any

from django.db.models import Q
from django.dispatch import receiver

from catalog.models import Product
from catalog.resources.signals import units_changed
from pricing.services.database import among
from pricing.services.items import Catalog
from pricing.services.vocabulary import stranded_offers


@receiver(units_changed)
def keep_priced_units(*, ids: list[int], **kwargs: Any) -> list[str]:
    products = Product.objects.filter(Q(pk__in=among(ids)) | Q(parent__in=among(ids)))
    return [fault for items in Catalog().in_batches(products) for fault in stranded_offers(items)]
