"""A contract's dated rules, and the timeline that they make."""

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
from pricing.admin.contracts.resources import ContractWithRulesResource
from pricing.admin.contracts.timeline import draw
from pricing.admin.pages import link
from pricing.admin.saving import ChangeSetTransfer
from pricing.engine.contracts import DatedRule
from pricing.models import ContractRule
from pricing.services.data.shop import load_rules
from pricing.services.reports.contract_timeline import contract_overview
from pricing.services.rules.storage import contract_rule_faults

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


@admin.register(Contract)
class PricedContractAdmin(ChangeSetTransfer, plain.ContractAdmin):
    resource_classes = (ContractWithRulesResource,)
    inlines = (DatedRulesInline,)
    newer_fields = ("net_prices",)
    change_form_template = "pricing/contracts/contract.html"

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        if (contract := kwargs["obj"]) and not context["errors"]:
            now = timezone.now()
            overview = contract_overview(contract.code, at=now)
            context["drawings"] = [draw(each, overview.rule_names, now=now) for each in overview.timelines]
            context["findings_url"] = link("pricing:findings", contract=contract.code)
            if overview.preview and contract.active:
                at = None if contract.period.covers(now) else write_moment(_some_day(contract))
                context["preview_url"] = link("preview:home", **overview.preview, at=at)
        return super().render_change_form(request, context, **kwargs)


def _some_day(contract: Contract) -> datetime | None:
    """Its first day, or else its last."""
    return contract.valid_from or (contract.valid_until and contract.valid_until - timedelta(days=1))
