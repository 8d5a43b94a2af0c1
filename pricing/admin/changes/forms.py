"""The forms of a change set's page: a decision, and the mending of a product's edits."""

from decimal import Decimal
from hashlib import sha256
from typing import Any

from django import forms

from catalog.fields import ExactFormField
from contracts.fields import MomentFormField
from pricing.engine.editing.edits import Edit
from pricing.engine.money import write_amount
from pricing.engine.offers import Offer, offer_faults
from pricing.engine.products import Item
from pricing.models import Change
from pricing.services.changes.approval import Decision


class DecisionForm(forms.Form):
    """The button that was pressed, with the version that the page showed and the reason for a rejection."""

    decision = forms.TypedChoiceField(
        choices=[(each.value, each.value) for each in Decision], coerce=Decision
    )
    sent_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    reason = forms.CharField(required=False, max_length=2000)
    the_rest = forms.BooleanField(required=False)


class EditForm(forms.Form):
    """One edit of a draft. Once valid, `mended` is the edit as it should be, or None to leave it out."""

    price = ExactFormField(required=False)
    min_quantity = ExactFormField(label="Minimum quantity", required=False)
    max_quantity = ExactFormField(label="Maximum quantity", required=False)
    valid_from = MomentFormField(label="From", required=False)
    valid_until = MomentFormField(label="Until", end=True, required=False)
    leave_out = forms.BooleanField(label="Leave this edit out", required=False)

    mended: Edit | None

    def __init__(self, data: Any, *, edit: Edit, item: Item, prefix: str, rewrites: bool) -> None:
        """An edit that removes an offer can only be left out, and so can any unless the draft `rewrites`."""
        super().__init__(data, prefix=prefix)
        self.edit, self.basis = edit, item.price_basis(edit.offers[-1].unit)
        if edit.after and rewrites:
            price = write_amount(self.basis.scaled(edit.after.price), edit.after.currency)
            self.initial = edit.after._asdict() | {"price": price}
            self.fields["price"].label = f"Price in {edit.after.currency} {self.basis.label}".rstrip()
        else:
            self.fields = {"leave_out": self.fields["leave_out"]}

    def clean(self) -> None:
        self.mended = None if self.cleaned_data["leave_out"] else self.edit
        if self.errors or not (self.mended and self.edit.after):
            return
        offer = self._typed(self.edit.after)
        for field, fault in offer_faults(offer).items():
            self.add_error(field if field in self.fields else None, fault)
        self.mended = self.edit._replace(after=offer)

    def _typed(self, offer: Offer) -> Offer:
        """`offer` with the values that the user changed."""
        typed = {name: self.cleaned_data[name] for name in self.changed_data}
        if "min_quantity" in typed:
            typed["min_quantity"] = typed["min_quantity"] or Decimal(0)
        if "price" in typed:
            if typed["price"] is None:
                raise forms.ValidationError({"price": "Enter a price, or leave this edit out."})
            try:
                typed["price"] = self.basis.unit_price(typed["price"])
            except ValueError as error:
                raise forms.ValidationError({"price": str(error)}) from None
        return offer._replace(**typed)


def version_of(change: Change, item: Item) -> str:
    """A token that differs once a product's edits are mended, or its prices are for another quantity."""
    bases = [item.price_basis(edit.offers[-1].unit) for edit in change.edits]
    return sha256(f"{change.packed_edits}{bases}".encode()).hexdigest()
