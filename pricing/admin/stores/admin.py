"""A store's page, with its assigned lists and its tree of contracts."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from contracts import admin as plain
from contracts.admin.contracts import contract_state
from contracts.models import Market, Store
from pricing.admin.assignments.admin import AssignedListsAdmin, StoreAssignmentInline
from pricing.admin.saving import ChangeSetSaving
from pricing.services.reports.contract_tree import contract_tree

admin.site.unregister([Market, Store])


@admin.register(Market)
class PricedMarketAdmin(ChangeSetSaving, plain.MarketAdmin):
    pass


@admin.register(Store)
class PricedStoreAdmin(AssignedListsAdmin, plain.StoreAdmin):
    inlines = (StoreAssignmentInline,)
    newer_fields = ("pooling", "list_prices", "currencies", "markets")
    change_form_outer_after_template = "pricing/stores/store.html"

    def shopper_of(self, record: Store) -> dict[str, str]:
        return {"store": record.code}

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        if kwargs["obj"] and not context["errors"] and request.user.has_perm("contracts.view_contract"):
            tree, now = contract_tree(kwargs["obj"]), timezone.now()
            context["tree"] = tree
            context["branches"] = [(each, contract_state(each.contract, now)) for each in tree.branches]
        return super().render_change_form(request, context, **kwargs)
