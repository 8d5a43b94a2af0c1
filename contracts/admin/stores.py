"""The admin pages of stores and markets."""

from django.contrib import admin

from catalog.admin.base import RecordAdmin
from contracts.models import Market, Store


@admin.register(Store)
class StoreAdmin(RecordAdmin):
    list_display = ("code", "name", "currency", "market", "default_contract", "asset_store")
    list_select_related = ("market", "default_contract", "asset_store")
    fields = (
        "code",
        "name",
        "currency",
        "market",
        "currencies",
        "markets",
        "default_contract",
        "asset_store",
        "list_prices",
        "tier_display",
        "pooling",
    )
    autocomplete_fields = ("market", "markets", "default_contract", "asset_store", "list_prices")
    empty_hint = "Until you add a store, shoppers are quoted in USD from the system's lists."


@admin.register(Market)
class MarketAdmin(RecordAdmin):
    list_display = ("code", "name")
    fields = ("code", "name")
    fixed_field = "code"
    empty_hint = "A market is a region, such as US or EU. Add one to make offers that hold only there."
