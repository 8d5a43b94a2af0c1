"""The filters above the grid."""

from django import forms

from contracts.fields import validate_currency
from pricing.admin.named import NamedField
from pricing.admin.pickers import offer_picker
from pricing.engine.scopes import Scope
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.editing.grid import When

_TIMES = [(when, when) for when in When]


def _named(kind: str, placeholder: str = "", *, strict: bool = True) -> NamedField:
    return NamedField(kind, strict=strict, widget=offer_picker(kind, placeholder))


class GridFilterForm(forms.Form):
    """Which offers the grid shows."""

    q = forms.CharField(
        label="Product", required=False, widget=forms.TextInput({"placeholder": "SKU or name"})
    )
    category = _named("category", "All")
    currency = forms.CharField()
    unit = _named("unit")
    market = _named("market", "All markets", strict=False)
    audience = _named("audience", "Everyone", strict=False)
    when = forms.TypedChoiceField(
        choices=_TIMES, coerce=When, empty_value=When.CURRENT, required=False, widget=forms.HiddenInput
    )
    all = forms.BooleanField(label="Unpriced products too", required=False)

    def clean_currency(self) -> str:
        code = self.cleaned_data["currency"].upper()
        validate_currency(code)
        return code

    def clean(self) -> None:
        validator = OfferValidator()
        for name, check in (("market", validator.market_fault), ("audience", validator.audience_fault)):
            if (code := self.cleaned_data.get(name)) and (fault := check(code)):
                self.add_error(name, fault)

    @property
    def offer_filters(self) -> dict[str, object]:
        """The parameters with which `OfferFilter` finds just the offers that the grid shows."""
        view = self.cleaned_data
        return {
            **{name: view[name] for name in ("q", "category", *Scope._fields, "when")},
            "no_market": None if view["market"] else "on",
            "no_audience": None if view["audience"] else "on",
        }

    @property
    def scope(self) -> Scope:
        return Scope(*(self.cleaned_data[name] for name in Scope._fields))
