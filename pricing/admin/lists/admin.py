"""The list of price lists, and each one's settings, uses and optimized prices."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.db.models import Exists, Field, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from unfold.admin import TabularInline
from unfold.widgets import UnfoldAdminSelectWidget

from catalog.admin.inlines import PartOfOwner
from pricing import models
from pricing.admin.lists.links import list_links, usage_links
from pricing.admin.pages import link, parameter, signed_in
from pricing.admin.saving import ChangeSetSaving
from pricing.services.changes import jobs
from pricing.services.changes.approval import GUARDS, SWITCH_GUARDS
from pricing.services.config.lists import reachable, usage, why_dormant
from pricing.services.config.saving import delete_list, start_list_deletion
from pricing.services.data.paging import Window, matching_products
from pricing.services.reports.optimization import optimization_report

REPORTED_PRODUCTS = 10


def may_switch_guards(request: HttpRequest) -> bool:
    return request.user.has_perm(SWITCH_GUARDS)


class ScheduleInline(PartOfOwner, TabularInline):
    model = models.ScheduleWindow
    extra = 0
    verbose_name = "schedule window"
    verbose_name_plural = "Schedule (with no window, the list always applies)"


@admin.register(models.PriceList)
class PriceListAdmin(ChangeSetSaving):
    list_display = ("title", "code", "status", "tier_mode", "approval", "prices")
    list_filter = ("active", "requires_approval", "tier_mode")
    fields = ("code", "name", "active", "tier_mode", "convert", "promotion", *GUARDS)
    inlines = (ScheduleInline,)
    newer_fields = ("convert", "promotion")
    offers_lookup = "list_changes__price_list"
    price_history_route = "pricing:list-history"
    actions = None
    empty_hint = "Add a price list, or upload a file of prices to create one."
    change_form_outer_before_template = "pricing/lists/overview.html"
    change_form_outer_after_template = "pricing/lists/optimized.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[models.PriceList]:
        lists = super().get_queryset(request).prefetch_related("schedule")
        strict = models.PricingSettings.objects.filter(approval=models.PricingSettings.Approval.EVERYTHING)
        return lists.annotate(reachable=reachable(), everything_waits=Exists(strict))

    def get_list_display(self, request: HttpRequest) -> tuple[str, ...]:
        return self.list_display if request.user.has_perm("pricing.view_offer") else self.list_display[:-1]

    @admin.display(description="Approval", ordering="requires_approval")
    def approval(self, price_list: Any) -> str:
        return "Required" if price_list.requires_approval or price_list.everything_waits else "Not required"

    @admin.display(description="Name", ordering="name")
    def title(self, price_list: models.PriceList) -> str:
        return str(price_list)

    @admin.display(description="Status")
    def status(self, price_list: Any) -> str:
        if dormant := why_dormant(price_list, now=timezone.now()):
            tone, text = "warning", dormant.capitalize()
        elif not price_list.reachable:
            tone, text = "warning", "Not assigned"
        else:
            tone, text = "good", "In use"
        return format_html('<span class="tb-badge tb-tone-{}">{}</span>', tone, text)

    @admin.display(description="Prices")
    def prices(self, price_list: models.PriceList) -> str:
        if price_list.provider:
            return f"From {price_list.provider}"
        return format_html(
            '<span class="tb"><a href="{}">Price grid</a> · <a href="{}">Offers</a></span>',
            link("pricing:grid", price_list.pk),
            link("admin:pricing_offer_changelist", list=price_list.code),
        )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if may_switch_guards(request) else list(GUARDS)

    def formfield_for_dbfield(
        self, db_field: Field[Any, Any], request: HttpRequest, **kwargs: Any
    ) -> forms.Field | None:
        if db_field.name != "provider":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        return forms.ChoiceField(
            choices={"": "None: prices are entered here"} | {n: n for n in settings.TIERBOOK_PROVIDERS},
            required=False,
            help_text=db_field.help_text,
            widget=UnfoldAdminSelectWidget,
        )

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        if edited := kwargs.get("obj"):
            # A form with errors has left what was typed in its instance.
            price_list = models.PriceList.objects.get(pk=edited.pk)
            uses = usage(price_list)
            context |= {
                "price_list": price_list,
                "list_links": list_links(price_list, signed_in(request)),
                "dormant": why_dormant(price_list, now=timezone.now()),
                "is_partly_guarded": price_list.requires_approval and not edited.everything_waits,
                "usage": uses,
                "usage_links": usage_links(uses, signed_in(request)),
            }
            if request.user.has_perm("pricing.view_offer") and not price_list.provider:
                context["report"] = optimization_report(
                    price_list,
                    products=matching_products(q=parameter(request, "q")),
                    window=Window.parse(request.GET.get("page"), REPORTED_PRODUCTS),
                )
        return super().render_change_form(request, context, **kwargs)

    def has_delete_permission(self, request: HttpRequest, obj: models.PriceList | None = None) -> bool:
        guarded = obj is not None and obj.requires_approval and not may_switch_guards(request)
        return not guarded and super().has_delete_permission(request, obj)

    def get_deleted_objects(
        self, objs: Iterable[Any], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        """Counts what goes with a list, where the admin would load and name every offer."""
        [price_list] = objs
        uses = usage(price_list)
        if uses.in_use:
            links = usage_links(uses, signed_in(request))
            places = [
                format_html('<a href="{}">{}</a>', url, label) if url else label for label, url in links
            ]
            return [], {}, set(), [*places, *([f"and {uses.more:,} more"] if uses.more else [])]
        offers = price_list.offers.count()
        lacking = {"offers"} if offers and not request.user.has_perm("pricing.change_offer") else set()
        gone = [f"{price_list}, with all its offers. Its history stays, and this can be undone."]
        return gone, {"offers": offers}, lacking, []

    def delete_model(self, request: Any, obj: Any) -> None:
        if obj.offers.count() < jobs.LARGE:
            request.saving.change_set = delete_list(obj.pk, **request.saving.options)
        else:
            request.saving.job = start_list_deletion(obj, **request.saving.options)
