"""The forms that make or change a deal, and that renew some."""

import json
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import pydantic
from django import forms
from django.core.exceptions import ValidationError

from catalog.fields import CODE_LENGTH, NAME_LENGTH, PercentField, validate_code
from catalog.numbers import counted
from contracts.dates import show_period
from contracts.fields import MomentFormField
from contracts.models import Contract
from contracts.periods import Period
from pricing.admin.deals.rows import (
    ReadRow,
    TypedRow,
    discount_rows,
    net_price_rows,
    read_discounts,
    read_net_prices,
    write_moment,
)
from pricing.admin.named import NamedField
from pricing.admin.pickers import Picker
from pricing.engine.offers import Offer
from pricing.services.data.entries import ContractEntry, DiscountEntry
from pricing.services.deals.drafting import Deal, making_way
from pricing.services.deals.opening import OpenedDeal
from pricing.services.deals.renewal import RenewalTerms, renewals_of
from pricing.services.deals.trial import NetPrice

TABLES = ("discounts", "net_prices")
_ROWS = pydantic.TypeAdapter(list[TypedRow])


class DayField(MomentFormField):
    """A date that may be left blank, in a box of the width of its neighbours."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(required=False, widget=forms.TextInput({"autocomplete": "off"}), **kwargs)


class RowsField(forms.Field):
    """The rows of one table, which the page's script keeps as JSON."""

    widget = forms.HiddenInput

    def to_python(self, value: Any) -> list[TypedRow]:
        try:
            return _ROWS.validate_json(value or "")
        except pydantic.ValidationError:
            raise ValidationError("The rows did not arrive whole. Open the page again.") from None

    def prepare_value(self, value: Any) -> str:
        if isinstance(value, str) or value is None:
            try:
                value = self.to_python(value)
            except ValidationError:
                value = []
        return write_rows(value)


def write_rows(rows: Sequence[TypedRow]) -> str:
    return json.dumps([row.model_dump(exclude_defaults=True) for row in rows])


def shown_values(opened: OpenedDeal, currency: str) -> dict[str, Any]:
    """What the form's boxes hold when it is opened, with net prices in `currency` shown as bare numbers."""
    contract = opened.contract
    values = {
        "name": contract.name or "",
        "valid_from": write_moment(contract.valid_from),
        "valid_until": write_moment(contract.valid_until, end=True),
        "store": contract.store or "",
        "base": contract.base or "",
        "discounts": discount_rows(contract.discounts),
    }
    if opened.net_prices is not None:
        values["net_prices"] = net_price_rows(opened.net_prices, currency)
    return values


