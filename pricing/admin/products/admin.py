"""The catalog's pages, saving through change sets, with a Prices tab on a product."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path

from catalog.admin import CategoryAdmin, ProductAdmin, UnitAdmin
from catalog.models import Category, Product, Unit
from catalog.signals import units_changed
from pricing.admin.products.views import product_prices
from pricing.admin.products.wording import show_selling_terms
from pricing.admin.saving import ChangeSetSaving, ChangeSetTransfer
from pricing.services.changes.offers.validation import stranded_offers
from pricing.services.data.database import among
from pricing.services.data.products import Catalog

admin.site.unregister([Category, Product, Unit])


@admin.register(Product)
class PricedProductAdmin(ChangeSetTransfer, ProductAdmin):
    change_form_outer_before_template = "pricing/products/tabs.html"
    list_display = (*ProductAdmin.list_display[:3], "sold_in", *ProductAdmin.list_display[3:])
    readonly_fields = ("as_sold",)
    newer_fields = ("price_per", "pool", "size")
    offers_lookup = "changes__product"
    price_history_route = "pricing:product-history"

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        *others, (title, options) = super().get_fieldsets(request, obj)
        return [*others, (title, {"fields": (*(["as_sold"] if obj else []), *options["fields"])})]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        response = super().changelist_view(request, extra_context)
        if listing := (getattr(response, "context_data", None) or {}).get("cl"):
            items = Catalog().by_id(product.pk for product in listing.result_list)
            for product in listing.result_list:
                product.item = items.get(product.pk)
        return response

    @admin.display(description="Sold in")
    def sold_in(self, product: Any) -> str:
        return show_selling_terms(product.item) if product.item else ""

    @admin.display(description="As saved")
    def as_sold(self, product: Product) -> str:
        terms = f"Sold in {show_selling_terms(Catalog().by_id([product.pk])[product.pk])}."
        return f"{terms} This includes what it takes from its parent." if product.parent_id else terms

    def get_urls(self) -> list[URLPattern]:
        prices = path("<int:object_id>/prices/", product_prices, name="catalog_product_prices")
        return [prices, *super().get_urls()]


@admin.register(Category)
class PricedCategoryAdmin(ChangeSetTransfer, CategoryAdmin):
    pass


@admin.register(Unit)
class PricedUnitAdmin(ChangeSetSaving, UnitAdmin):
    pass


@receiver(units_changed)
def keep_priced_units(*, ids: list[int], **kwargs: Any) -> list[str]:
    """The reasons why the catalog's files may not take a unit from these products."""
    products = Product.objects.filter(Q(pk__in=among(ids)) | Q(parent__in=among(ids)))
    return [fault for items in Catalog().in_batches(products) for _, fault in stranded_offers(items)]
