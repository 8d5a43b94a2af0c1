"""The form for a new promotion."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from catalog.fields import NAME_LENGTH
from catalog.file_problems import CellError
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.fields import validate_currency
from pricing.admin.deals.forms import DayField, RowsField
from pricing.admin.deals.rows import Numbers, read_net_prices
from pricing.admin.named import ManyNamedField
from pricing.engine.offers import Offer
from pricing.services.promotions.terms import Promotion

FIELDS = {
    "percent": ("percent", "categories", "products"),
    "prices": ("prices", "currency"),
    "stores": ("stores",),
    "audiences": ("groups", "accounts"),
}
"""The fields that each choice reads; the others are hidden and ignored."""


class PromotionForm(forms.Form):
    """What is on promotion, when and for whom. Only the fields of the chosen way and shoppers are read."""

    name = forms.CharField(max_length=NAME_LENGTH, widget=forms.TextInput({"autofocus": True}))
    start = DayField(label="First day", help_text="Such as 1 Mar 2030. If blank, it starts at once.")
    end = DayField(label="Last day", end=True, help_text="That day is included.")
    way = forms.ChoiceField(
        label="What it gives",
        choices={"percent": "A percentage off", "prices": "Prices of its own"},
        initial="percent",
        widget=forms.RadioSelect,
    )
    percent = forms.CharField(
        label="Percentage off",
        required=False,
        widget=forms.TextInput({"size": 8, "autocomplete": "off"}),
        help_text="It comes off every tier of the prices as they are entered today.",
    )
    categories = ManyNamedField("category", help_text="With the categories below them.")
    products = ManyNamedField("product", help_text="With their variants. You can paste a column from Excel.")
    prices = RowsField(required=False)
    currency = forms.CharField(required=False, widget=forms.TextInput({"size": 5}))
    shoppers = forms.ChoiceField(
        label="For whom",
        choices={"everyone": "Everyone", "stores": "Some stores", "audiences": "Some groups or accounts"},
        initial="everyone",
        widget=forms.RadioSelect,
    )
    stores = ManyNamedField("store")
    groups = ManyNamedField(GROUP)
    accounts = ManyNamedField(ACCOUNT)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.row_answers: list[dict[str, Any]] = []
        """For each row of prices, what the page's script shows beside it."""

    def clean_percent(self) -> Decimal:
        text = self.cleaned_data["percent"]
        try:
            percent = Numbers([text]).percent(text)
        except CellError as error:
            raise ValidationError(error.message) from None
        if not percent:
            raise ValidationError("0% would change no price.")
        return percent

    def clean_currency(self) -> str:
        code = self.cleaned_data["currency"].upper()
        validate_currency(code)
        return code

    def clean(self) -> None:
        data = self.cleaned_data
        for choice in FIELDS.keys() - {data.get("way"), data.get("shoppers")}:
            for name in FIELDS[choice]:
                self.errors.pop(name, None)
                data.pop(name, None)
        self._check_dates()
        self._need_any("categories", "products", message="Choose a category or a product.")
        self._need_any("stores", message="Choose a store.")
        self._need_any("groups", "accounts", message="Choose a group or an account.")
        if "prices" in data and "currency" in data:
            data["prices"] = self._read_prices()

    def promotion(self) -> Promotion:
        """The valid form as a promotion."""
        data = self.cleaned_data
        return Promotion(
            **{name: data[name] for name in ("name", "start", "end")},
            **{name: data[name] for name in ("percent", "categories", "prices", "stores") if name in data},
            skus=data.get("products", ()),
            audiences=tuple(
                str(Audience(kind, code)) for kind in (GROUP, ACCOUNT) for code in data.get(f"{kind}s", ())
            ),
        )

    def _check_dates(self) -> None:
        if "end" not in self.cleaned_data:
            return
        start, end = self.cleaned_data.get("start"), self.cleaned_data["end"]
        if end is None:
            self.add_error("end", "A promotion needs a last day.")
        elif end <= timezone.now():
            self.add_error("end", "That day has passed.")
        elif start and end <= start:
            self.add_error("end", "The last day cannot come before the first.")

    def _need_any(self, *names: str, message: str) -> None:
        if all(self.cleaned_data.get(name) == () for name in names):
            self.add_error(names[0], message)

    def _read_prices(self) -> dict[str, list[Offer]]:
        rows = read_net_prices(self.cleaned_data["prices"], {}, self.cleaned_data["currency"])
        self.row_answers = [{"faults": row.faults} for row in rows]
        prices = defaultdict(list)
        for row in rows:
            if row.value:
                prices[row.value.item.sku].append(row.value.offer)
        if any(row.faults for row in rows):
            self.add_error("prices", "Correct the rows that are marked.")
        elif not prices:
            self.add_error("prices", "Give at least one product and its price.")
        return prices
