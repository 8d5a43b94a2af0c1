"""The “Price lists” tab of an account, a group or a store."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import ForeignKey, Model, Prefetch, QuerySet
from django.http import HttpRequest
from unfold.forms import PaginationInlineFormSet

from catalog.admin.inlines import RowForm, RowInline
from pricing.admin.shoppers.ordering import OrderedListsField
from pricing.models import AssignedList, Assignment
from pricing.services.config.lists import set_lists


def with_lists(assignments: QuerySet[Assignment]) -> QuerySet[Assignment]:
    return assignments.prefetch_related(Prefetch("lists", AssignedList.objects.select_related("price_list")))


class AssignmentForm(RowForm):
    lists = OrderedListsField(required=False, label="Price lists")

    class Meta:
        model = Assignment
        fields = ("lists",)

    def __init__(self, *args: Any, editable: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = self.instance.lists.all() if self.instance.pk else ()
        self.initial["lists"] = [(each.price_list, each.merge) for each in stored]
        for field in self.fields.values():
            field.disabled = not editable

    def save(self, commit: bool = True) -> Assignment:
        set_lists(self.instance, self.cleaned_data["lists"])
        return self.instance


class AssignmentFormSet(PaginationInlineFormSet):
    def clean(self) -> None:
        if any(self.errors):
            return
        kept = [
            form.instance
            for form in self.forms
            if (form.instance.pk or form.has_changed()) and form not in self.deleted_forms
        ]
        stores = [each.store for each in kept]
        for store in stores:
            if stores.count(store) > 1:
                where = f"the store “{store}”" if store else "all stores"
                raise ValidationError(f"There are two sets of lists for {where}. Keep one.")
        shown = {form.instance.pk for form in self.initial_forms}
        if any(each.pk not in shown and each.store in stores for each in self.get_queryset()):
            raise ValidationError(
                "Someone else has just assigned lists here. Open the page again to see them."
            )

    def save(self, commit: bool = True) -> list[Assignment]:
        """Rows that go, or move to another store, first make way: two may be trading places."""
        leaving = [form for form in self.initial_forms if {"store", "DELETE"} & set(form.changed_data)]
        Assignment.objects.filter(
            pk__in=[form.instance.pk for form in leaving if form.has_changed()]
        ).delete()
        return super().save(commit)


class AssignmentInline(RowInline):
    """One set of lists for all stores, and any number for single stores."""

    model = Assignment
    form = AssignmentForm
    formset = AssignmentFormSet
    fields: tuple[str, ...] = ("store", "lists", "fallback")
    autocomplete_fields: tuple[str, ...] = ("store",)
    template = "pricing/shoppers/assignments.html"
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
    fields = ("lists", "fallback")
    autocomplete_fields = ()
    max_num = 1
    can_delete = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assignment]:
        return super().get_queryset(request).filter(account=None, group=None)

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 1
