from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.contrib.filters.admin import AutocompleteSelectFilter

from catalog.admin.base import RecordAdmin
from catalog.admin.inlines import PartOfOwner, RowInline
from catalog.admin.transfer import TransferAdmin
from contracts.models import Customer, PriceCode, PriceType
from contracts.resources import CustomerResource


class PriceCodeInline(PartOfOwner, RowInline):
    model = PriceCode
    autocomplete_fields = ("price_type",)


@admin.register(Customer)
class CustomerAdmin(TransferAdmin):
    resource_classes = (CustomerResource,)
    list_display = ("username", "name", "account", "effective_group", "codes")
    list_filter = (("account", AutocompleteSelectFilter), ("group", AutocompleteSelectFilter))
    list_select_related = ("account__group", "group")
    search_fields = ("username", "name")
    add_fieldsets = ((None, {"fields": ("username", "name", "account", "group")}),)
    fields = ("username", "name", "account", "group", "effective_group")
    readonly_fields = ("effective_group",)
    autocomplete_fields = ("account", "group")
    inlines = (PriceCodeInline,)
    fixed_field = "username"
    empty_hint = "A customer is someone who signs in to your shop. Add one, or import a file of them."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Customer]:
        return super().get_queryset(request).prefetch_related("price_codes")

    @admin.display(description="Effective group")
    def effective_group(self, customer: Customer) -> str | None:
        if customer.account and customer.account.group:
            return f"{customer.effective_group} (the account's)"
        return str(customer.group) if customer.group else None

    @admin.display(description="Price codes")
    def codes(self, customer: Customer) -> str | None:
        return ", ".join(sorted(map(str, customer.price_codes.all()))) or None


@admin.register(PriceType)
class PriceTypeAdmin(RecordAdmin):
    list_display = ("code", "name")
    fields = ("code", "name")
    fixed_field = "code"
    empty_hint = (
        "A price type is an audience of your own, such as loyalty. Give a customer a code for it, such as "
        "gold, and offers for loyalty:gold are theirs."
    )
