"""The admin pages of customers, their price types, and the accounts and groups that they belong to."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.contrib.filters.admin import AutocompleteSelectFilter

from catalog.admin.base import RecordAdmin, count_link, count_of
from catalog.admin.inlines import PartOfOwner, RowInline
from catalog.admin.transfer import TransferAdmin
from contracts.models import Account, Contract, Customer, CustomerGroup, PriceCode, PriceType
from contracts.resources import AccountResource, CustomerResource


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


def _count_column(title: str, model: str, field: str) -> Callable[[RecordAdmin, Any], str]:
    """A column of the annotation `<model>_total`, linked to the list of those whose `field` is the record."""

    @admin.display(description=title)
    def column(self: RecordAdmin, record: Any) -> str:
        total = getattr(record, f"{model}_total")
        return count_link(total, f"contracts_{model}", **{f"{field}__id__exact": record.pk})

    return column


@admin.register(Account)
class AccountAdmin(TransferAdmin):
    resource_classes = (AccountResource,)
    list_display = ("code", "name", "group", "customer_count", "contract_count")
    list_filter = (("group", AutocompleteSelectFilter),)
    list_select_related = ("group",)
    fields = ("code", "name", "group")
    autocomplete_fields = ("group",)
    fixed_field = "code"
    leaves_sets = True
    empty_hint = "An account is a company that buys from you. Add one to give it price lists or a contract."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Account]:
        accounts = super().get_queryset(request)
        return accounts.annotate(
            customer_total=count_of(Customer.objects.all(), "account"),
            contract_total=count_of(Contract.accounts.through.objects.all(), "account"),
        )

    customer_count = _count_column("Customers", "customer", "account")
    contract_count = _count_column("Contracts", "contract", "accounts")


@admin.register(CustomerGroup)
class CustomerGroupAdmin(RecordAdmin):
    list_display = ("code", "name", "account_count", "customer_count", "contract_count")
    fields = ("code", "name")
    fixed_field = "code"
    leaves_sets = True
    empty_hint = "A group, such as trade or retail, lets many accounts and customers share prices."

    def get_queryset(self, request: HttpRequest) -> QuerySet[CustomerGroup]:
        groups = super().get_queryset(request)
        return groups.annotate(
            account_total=count_of(Account.objects.all(), "group"),
            customer_total=count_of(Customer.objects.all(), "group"),
            contract_total=count_of(Contract.groups.through.objects.all(), "customergroup"),
        )

    account_count = _count_column("Accounts", "account", "group")
    customer_count = _count_column("Customers of its own", "customer", "group")
    contract_count = _count_column("Contracts", "contract", "groups")
