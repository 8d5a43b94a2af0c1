"""The admin pages of contracts."""

from datetime import datetime
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from unfold.contrib.filters.admin import AutocompleteSelectFilter

from catalog.admin.base import count_of
from catalog.admin.transfer import TransferAdmin
from contracts.dates import show_period
from contracts.models import Contract
from contracts.resources import ContractResource

_ENTITLED = ("accounts", "groups")
_FILTER = ("include_categories", "include_products", "exclude_categories", "exclude_products")
_MOST_CHOICES = 500
"""A picker with more is slow to draw, and a form can post only so many values."""


def contract_state(contract: Contract, now: datetime) -> str:
    """How a contract stands at `now`: “Inactive”, “Not started”, “Running” or “Ended”."""
    if not contract.active:
        return "Inactive"
    if contract.period.covers(now):
        return "Running"
    return "Not started" if contract.valid_from and now < contract.valid_from else "Ended"


@admin.register(Contract)
class ContractAdmin(TransferAdmin):
    resource_classes = (ContractResource,)
    list_display: tuple[str, ...] = ("code", "name", "state", "runs", "for_store", "base")
    list_filter = ("active", *((field, AutocompleteSelectFilter) for field in ("store", "base", *_ENTITLED)))
    list_select_related = ("store", "base")
    autocomplete_fields = ("store", "base", "net_prices", *_ENTITLED, *_FILTER)
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "code",
                    "name",
                    "active",
                    "valid_from",
                    "valid_until",
                    "store",
                    "base",
                    "net_prices",
                )
            },
        ),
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

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        """The contract, with the `sizes` of its sets of accounts, groups, categories and products."""
        contract = super().get_object(request, object_id, from_field)
        if contract:
            sizes = {
                f"{name}_size": count_of(getattr(Contract, name).through.objects.all(), "contract")
                for name in (*_ENTITLED, *_FILTER)
            }
            contract.sizes = Contract.objects.values(**sizes).get(pk=contract.pk)
        return contract

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """A set that is too large for a picker is left out of the form, and changed by file."""
        fieldsets = []
        for title, options in super().get_fieldsets(request, obj):
            sizes = {name: obj.sizes.get(f"{name}_size", 0) if obj else 0 for name in options["fields"]}
            notes = [
                f"“{capfirst(name.replace('_', ' '))}” has {size:,} entries, too many to edit here: "
                "export the contract, edit the file and import it."
                for name, size in sizes.items()
                if size > _MOST_CHOICES
            ]
            fields = [name for name, size in sizes.items() if size <= _MOST_CHOICES]
            description = " ".join([options.get("description", ""), *notes]).strip()
            fieldsets.append((title, {"fields": fields, "description": description}))
        return fieldsets

    @admin.display(description="State")
    def state(self, contract: Contract) -> str:
        return contract_state(contract, timezone.now())

    @admin.display(description="Period", ordering="valid_until")
    def runs(self, contract: Contract) -> str | None:
        return capfirst(show_period(contract.period))

    @admin.display(description="Store", ordering="store__code")
    def for_store(self, contract: Contract) -> str:
        return str(contract.store or "All stores")
