"""The page of the site's pricing settings."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pricing.admin.pages import signed_in
from pricing.admin.saving import ChangeSetSaving
from pricing.admin.settings.forms import SettingsForm
from pricing.models import PricingSettings


@admin.register(PricingSettings)
class PricingSettingsAdmin(ChangeSetSaving):
    """The one row of settings, which need not be stored yet. Its list leads straight to it."""

    form = SettingsForm
    fields = ("combining", "calculation", "interval_minutes", "cost_list", "min_margin", "approval")
    autocomplete_fields = ("cost_list",)
    radio_fields = {"combining": admin.VERTICAL, "calculation": admin.VERTICAL, "approval": admin.VERTICAL}
    newer_fields = ("approval", "min_margin")

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        form.user = signed_in(request)
        return form

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            return super().changelist_view(request, extra_context)
        return redirect("admin:pricing_pricingsettings_change", 1)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> PricingSettings:
        return PricingSettings.load()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission
