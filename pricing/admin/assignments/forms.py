"""The forms that assign price lists in priority order, each with its merge flag."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Prefetch, QuerySet
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from unfold.forms import PaginationInlineFormSet

from catalog.admin.inlines import LoadedChoice, RowForm
from pricing.models import AssignedList, Assignment, PriceList
from pricing.services.config.lists import set_lists

Lists = list[tuple[PriceList, bool]]


class OrderedListsWidget(forms.Widget):
    """Rows of lists that can be reordered. Each posts its id under one name, so their order is kept."""

    use_fieldset = True

    def __init__(self) -> None:
        super().__init__()
        self.picker = LoadedChoice(AssignedList._meta.get_field("price_list"), admin.site)
        self.picker.placeholder = "Search the price lists"
        self.picker.choices = forms.ModelChoiceField(PriceList.objects.all()).choices

    @property
    def media(self) -> forms.Media:
        module: Any = forms.Script("pricing/assignments/assignments.js", type="module")
        return self.picker.media + forms.Media(js=["admin/js/autocomplete.js", module])

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, bool]]:
        merging = data.getlist(f"{name}-merge")
        return [(pk, pk in merging) for pk in data.getlist(name)]

    def render(
        self, name: str, value: Any, attrs: Mapping[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        context = {
            "name": name,
            "lists": value or [],
            "editable": not (attrs or {}).get("disabled"),
            "picker": self.picker.render(f"{name}-add", None, {"id": f"id_{name}-add"}),
        }
        return render_to_string("pricing/assignments/ordered_lists.html", context)


class OrderedListsField(forms.Field):
    """Price lists in priority order, each with whether it merges."""

    widget = OrderedListsWidget

    def bound_data(self, data: Any, initial: Any) -> Lists:
        return initial if self.disabled else _find(data)

    def to_python(self, value: Any) -> Lists:
        if self.disabled:
            return list(value or [])
        lists = _find(value)
        if len(lists) < len(value):
            raise ValidationError("One of these lists has been deleted. Check the rest and save again.")
        if len({price_list for price_list, _ in lists}) < len(lists):
            raise ValidationError("A list can be assigned only once at each level.")
        return lists

    def has_changed(self, initial: Any, data: Any) -> bool:
        return not self.disabled and [(str(each.pk), merge) for each, merge in initial or []] != data


def _find(posted: list[tuple[str, bool]]) -> Lists:
    ids = [pk for pk, _ in posted if pk.isdecimal() and len(pk) < 19]
    found = {str(pk): each for pk, each in PriceList.objects.in_bulk(ids).items()}
    return [(found[pk], merge) for pk, merge in posted if pk in found]


def with_lists(assignments: QuerySet[Assignment]) -> QuerySet[Assignment]:
    return assignments.prefetch_related(Prefetch("lists", AssignedList.objects.select_related("price_list")))


class AssignmentForm(RowForm):
    """The lists that one account, group or store gets, or that everyone does."""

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
    """An owner's sets of lists, of which no two may be for the same store."""

    def clean(self) -> None:
        if any(self.errors):
            return
        kept = [form.instance for form in self.forms if form.instance.pk or form.has_changed()]
        stored = self.get_queryset().all().exclude(pk__in=[each.pk for each in kept if each.pk])
        stores = [each.store for each in (*kept, *stored)]
        for store in stores:
            if stores.count(store) > 1:
                where = f"the store “{store}”" if store else "all stores"
                raise ValidationError(f"There are two sets of lists for {where}. Keep one.")
