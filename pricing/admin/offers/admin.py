"""Puts the pages of offers at the admin's usual addresses."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin

from pricing import models
from pricing.admin.offers.views import add_offer, change_offer, list_offers, offer_history, remove_offers


@admin.register(models.Offer)
class OfferAdmin(ModelAdmin):
    """Our own views in place of the stock ones, which would count the table and write offers directly."""

    def get_urls(self) -> list[URLPattern]:
        return [
            path("", list_offers, name="pricing_offer_changelist"),
            path("add/", add_offer, name="pricing_offer_add"),
            path("<int:object_id>/change/", change_offer, name="pricing_offer_change"),
            path("<int:object_id>/delete/", remove_offers, name="pricing_offer_delete"),
            path("<int:object_id>/history/", offer_history, name="pricing_offer_history"),
        ]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("pricing.view_offer")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("pricing.change_offer")

    has_add_permission = has_delete_permission = has_change_permission
