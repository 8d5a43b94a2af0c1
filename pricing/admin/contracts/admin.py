"""A contract's terms and dated rules on its page, and the list's ways to find and renew those that end."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from unfold.forms import PaginationInlineFormSet

from catalog.admin.inlines import PartOfOwner, RowInline
from contracts import admin as plain
from contracts.dates import write_moment
from contracts.models import Contract
from pricing.admin.contracts.timeline import draw
from pricing.admin.deals.overview import MAY_MAKE, terms_overview
from pricing.admin.deals.renewing import renewal_page
from pricing.admin.pages import link, signed_in
from pricing.admin.saving import ChangeSetTransfer
from pricing.engine.contracts import DatedRule
from pricing.imports.records.contracts import ContractWithRulesResource, ContractWithTermsResource
from pricing.models import ContractRule
from pricing.services.data.database import among
from pricing.services.data.shop import load_rules
from pricing.services.deals.renewal import ENDING_DAYS, ending_within, to_renew, with_renewed
from pricing.services.reports.contract_timeline import contract_overview
from pricing.services.rules.storage import contract_rule_faults
from pricing.services.sight import hidden_from, rule_name

admin.site.unregister(Contract)


class DatedRulesFormSet(PaginationInlineFormSet):
    """A contract's rules with their periods, which must not overlap."""

    def clean(self) -> None:
        if any(self.errors):
            return
        kept = [form.instance for form in self.forms if form.cleaned_data and form not in self.deleted_forms]
        dated = [DatedRule(row.rule.code, row.period) for row in kept]
        rules = load_rules([each.rule for each in dated])
        if faults := contract_rule_faults(dated, rules):
            raise ValidationError(faults)


class DatedRulesInline(PartOfOwner, RowInline):
    model = ContractRule
    formset = DatedRulesFormSet
    fields = ("rule", "valid_from", "valid_until")
    autocomplete_fields = ("rule",)
    verbose_name = "price rule"
    verbose_name_plural = "price rules"
    hide_title = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[ContractRule]:
        return super().get_queryset(request).select_related("contract")

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


class EndFilter(admin.SimpleListFilter):
    """Contracts by when they end."""

    title = "end"
    parameter_name = "ends"
    DAYS = ("30", str(ENDING_DAYS), "180", "365")

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("renew", f"Within {ENDING_DAYS} days, and not renewed"),
            *((days, f"Within {days} days") for days in self.DAYS),
            ("ended", "Has ended"),
            ("never", "No end"),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        now = timezone.now()
        match self.value():
            case "renew":
                return to_renew(queryset, now=now)
            case "ended":
                return queryset.filter(valid_until__lte=now)
            case "never":
                return queryset.filter(valid_until=None)
            case str(days) if days in self.DAYS:
                return ending_within(queryset, int(days), now=now)
        return queryset


@admin.register(Contract)
class PricedContractAdmin(ChangeSetTransfer, plain.ContractAdmin):
    resource_classes = (ContractWithRulesResource,)
    inlines = (DatedRulesInline,)
    newer_fields = ("net_prices",)
    change_form_template = "pricing/contracts/contract.html"
    list_display = (*plain.ContractAdmin.list_display, "renewed")
    list_filter: tuple[Any, ...] = (EndFilter, *plain.ContractAdmin.list_filter)
    actions = ("renew",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return with_renewed(super().get_queryset(request))

    def get_inlines(self, request: HttpRequest, obj: Contract | None) -> Any:
        """A contract that has a hidden rule keeps its rules, and only the timeline shows them."""
        hidden = hidden_from(request.user).rules
        return (
            () if obj and hidden and obj.dated_rules.filter(rule__in=among(hidden)).exists() else self.inlines
        )

    def get_export_resource_classes(self, request: HttpRequest) -> Any:
        """A rule's code may be its markup."""
        return [ContractWithTermsResource] if hidden_from(request.user).rules else self.resource_classes

    @admin.display(description="Renewed")
    def renewed(self, contract: Any) -> str | None:
        return "Yes" if contract.is_renewed else None

    def has_renew_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perms(MAY_MAKE)

    @admin.action(description="Renew selected contracts", permissions=["renew"])
    def renew(self, request: HttpRequest, contracts: QuerySet[Contract]) -> HttpResponse:
        return renewal_page(request, list(contracts.values_list("pk", flat=True)))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        if (contract := kwargs["obj"]) and not context["errors"]:
            now = timezone.now()
            overview = contract_overview(contract.code, at=now)
            names = {code: rule_name(code, name, request.user) for code, name in overview.rule_names.items()}
            context["drawings"] = [draw(each, names, now=now) for each in overview.timelines]
            context["terms"] = terms_overview(contract, signed_in(request))
            context["findings_url"] = link("pricing:findings", contract=contract.code)
            if overview.preview and contract.active:
                at = None if contract.period.covers(now) else write_moment(_some_day(contract))
                context["preview_url"] = link("preview:home", **overview.preview, at=at)
        return super().render_change_form(request, context, **kwargs)


def _some_day(contract: Contract) -> datetime | None:
    """Its first day, or else its last."""
    return contract.valid_from or (contract.valid_until and contract.valid_until - timedelta(days=1))
