"""The list of constants, and each one's form with its values by currency."""

from collections.abc import Iterable

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from unfold.admin import TabularInline
from unfold.forms import PaginationInlineFormSet

from catalog.admin.inlines import PartOfOwner
from catalog.numbers import grouped
from pricing import models
from pricing.admin.rules.uses import constant_uses
from pricing.admin.saving import ChangeSetSaving


class CurrencyValueForm(forms.ModelForm[models.ConstantValue]):
    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()


class CurrencyValueFormSet(PaginationInlineFormSet):
    """A constant's values by currency. It needs one, unless it has a value for all."""

    def clean(self) -> None:
        super().clean()
        kept = [form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        if not (kept or any(self.errors) or self.data.get("value", "").strip()):
            raise forms.ValidationError("Give one value for all currencies, or a value for at least one.")


class CurrencyValueInline(PartOfOwner, TabularInline):
    model = models.ConstantValue
    form = CurrencyValueForm
    formset = CurrencyValueFormSet
    fields = ["currency", "value"]
    extra = 0


@admin.register(models.Constant)
class ConstantAdmin(ChangeSetSaving):
    fields = ["code", "name", "value", "used_in"]
    readonly_fields = ["used_in"]
    inlines = [CurrencyValueInline]
    delete_confirmation_template = "pricing/rules/delete.html"
    list_display = ["code", "name", "values"]
    empty_hint = (
        "A constant is a number that formulas share, such as a handling fee, so that it is changed in one "
        "place. Add one, then insert it in a rule's formula."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[models.Constant]:
        constants: QuerySet[models.Constant] = super().get_queryset(request)
        return constants.prefetch_related("currency_values")

    @admin.display(description="Value")
    def values(self, constant: models.Constant) -> str:
        parts = [f"{grouped(own.value)} in {own.currency}" for own in constant.currency_values.all()]
        if constant.value is not None:
            parts.append(f"{'otherwise ' if parts else ''}{grouped(constant.value)}")
        return ", ".join(parts)

    @admin.display(description="Used in")
    def used_in(self, constant: models.Constant) -> str:
        uses = constant_uses(models.Constant.objects.filter(pk=constant.pk))
        return format_html_join("", "<div>{}</div>", ([use] for use in uses)) or "No rule yet"

    def get_deleted_objects(
        self, objs: Iterable[Model], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        uses = constant_uses(models.Constant.objects.filter(pk__in=[constant.pk for constant in objs]))
        return ([], {}, set(), uses) if uses else super().get_deleted_objects(objs, request)