class DealForm(forms.Form):
    """A deal's dates, discounts and net prices. All else about its contract stays as it is."""

    name = forms.CharField(max_length=NAME_LENGTH, required=False)
    valid_from = DayField(label="First day")
    valid_until = DayField(label="Last day", end=True, help_text="If blank, it has no end.")
    store = forms.ChoiceField(label="Holds in", required=False)
    shown_in = forms.ChoiceField(
        label="Show the prices of", required=False, help_text="For a deal that holds in all stores."
    )
    currency = forms.ChoiceField(
        label="Currency of net prices", required=False, help_text="Unless a row names another: 9.50 EUR."
    )
    base = NamedField(
        "contract",
        strict=False,
        label="Base contract",
        widget=Picker("contract"),
        help_text="The deal adds to that one's terms and rule. If blank, to the store's usual prices.",
    )
    code = forms.CharField(
        max_length=CODE_LENGTH, validators=[validate_code], help_text="What files and storefronts call it."
    )
    replaces = forms.MultipleChoiceField(
        label="It replaces",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A contract that you tick ends the day before this deal starts.",
    )
    discounts = RowsField(required=False)
    net_prices = RowsField(required=False)

    def __init__(self, data: Any, opened: OpenedDeal) -> None:
        initial = {"code": opened.contract.code, "shown_in": opened.store.code, "currency": opened.currency}
        super().__init__(data, initial=initial | shown_values(opened, opened.currency))
        self.opened = opened
        stores = [(code, store.name) for code, store in opened.stores.items()]
        currencies = sorted({opened.currency, *(store.currency for store in opened.stores.values())})
        for name, choices in (
            ("store", [("", "All stores"), *stores]),
            ("shown_in", stores),
            ("currency", [(code, code) for code in currencies]),
        ):
            field: Any = self.fields[name]
            field.choices = choices
            if len(choices) < 2:
                del self.fields[name]
        replaces: Any = self.fields["replaces"]
        replaces.choices = [
            (each.code, f"{each.label} ({show_period(each.period)})") for each in opened.replaceable
        ]
        if not opened.replaceable:
            del self.fields["replaces"]
        if not opened.is_new:
            del self.fields["code"]
        if opened.net_prices is None:
            del self.fields["net_prices"]

    def as_opened(self) -> "DealForm":
        """The form as it would come back with nothing changed."""
        tables = {name: write_rows(self.initial[name]) for name in TABLES if name in self.initial}
        return DealForm({**self.initial, **tables}, self.opened)

    def clean_code(self) -> str:
        code = self.cleaned_data["code"]
        if taken := Contract.objects.filter(code=code).first():
            raise ValidationError(f"The contract “{taken}” has this code. Has the deal been saved already?")
        return code

    def clean_base(self) -> str:
        code: str = self.cleaned_data["base"]
        if code not in ("", self.opened.contract.base) and not Contract.objects.filter(code=code).exists():
            raise ValidationError(f"There is no contract “{code}”.")
        return code

    def clean(self) -> dict[str, Any]:
        _check_period(self)
        if self.cleaned_data.get("base") in self.cleaned_data.get("replaces", ()):
            self.add_error("replaces", "A deal cannot replace its own base contract.")
        rows: list[ReadRow[Any]] = [*self.read_discounts, *self.read_net_prices]
        if faulty := sum(bool(row.faults) for row in rows):
            self.add_error(None, f"Nothing was saved: {counted(faulty, 'row')} below must be put right.")
        elif self.opened.is_new and not any(row.value for row in rows) and not self.cleaned_data.get("base"):
            self.add_error(None, "A deal needs at least one discount or net price.")
        return self.cleaned_data

    @property
    def page_currency(self) -> str:
        return self.cleaned_data.get("currency") or self.opened.currency

    @cached_property
    def read_discounts(self) -> list[ReadRow[DiscountEntry]]:
        return read_discounts(self.cleaned_data.get("discounts", []))

    @cached_property
    def read_net_prices(self) -> list[ReadRow[NetPrice]]:
        stored = {pk: offer for own in (self.opened.net_prices or {}).values() for pk, offer in own.items()}
        return read_net_prices(self.cleaned_data.get("net_prices", []), stored, self.page_currency)

    @cached_property
    def replaced(self) -> list[ContractEntry]:
        """The contracts that end for this deal, as they will be."""
        ticked, start = self.cleaned_data.get("replaces", ()), self.cleaned_data.get("valid_from")
        return [making_way(each, start) for each in self.opened.replaceable if each.code in ticked]

    @cached_property
    def deal(self) -> Deal:
        """The deal as it was typed, without the boxes and rows that are wrong."""
        typed = self.cleaned_data
        fields = {
            name: typed[name] for name in ("code", "name", "valid_from", "valid_until") if name in typed
        }
        fields |= {name: typed[name] or None for name in ("store", "base") if name in typed}
        fields["discounts"] = [row.value for row in self.read_discounts if row.value]
        if self.replaced:
            codes = [each.code for each in self.replaced]
            renewed = renewals_of(codes)
            fields["renews"] = next((code for code in codes if code not in renewed), None)
        net_prices: dict[str, list[Offer]] = {}
        for item, offer in (row.value for row in self.read_net_prices if row.value):
            net_prices.setdefault(item.sku, []).append(offer)
        contract = self.opened.contract.model_copy(update=fields)
        return Deal(contract, net_prices if "net_prices" in self.fields else None, self.opened.new_list)


class RenewalForm(forms.Form):
    """The dates and the rise of some renewals."""

    valid_from = DayField(label="First day", help_text="If blank, the day after the old deal ends.")
    valid_until = DayField(label="Last day", end=True, help_text="If blank, it runs as long as the old one.")
    percent = PercentField(
        label="Raise net prices by",
        required=False,
        help_text="Such as 3%, or -2% to lower them. If blank, they are kept.",
    )

    def clean_percent(self) -> Decimal:
        percent: Decimal = self.cleaned_data["percent"] or Decimal(0)
        if percent <= -100:
            raise ValidationError("Prices cannot fall by 100% or more.")
        return percent

    def clean(self) -> dict[str, Any]:
        _check_period(self)
        return self.cleaned_data

    @property
    def terms(self) -> RenewalTerms:
        typed = self.cleaned_data
        return RenewalTerms(typed["valid_from"], typed["valid_until"], typed["percent"])


def _check_period(form: forms.Form) -> None:
    if Period(form.cleaned_data.get("valid_from"), form.cleaned_data.get("valid_until")).is_empty:
        form.add_error("valid_until", "The last day cannot be before the first.")
