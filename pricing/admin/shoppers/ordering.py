"""A form field for price lists in priority order, each with its merge flag."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from catalog.admin.inlines import LoadedChoice
from pricing.models import AssignedList, PriceList

Lists = list[tuple[PriceList, bool]]


class OrderedListsWidget(forms.Widget):
    """Each row posts its list's id under one name, so the order on the page is the order that is saved."""

    use_fieldset = True

    def __init__(self) -> None:
        super().__init__()
        self.picker = LoadedChoice(AssignedList._meta.get_field("price_list"), admin.site)
        self.picker.placeholder = "Search the price lists"
        self.picker.choices = forms.ModelChoiceField(PriceList.objects.all()).choices

    @property
    def media(self) -> forms.Media:
        module: Any = forms.Script("pricing/shoppers/assignments.js", type="module")
        return self.picker.media + forms.Media(
            js=["admin/js/autocomplete.js", module],
            css={"all": ["pricing/shoppers/shoppers.css"]},
        )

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
        return render_to_string("pricing/shoppers/ordered_lists.html", context)


class OrderedListsField(forms.Field):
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
