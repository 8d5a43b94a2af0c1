"""An offer's form, and how it is merged with someone else's change to that offer."""

from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict

from catalog.fields import ExactFormField
from catalog.models import PRICE_PER
from catalog.numbers import plain
from contracts.audiences import ACCOUNT, BUILT_IN_PRICE_TYPES, CUSTOMER, GROUP, Audience
from contracts.fields import MomentFormField
from contracts.models import PriceType
from pricing import models
from pricing.admin.named import NamedField, codes_meant
from pricing.admin.pickers import offer_picker
from pricing.engine.money import write_amount
from pricing.engine.offers import Offer
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.codes import find_list
from pricing.services.data.products import require_items
from pricing.services.errors import NotFound

AUDIENCE_KINDS = {"": "Everyone", GROUP: "A customer group", ACCOUNT: "An account", CUSTOMER: "One customer"}
_TYPED_TOGETHER = {"audience": ("audience", "audience_kind"), "price": ("price", "per")}


def _help(field: str) -> str:
    return str(getattr(models.Offer, field).field.help_text)


def _date(label: str, field: str) -> MomentFormField:
    widget = forms.TextInput({"placeholder": "YYYY-MM-DD", "autocomplete": "off"})
    is_end = field == "valid_until"
    return MomentFormField(label=label, end=is_end, required=False, help_text=_help(field), widget=widget)


def form_values(offer: Offer, item: Item) -> dict[str, Any]:
    """An offer for `item` as the initial values of an `OfferForm`."""
    kind, code = Audience.parse(offer.audience)
    basis = item.price_basis(offer.unit)
    price = write_amount(basis.scaled(offer.price), offer.currency)
    return offer._asdict() | {"price": price, "per": basis.size, "audience_kind": kind, "audience": code}


class ReasonForm(forms.Form):
    reason = forms.CharField(required=False, max_length=1000, help_text="Kept in the price history.")


