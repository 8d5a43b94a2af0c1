"""The rule editor's forms: the rule itself, and the trial beside it."""

import json
from contextlib import suppress
from typing import Any

from django import forms

from catalog.fields import ExactFormField
from contracts.audiences import BUILT_IN_PRICE_TYPES, Audience
from contracts.dates import read_moment, typed_moment, write_moment
from contracts.fields import MomentFormField
from pricing import models
from pricing.admin.named import NamedField
from pricing.admin.pickers import Picker
from pricing.services.rules.review import UNSAVED, RuleReview, review_steps, saved_steps


class StepsField(forms.CharField):
    """The steps, as the editor's script keeps them."""

    widget = forms.HiddenInput

    def clean(self, value: Any) -> Any:
        try:
            return json.loads(super().clean(value), object_hook=_with_iso_dates)
        except (ValueError, RecursionError):
            raise forms.ValidationError("The steps could not be read.") from None


def _with_iso_dates(part: dict[str, Any]) -> dict[str, Any]:
    """A step or condition with its typed dates as rules hold them. The review points out a bad one."""
    for key, end in (("from", False), ("until", True)):
        if isinstance(text := part.get(key), str):
            try:
                read_moment(text, end=end)
            except ValueError:
                with suppress(ValueError):
                    part[key] = write_moment(typed_moment(text, end=end), end=end)
    return part


class RuleForm(forms.ModelForm[models.Rule]):
    """A rule with its steps."""

    steps = StepsField(error_messages={"required": "The steps are missing."})

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.saved_code = self.instance.code if self.instance.pk else UNSAVED
        self.saved_steps = saved_steps(self.instance) if self.instance.pk else []
        self.initial["steps"] = json.dumps(self.saved_steps, ensure_ascii=False, separators=(",", ":"))
        self._review: RuleReview | None = None

    @property
    def shown_steps(self) -> Any:
        """The steps to draw: those sent, unless they are not even the outline of a rule."""
        sent = getattr(self, "cleaned_data", {}).get("steps")
        return sent if sent == [] or (self._review and self._review.cards) else self.saved_steps

    def clean(self) -> None:
        super().clean()
        if "steps" not in self.cleaned_data:
            raise forms.ValidationError(self.errors["steps"].as_data())
        self._review = review = review_steps(self.cleaned_data["steps"], code=self.saved_code)
        if not review.can_be_saved:
            raise forms.ValidationError(
                review.faults or "The rule was not saved. See the steps marked below."
            )


class TrialForm(forms.Form):
    """The product and the shopper that a rule is tried on."""

    prefix = "trial"

    sku = NamedField(
        "product", strict=False, label="Product", widget=Picker("product", "Search by SKU or name")
    )
    incoming = ExactFormField(
        label="Incoming price",
        required=False,
        min_value=0,
        help_text="This rule works on the price that another rule hands it. Type one to try.",
    )
    store = NamedField("store", strict=False, widget=Picker("store", "The first"))
    customer = NamedField("customer", strict=False, widget=Picker("customer", "Guest"))
    account = NamedField("account", strict=False, label="Or account", widget=Picker("account"))
    group = NamedField("group", strict=False, label="Or group", widget=Picker("group"))
    market = NamedField("market", strict=False, widget=Picker("market", "The store's"))
    currency = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "The store's"}))
    at = MomentFormField(label="Date", required=False, widget=forms.TextInput({"placeholder": "YYYY-MM-DD"}))
    unit = NamedField("unit", strict=False, widget=forms.TextInput({"placeholder": "The product's"}))

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()

    def clean(self) -> None:
        super().clean()
        if sum(bool(self.cleaned_data.get(name)) for name in BUILT_IN_PRICE_TYPES) > 1:
            raise forms.ValidationError("Choose a customer, an account or a group, not several.")

    @property
    def audience(self) -> str:
        chosen = (Audience(kind, self.cleaned_data[kind]) for kind in BUILT_IN_PRICE_TYPES)
        return next((str(audience) for audience in chosen if audience.code), "")
