"""The pages of those whom an offer's audience can name."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet, Value
from django.db.models.functions import Concat, Left, StrIndex
from django.http import HttpResponse
from django.utils.html import format_html

from catalog.numbers import counted
from contracts import admin as plain
from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.models import Account, Customer, CustomerGroup, PriceType
from pricing.admin.assignments.admin import AssignedListsAdmin
from pricing.admin.deals.overview import party_overview
from pricing.admin.pages import link, signed_in
from pricing.admin.saving import ChangeSetSaving, ChangeSetTransfer
from pricing.models import Offer

_REASONS = 20

admin.site.unregister([Account, Customer, CustomerGroup, PriceType])


class AudienceAdmin(ChangeSetSaving):
    """Refuses to delete a record that offers are for. An audience is text, so no foreign key does."""

    audience_kind = ""

    def shopper_of(self, record: Any) -> dict[str, str]:
        return {"audience": str(Audience(self.audience_kind, getattr(record, self.fixed_field)))}

    def offers_for(self, records: QuerySet[Any], offers: QuerySet[Offer]) -> QuerySet[Offer]:
        audiences = records.values_list(Concat(Value(str(Audience(self.audience_kind))), self.fixed_field))
        return offers.filter(audience__in=audiences)

    def reasons_to_keep(self, records: QuerySet[Any]) -> list[str]:
        offers = self.offers_for(records, Offer.objects.filter(audience__gt=""))
        counts = offers.values_list("audience").annotate(count=Count("pk")).order_by("audience")
        return [
            format_html(
                '<span class="tb">“{}” is the audience of <a href="{}">{}</a>.</span>',
                audience,
                link("admin:pricing_offer_changelist", audience=audience, when="all"),
                counted(count, "offer"),
            )
            for audience, count in counts[:_REASONS]
        ]


class PartyAdmin(AudienceAdmin):
    """The page of an account or a group, which starts with its deals, its buyers and its prices."""

    change_form_outer_before_template = "pricing/deals/party.html"

    def render_change_form(self, request: Any, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        if (record := kwargs["obj"]) and request.method == "GET" and not context["is_popup"]:
            context["party"] = party_overview(record, signed_in(request))
        return super().render_change_form(request, context, **kwargs)


@admin.register(Account)
class PricedAccountAdmin(PartyAdmin, AssignedListsAdmin, ChangeSetTransfer, plain.AccountAdmin):
    audience_kind = ACCOUNT


@admin.register(CustomerGroup)
class PricedGroupAdmin(PartyAdmin, AssignedListsAdmin, plain.CustomerGroupAdmin):
    audience_kind = GROUP


@admin.register(Customer)
class PricedCustomerAdmin(AudienceAdmin, ChangeSetTransfer, plain.CustomerAdmin):
    audience_kind = CUSTOMER


@admin.register(PriceType)
class PricedPriceTypeAdmin(AudienceAdmin, plain.PriceTypeAdmin):
    def offers_for(self, records: QuerySet[PriceType], offers: QuerySet[Offer]) -> QuerySet[Offer]:
        kind = Left("audience", StrIndex("audience", Value(":")) - 1)
        return offers.alias(kind=kind).filter(kind__in=records.values("code"))
