from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin

from pricing import models
from pricing.admin.offers.editing import add_offer, change_offer
from pricing.admin.offers.listing import list_offers
from pricing.admin.offers.removal import remove_offer
from pricing.admin.pages import link, staff_view


@staff_view("pricing.view_offer")
def offer_history(request: HttpRequest, object_id: int) -> HttpResponseBase:
    offer = get_object_or_404(models.Offer, pk=object_id)
    return HttpResponseRedirect(link("pricing:product-history", offer.product_id))


@admin.register(models.Offer)
class OfferAdmin(ModelAdmin):
    """Has none of the admin's stock views, which would count the table and write offers directly."""

    def get_urls(self) -> list[URLPattern]:
        return [
            path("", list_offers, name="pricing_offer_changelist"),
            path("add/", add_offer, name="pricing_offer_add"),
            path("<int:object_id>/change/", change_offer, name="pricing_offer_change"),
            path("<int:object_id>/delete/", remove_offer, name="pricing_offer_delete"),
            path("<int:object_id>/history/", offer_history, name="pricing_offer_history"),
        ]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("pricing.view_offer")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("pricing.change_offer")

    has_add_permission = has_delete_permission = has_change_permission