class OfferForm(ReasonForm):
    """All of an offer's fields. Once valid, it has a `price_list`, an `item` and an `offer`."""

    list = NamedField(
        "list", strict=False, required=True, label="Price list", widget=offer_picker("list", "Code or name")
    )
    sku = NamedField(
        "product", strict=False, required=True, label="Product", widget=offer_picker("product", "SKU or name")
    )
    price = ExactFormField(label="Price", help_text=_help("price"))
    per = forms.TypedChoiceField(
        choices=[(size, size) for size in PRICE_PER],
        coerce=int,
        required=False,
        widget=forms.HiddenInput,
    )
    """How many the page said that the price is for."""
    currency = forms.CharField(help_text="Such as USD or EUR.")
    unit = NamedField(
        "unit", strict=False, widget=offer_picker("unit"), help_text="If blank, the product's own."
    )
    min_quantity = ExactFormField(
        label="Minimum quantity", required=False, help_text="If blank, any quantity."
    )
    max_quantity = ExactFormField(label="Maximum quantity", required=False, help_text=_help("max_quantity"))
    valid_from = _date("From", "valid_from")
    valid_until = _date("Until", "valid_until")
    audience_kind = forms.ChoiceField(label="For", required=False)
    audience = forms.CharField(
        label="Which one",
        required=False,
        widget=offer_picker("audience", **{"data-kind-from": "id_audience_kind"}),
        help_text="Start typing its code or name.",
    )
    market = NamedField("market", strict=False, widget=offer_picker("market"), help_text=_help("market"))
    precedence = forms.IntegerField(required=False, help_text=_help("precedence"))

    price_list: models.PriceList
    item: Item
    offer: Offer

    def __init__(self, *args: Any, fixed: bool = False, **kwargs: Any) -> None:
        """A saved offer is `fixed` to its list and product."""
        super().__init__(*args, **kwargs)
        self.fields["list"].disabled = self.fields["sku"].disabled = fixed
        price_types = {each.code: f"Holders of a {each} code" for each in PriceType.objects.all()}
        kind: Any = self.fields["audience_kind"]
        kind.choices = AUDIENCE_KINDS | price_types

    def label_price(self, item: Item | None) -> None:
        """Say on the price's box what it is for, where that is more than one of `item`."""
        size = next((size for size in PRICE_PER if str(size) == str(self["per"].value())), 1)
        if size > 1:
            basis = PriceBasis(size, item.sales_units[0].code) if item else PriceBasis(size)
            box = self["price"]
            box.label = f"Price {basis.label}"
            box.help_text = f"This product is priced {basis.label}. Exports and quotes give the price of one."

    def clean_list(self) -> str:
        try:
            self.price_list = find_list(self.cleaned_data["list"])
        except NotFound as error:
            raise forms.ValidationError(str(error)) from None
        return self.price_list.code

    def clean_sku(self) -> str:
        try:
            [self.item] = require_items([self.cleaned_data["sku"]]).values()
        except NotFound as error:
            raise forms.ValidationError(str(error)) from None
        return self.item.sku

    def clean_audience(self) -> str:
        kind, code = self.cleaned_data.get("audience_kind"), self.cleaned_data["audience"]
        if kind and not code:
            raise forms.ValidationError("Say which one, or make the offer for everyone.")
        if code and not kind:
            raise forms.ValidationError(
                f"Say under “For” what “{code}” is, or leave this blank for everyone."
            )
        if kind in BUILT_IN_PRICE_TYPES:
            [code] = codes_meant(kind, [code], strict=False)
        return str(Audience(kind or "", code))

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        self.offer = Offer(*(data[name] for name in Offer._fields))._replace(
            currency=data["currency"].upper(),
            unit=data["unit"] or self.item.sales_units[0].code,
            min_quantity=data["min_quantity"] or Decimal(0),
            precedence=data["precedence"] or 0,
        )
        faults = {}
        try:
            self.offer = self.offer._replace(price=self._unit_price(self.item.price_basis(self.offer.unit)))
        except ValueError as error:
            faults["price"] = str(error)
        for field, fault in (OfferValidator().faults(self.item, self.offer) | faults).items():
            self.add_error(field, fault)

    def _unit_price(self, basis: PriceBasis) -> Decimal:
        """The typed price for one. If its box was labelled otherwise than `basis`, it is asked for again."""
        typed, shown = self.cleaned_data["price"], self.cleaned_data["per"] or 1
        if shown == basis.size or not self.item.sales_unit(basis.unit):
            return basis.unit_price(typed)
        self.data = {**{name: self.data[name] for name in self.data}, "price": "", "per": basis.size}
        wanted = basis.label or f"for 1 {basis.unit}"
        raise ValueError(
            f"{self.item.sku} is priced {wanted}, but {plain(typed)} was entered as the price of {shown:,}. "
            f"Enter the price {wanted}."
        )


class FieldConflict(NamedTuple):
    """One field's value when the form was opened, as someone else saved it, and as typed here."""

    label: str
    opened: str
    theirs: str
    mine: str


def differences(item: Item, opened: Offer, theirs: Offer, mine: Offer) -> list[FieldConflict]:
    """The fields that either person changed."""
    labels = {name: str(field.label or name.capitalize()) for name, field in OfferForm.base_fields.items()}
    versions = [_typed(offer, item) for offer in (opened, theirs, mine)]
    for version, offer in zip(versions, (opened, theirs, mine), strict=True):
        version["price"] = f"{version['price']} {item.price_basis(offer.unit).label}".rstrip()
        version["audience"] = offer.audience
    return [
        FieldConflict((labels | {"audience": "For"})[name], *(version[name] for version in versions))
        for name in Offer._fields
        if len({version[name] for version in versions}) > 1
    ]


def merged(data: QueryDict, item: Item, opened: Offer, theirs: Offer, mine: Offer) -> QueryDict:
    """The posted `data`, with the other person's values in the fields that the user left alone."""
    result, values = data.copy(), _typed(theirs, item)
    for name in Offer._fields:
        if getattr(mine, name) == getattr(opened, name):
            for field in _TYPED_TOGETHER.get(name, (name,)):
                result[field] = values[field]
    return result


def _typed(offer: Offer, item: Item) -> dict[str, str]:
    """`offer` as it would be typed into the form."""
    fields = OfferForm.base_fields
    values = {name: fields[name].prepare_value(value) for name, value in form_values(offer, item).items()}
    return {name: "" if value is None else str(value) for name, value in values.items()}
