from django.contrib import admin
from django.utils import timezone
from django.utils.text import capfirst
from unfold.contrib.filters.admin import AutocompleteSelectFilter

from catalog.admin.base import RecordAdmin
from contracts.dates import show_period
from contracts.models import Contract

_ENTITLED = ("accounts", "groups")
_FILTER = ("include_categories", "include_products", "exclude_categories", "exclude_products")


@admin.register(Contract)
class ContractAdmin(RecordAdmin):
    list_display: tuple[str, ...] = ("code", "name", "state", "runs", "for_store", "base")
    list_filter = ("active", *((field, AutocompleteSelectFilter) for field in ("store", "base", *_ENTITLED)))
    list_select_related = ("store", "base")
    autocomplete_fields = ("store", "base", *_ENTITLED, *_FILTER)
    fieldsets = (
        (None, {"fields": ("code", "name", "active", "valid_from", "valid_until", "store", "base")}),
        (
            "Who is entitled",
            {
                "fields": _ENTITLED,
                "description": "A store's default contract and a base contract need nobody.",
            },
        ),
        (
            "Catalog filter",
            {
                "fields": _FILTER,
                "description": "The most specific mention decides. A product that is not mentioned is in, "
                "unless something is included. If all are blank, the base contract's filter counts.",
            },
        ),
    )
    empty_hint = "A contract prices by a rule, for the accounts that are entitled to it or for a whole store."

    @admin.display(description="State")
    def state(self, contract: Contract) -> str:
        now = timezone.now()
        if not contract.active:
            return "Inactive"
        if contract.period.covers(now):
            return "Running"
        return "Not started" if contract.valid_from and now < contract.valid_from else "Ended"

    @admin.display(description="Period", ordering="valid_until")
    def runs(self, contract: Contract) -> str | None:
        return capfirst(show_period(contract.period))

    @admin.display(description="Store", ordering="store__code")
    def for_store(self, contract: Contract) -> str:
        return str(contract.store or "All stores")
