"""What a margin report is asked for, and the filters above its rows."""

from datetime import datetime
from decimal import Decimal

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from catalog.fields import PercentField
from catalog.models import Product
from contracts.audiences import ACCOUNT, GROUP, Audience
from pricing.admin.deals.forms import DayField
from pricing.admin.named import NamedField
from pricing.services.data.paging import matching_products


class ReportForm(forms.Form):
    under = PercentField(
        label="Margin under",
        widget=forms.TextInput({"size": 8}),
        help_text="0% finds what is sold under cost.",
    )
    at = DayField(label="On date", help_text="If blank, now.")

    def clean_under(self) -> Decimal:
        percent: Decimal = self.cleaned_data["under"]
        if percent > 100:
            raise ValidationError("A margin is a share of the price, so it is at most 100%.")
        return percent

    def clean_at(self) -> datetime | None:
        at = self.cleaned_data["at"]
        if at and timezone.localdate(at) < timezone.localdate():
            raise ValidationError("That day has passed. The report is of prices now or to come.")
        return at


class RowFilter(forms.Form):
    q = forms.CharField(
        label="Product", required=False, widget=forms.TextInput({"placeholder": "SKU or name"})
    )
    category = NamedField("category")
    group = NamedField(GROUP)
    account = NamedField(ACCOUNT)

    def clean(self) -> None:
        if self.cleaned_data.get(GROUP) and self.cleaned_data.get(ACCOUNT):
            self.add_error(ACCOUNT, "Choose a group or an account, not both.")

    @property
    def audience(self) -> str:
        named = (Audience(kind, code) for kind in (GROUP, ACCOUNT) if (code := self.cleaned_data[kind]))
        return str(next(named, ""))

    @property
    def products(self) -> QuerySet[Product] | None:
        """None for all."""
        q, category = self.cleaned_data["q"], self.cleaned_data["category"]
        return matching_products(q=q, category=category) if q or category else None
