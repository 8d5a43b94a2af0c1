"""Inlines whose rows are part of their record, and cost no query each."""

from typing import Any

from django import forms
from django.contrib.admin.widgets import AutocompleteSelect
from django.db.models import ForeignKey, Model, QuerySet
from django.http import HttpRequest
from unfold.admin import TabularInline


class LoadedChoice(AutocompleteSelect):
    """An autocomplete box that shows the choice which its row has loaded, with no query of its own."""

    loaded: dict[str, Model] = {}
    placeholder = ""

    def build_attrs(self, base_attrs: Any, extra_attrs: Any = None) -> dict[str, Any]:
        return super().build_attrs(base_attrs, extra_attrs) | {"data-placeholder": self.placeholder}

    def optgroups(self, name: str, value: Any, attr: Any = None) -> list[Any]:
        if not value or value[0] not in self.loaded:
            return super().optgroups(name, value, attr)
        groups = super().optgroups(name, [], attr)
        groups[0][1].append(self.create_option(name, value[0], str(self.loaded[value[0]]), True, 1))
        return groups


class RowForm(forms.ModelForm[Any]):
    """One row of a `RowInline`. It hands its linked records to its `LoadedChoice` boxes."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            widget = getattr(field.widget, "widget", field.widget)
            if isinstance(widget, LoadedChoice) and self.instance.pk and self.initial[name]:
                widget.loaded = {str(self.initial[name]): getattr(self.instance, name)}


class RowInline(TabularInline):
    """A table of rows with autocomplete boxes, drawn in a fixed number of queries."""

    form: type[RowForm] = RowForm
    extra = 0

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).select_related(*self.autocomplete_fields)

    def formfield_for_foreignkey(self, db_field: ForeignKey[Any], request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in self.autocomplete_fields:
            kwargs["widget"] = LoadedChoice(db_field, self.admin_site)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)


class PartOfOwner:
    """A mixin that lets the permissions of a record cover the rows of its inline."""

    parent_model: type[Model]

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        options = self.parent_model._meta
        return request.user.has_perm(f"{options.app_label}.{'change' if obj else 'add'}_{options.model_name}")

    has_add_permission = has_delete_permission = has_change_permission
