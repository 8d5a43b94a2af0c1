"""For the pages that have a “Price lists” tab: the chain that their lists result in."""

from typing import Any

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from catalog.admin.base import RecordAdmin
from pricing.admin.shoppers.assignments import AssignmentInline
from pricing.services.reports.list_chains import chains_of


class WithLists(RecordAdmin):
    inlines: tuple[type[AssignmentInline], ...] = (AssignmentInline,)
    change_form_outer_after_template = "pricing/shoppers/chains.html"

    def shopper_of(self, record: Any) -> dict[str, str]:
        """The `audience` or the `store` whose chain the page shows."""
        raise NotImplementedError

    def get_formset_kwargs(
        self, request: HttpRequest, obj: Model, inline: Any, prefix: str
    ) -> dict[str, Any]:
        may_save = self.has_change_permission(request, obj) if obj.pk else True
        editable = may_save and inline.has_change_permission(request, obj)
        return super().get_formset_kwargs(request, obj, inline, prefix) | {
            "form_kwargs": {"editable": editable}
        }

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        record = kwargs["obj"]
        if record and context["inline_admin_formsets"] and not context["errors"]:
            shopper = self.shopper_of(record)
            context["chains"] = chains_of(at=timezone.now(), **shopper)
            context["audience"] = shopper.get("audience")
        return super().render_change_form(request, context, **kwargs)
