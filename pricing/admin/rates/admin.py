"""The list of exchange rates, and each one's form."""

from django.contrib import admin
from django.utils.text import capfirst

from contracts.dates import show_period
from pricing.admin.saving import ChangeSetTransfer
from pricing.imports.records.rates import RateResource
from pricing.models import Rate


@admin.register(Rate)
class RateAdmin(ChangeSetTransfer):
    resource_classes = (RateResource,)
    list_display = ("worth", "holds")
    list_filter = ("base", "currency")
    search_fields = ("base", "currency")
    fieldsets = (
        (
            None,
            {
                "fields": ("base", "currency", "rate", "valid_from", "valid_until"),
                "description": "Of two rates for the same currencies, the later to start is in force.",
            },
        ),
    )
    empty_hint = (
        "With a rate, a product that has no price in a shopper's currency is converted from the store's."
    )

    @admin.display(description="Rate")
    def worth(self, rate: Rate) -> str:
        return str(rate)

    @admin.display(description="Period", ordering="valid_from")
    def holds(self, rate: Rate) -> str | None:
        return capfirst(show_period(rate.period))
