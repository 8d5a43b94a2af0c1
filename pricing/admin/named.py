"""Form fields that take the code or the name of an object, and clean to its code."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse_lazy

from catalog.file_problems import quoted
from pricing.admin.pickers import Picker
from pricing.services.data.codes import MODELS, noun
from pricing.services.deals.names import meant_by
from pricing.services.errors import some


def codes_meant(kind: str, texts: Sequence[str]) -> tuple[str, ...]:
    """The codes of the objects that `texts` mean. Raises ValidationError unless each means just one."""
    meant = meant_by(texts, MODELS[kind])
    if unknown := [quoted(text) for text in texts if not meant[text]]:
        raise ValidationError(f"There is no {noun(kind)} {some(unknown)}.")
    for text, found in meant.items():
        if len(found) > 1:
            codes = some([each.code for each in found])
            raise ValidationError(f"{quoted(text)} could be any of {codes}. Give the code.")
    return tuple(dict.fromkeys(meant[text][0].code for text in texts))


class NamedField(forms.CharField):
    """One object of a kind, or blank for any."""

    def __init__(self, kind: str, **kwargs: Any) -> None:
        super().__init__(required=False, widget=Picker(kind, "Any"), **kwargs)
        self.kind = kind

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        return codes_meant(self.kind, [text])[0] if text else ""


class ManyNamedField(forms.CharField):
    """Some objects of one kind, one to a line. A page's script may make it a search box."""

    def __init__(self, kind: str, **kwargs: Any) -> None:
        attrs = {"rows": 3, "data-many": kind, "data-search": reverse_lazy("pricing:search-codes")}
        super().__init__(required=False, widget=forms.Textarea(attrs), **kwargs)
        self.kind = kind

    def clean(self, value: Any) -> tuple[str, ...]:
        return codes_meant(self.kind, list(filter(None, map(str.strip, super().clean(value).splitlines()))))
