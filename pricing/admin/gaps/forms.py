"""The address of a gap's page, and the fix that is chosen on it."""

from decimal import Decimal
from typing import Any

from django import forms

from catalog.fields import ExactFormField
from catalog.models import PRICE_PER
from contracts.audiences import CUSTOMER, Audience
from contracts.fields import MomentFormField
from pricing.engine.editing.gap_fixes import Side
from pricing.engine.price_basis import PriceBasis
from pricing.services.editing.gap_fixes import GapReport
from pricing.services.errors import Refusal

ADD = "add"


class GapForm(forms.Form):
    """The gap that the page's address names: a product, a range of quantities and a shopper."""

    sku = forms.CharField(label="SKU")
    min = ExactFormField(label="Minimum quantity", required=False, min_value=0)
    max = ExactFormField(label="Maximum quantity", required=False, min_value=0)
    at = MomentFormField(label="Date", required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for name in ("list", "store", "contract", "customer", "audience", "market", "currency", "unit"):
            self.fields[name] = forms.CharField(required=False)

    def gap(self) -> GapReport:
        if not self.is_valid():
            raise Refusal(" ".join(f"{field.label}: {error}" for field in self for error in field.errors))
        asked = dict(self.cleaned_data)
        if asked["max"] is not None and asked["max"] < (asked["min"] or 0):
            raise Refusal("The maximum quantity is under the minimum.")
        if customer := asked.pop("customer"):
            asked["audience"] = str(Audience(CUSTOMER, customer))
        return GapReport(**asked)


class FixForm(forms.Form):
    """The chosen fix: to stretch a neighbouring tier, or to add one at a price."""

    key = forms.CharField()
    way = forms.ChoiceField(choices=[(way, way) for way in (*map(str, Side), ADD)])
    price = ExactFormField(
        required=False, min_value=0, error_messages={"invalid": "Enter a price, such as 5.49."}
    )

    per = forms.TypedChoiceField(choices=[(size, size) for size in PRICE_PER], coerce=int, required=False)
    """How many the page said that the price is for."""

    def fix(self) -> Side | Decimal:
        """The side to stretch, or the new tier's price for one."""
        if not self.is_valid():
            raise Refusal(" ".join(str(error) for field in self for error in field.errors))
        if self.cleaned_data["way"] != ADD:
            return Side(self.cleaned_data["way"])
        if self.cleaned_data["price"] is None:
            raise Refusal("Enter the new tier's price.")
        try:
            return PriceBasis(self.cleaned_data["per"] or 1).unit_price(self.cleaned_data["price"])
        except ValueError as error:
            raise Refusal(str(error)) from None
