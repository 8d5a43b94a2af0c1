"""The “Price lists” tab of an account, a group or a store."""

from typing import Any

from django import forms
from django.db.models import ForeignKey, Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from catalog.admin.inlines import RowInline
from pricing.admin.assignments.forms import AssignmentForm, AssignmentFormSet, with_lists
from pricing.admin.saving import ChangeSetSaving
from pricing.models import Assignment
from pricing.services.reports.assigned_lists import lists_of


class AssignmentInline(RowInline):
    """The tab of an account or a group: one set of lists for all stores, and any for single stores."""

    model = Assignment
    form = AssignmentForm
    formset = AssignmentFormSet
    fields: tuple[str, ...] = ("store", "lists", "fallback")
    autocomplete_fields: tuple[str, ...] = ("store",)
    template = "pricing/assignments/tab.html"
    verbose_name = verbose_name_plural = "price lists"
    tab = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assignment]:
        return with_lists(super().get_queryset(request)).order_by("pk")

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj and obj.assignments.exists() else 1

    def formfield_for_foreignkey(self, db_field: ForeignKey[Any], request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_foreignkey(db_field, request, **kwargs)
        field.widget.placeholder = "All stores"
        field.help_text = "Lists for one store replace those for all stores there."
        return field

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "fallback":
            help_text = "If off, the lists of the levels below do not count, even if there are none here."
            return db_field.formfield(
                label="Fall back to the next level", help_text=help_text, widget=forms.CheckboxInput
            )
        return self.formfield_for_foreignkey(db_field, request) if db_field.is_relation else None

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return request.user.has_perm("pricing.change_assignment")

    has_add_permission = has_delete_permission = has_change_permission


class StoreAssignmentInline(AssignmentInline):
    """The tab of a store, which has just one set of lists."""

    fields = ("lists", "fallback")
    autocomplete_fields = ()
    max_num = 1
    can_delete = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assignment]:
        return super().get_queryset(request).filter(account=None, group=None)

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 1


class AssignedListsAdmin(ChangeSetSaving):
    """A page with a “Price lists” tab, and under it the lists that apply at each level."""

    inlines: tuple[type[AssignmentInline], ...] = (AssignmentInline,)
    change_form_outer_after_template = "pricing/assignments/levels.html"

    def shopper_of(self, record: Any) -> dict[str, str]:
        """The `audience` or the `store` whose lists the page shows."""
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
            context["shopper_lists"] = lists_of(at=timezone.now(), **shopper)
            context["audience"] = shopper.get("audience")
        return super().render_change_form(request, context, **kwargs)
