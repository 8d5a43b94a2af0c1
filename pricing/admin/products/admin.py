"""Adds the Prices tab to a product's page, and guards the units that its offers are in."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.dispatch import receiver
from django.urls import URLPattern, path

from catalog.admin import ProductAdmin
from catalog.models import Product
from catalog.signals import units_changed
from pricing.admin.products.views import product_prices
from pricing.services.changes.validation import stranded_offers
from pricing.services.data.database import among
from pricing.services.data.products import Catalog

admin.site.unregister(Product)


@admin.register(Product)
class PricedProductAdmin(ProductAdmin):
    change_form_outer_before_template = "pricing/products/tabs.html"

    def get_urls(self) -> list[URLPattern]:
        prices = path("<int:object_id>/prices/", product_prices, name="catalog_product_prices")
        return [prices, *super().get_urls()]


@receiver(units_changed)
def keep_priced_units(*, ids: list[int], **kwargs: Any) -> list[str]:
    """The reasons why the catalog's forms and files may not take a unit from these products."""
    products = Product.objects.filter(Q(pk__in=among(ids)) | Q(parent__in=among(ids)))
    return [fault for items in Catalog().in_batches(products) for fault in stranded_offers(items)]
