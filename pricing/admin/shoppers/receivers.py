"""What prices have to say when the catalog's forms and files change what they depend on."""

from typing import Any

from django.db.models import Q
from django.dispatch import receiver

from catalog.models import Category, Product
from catalog.resources.signals import units_changed, written_in_bulk
from contracts.models import Account, Contract
from pricing.models import Recheck
from pricing.services.database import among
from pricing.services.items import Catalog
from pricing.services.vocabulary import stranded_offers


@receiver(units_changed)
def keep_priced_units(*, ids: list[int], **kwargs: Any) -> list[str]:
    products = Product.objects.filter(Q(pk__in=among(ids)) | Q(parent__in=among(ids)))
    return [fault for items in Catalog().in_batches(products) for fault in stranded_offers(items)]


@receiver(written_in_bulk)
def ask_for_recheck(*, sender: type, **kwargs: Any) -> None:
    if sender in (Category, Product, Account, Contract):
        Recheck.objects.create()
