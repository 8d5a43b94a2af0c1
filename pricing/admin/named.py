"""Form fields that take the code or the name of an object, and clean to its code."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse_lazy

from catalog.file_problems import quoted
from pricing.admin.pickers import Picker
from pricing.services.data.names import codes_for, kind_noun
from pricing.services.errors import Refusal, some


def codes_meant(kind: str, texts: Sequence[str], *, strict: bool = True) -> tuple[str, ...]:
    """The codes of the objects that `texts` mean. Raises ValidationError for one that means several.

    One that means nothing is an error too or, unless `strict`, is left as it is.
    """
    try:
        meant = codes_for(kind, texts)
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from None
    if strict and (unknown := [quoted(text) for text in texts if not meant[text]]):
        raise ValidationError(f"There is no {kind_noun(kind)} {some(unknown)}.")
    return tuple(dict.fromkeys(meant[text] or text for text in texts))


class NamedField(forms.CharField):
    """One object of a kind, or blank for any. Unless `strict`, the form says what an unknown one means."""

    def __init__(self, kind: str, *, strict: bool = True, **kwargs: Any) -> None:
        super().__init__(**{"required": False, "widget": Picker(kind, "Any"), **kwargs})
        self.kind, self.strict = kind, strict

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        return codes_meant(self.kind, [text], strict=self.strict)[0] if text else ""


def take_names(form: forms.Form, name: str, widget: forms.Widget, kind: str = "") -> None:
    """Make a filter that wants a code take a name too. Call it before the form is read."""
    form.fields[name] = NamedField(kind or name, strict=False, label=form.fields[name].label, widget=widget)


class ManyNamedField(forms.CharField):
    """Some objects of one kind, one to a line. A page's script may make it a search box."""

    def __init__(self, kind: str, **kwargs: Any) -> None:
        attrs = {"rows": 3, "data-many": kind, "data-search": reverse_lazy("pricing:search-codes")}
        super().__init__(required=False, widget=forms.Textarea(attrs), **kwargs)
        self.kind = kind

    def clean(self, value: Any) -> tuple[str, ...]:
        return codes_meant(self.kind, list(filter(None, map(str.strip, super().clean(value).splitlines()))))
