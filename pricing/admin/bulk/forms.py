"""The form for a bulk change."""

from decimal import Decimal
from typing import Any

from django import forms

from catalog.fields import ExactFormField, PercentField
from contracts.fields import MomentFormField
from pricing.admin.named import NamedField
from pricing.admin.pickers import Picker
from pricing.engine.editing.tier_pattern import EXAMPLE, read_pattern
from pricing.engine.rules.steps import Round
from pricing.models import Rate
from pricing.services.editing.bulk_changes import AddTiers, BulkChange, Copy, EndOffers, Reprice

ACTIONS = {
    "percent": "Change by a percentage",
    "amount": "Change by an amount",
    "round": "Round",
    "tiers": "Generate tiers",
    "end": "End on a date",
    "copy": "Copy to another list or currency",
}
ROUNDINGS = {
    "": "Only to the currency's decimals",
    "nearest": "To the nearest multiple of…",
    "up": "Up to a multiple of…",
    "down": "Down to a multiple of…",
    "ending": "Up to a price that ends in…",
}
_COMPUTED = ("rounding", "round_to", "effective")
FIELDS = {
    "percent": ("percent", *_COMPUTED),
    "amount": ("amount", *_COMPUTED),
    "round": _COMPUTED,
    "tiers": ("pattern", "replace_tiers", *_COMPUTED),
    "end": ("last_day",),
    "copy": ("to_list", "to_currency", "markup", "replace_copies", *_COMPUTED),
}
"""The fields that each action reads; the others are hidden and ignored. All but `copy` need their first."""


def _number(label: str, help_text: str, **options: Any) -> ExactFormField:
    return ExactFormField(label=label, help_text=help_text, required=False, **options)


class BulkForm(forms.Form):
    """One action for many offers. Only the fields of the chosen action are read."""

    action = forms.ChoiceField(
        label="What to do", choices=ACTIONS, initial="percent", widget=forms.RadioSelect
    )
    percent = PercentField(
        label="Percentage", required=False, help_text="5% raises prices, and -5% lowers them."
    )
    amount = _number(
        "Amount",
        "0.50 adds that much to each price as it is shown, and -0.50 takes it off. "
        "For a product that is priced per 100, it is 0.50 per 100.",
    )
    pattern = forms.CharField(
        label="Tier pattern",
        required=False,
        max_length=1000,
        widget=forms.TextInput({"placeholder": EXAMPLE, "size": 50}),
        help_text="Each percentage is taken from the price of the product's first selected tier.",
    )
    replace_tiers = forms.BooleanField(label="Remove the other tiers above the first", required=False)
    last_day = MomentFormField(
        end=True, required=False, help_text="That day is included. Offers that would start later are removed."
    )
    to_list = NamedField("list", strict=False, label="To list", widget=Picker("list", "This list"))
    markup = PercentField(
        label="Markup in percent", required=False, help_text="Optional. With a minus, a discount."
    )
    replace_copies = forms.BooleanField(
        label="Remove these products' other tiers in that list and currency", required=False
    )
    rounding = forms.ChoiceField(label="Rounding", choices=ROUNDINGS, required=False)
    round_to = _number(
        "Multiple or ending",
        "Such as 0.05, or 0.99. A price per 100 is rounded as the price of 100.",
        min_value=0,
    )
    effective = MomentFormField(
        label="Effective date",
        required=False,
        help_text="The old prices hold until then, and stay on record. If blank, they change at once.",
    )
    reason = forms.CharField(
        label="Reason",
        required=False,
        max_length=500,
        widget=forms.TextInput({"size": 50}),
        help_text="For the history.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rated = Rate.objects.order_by("currency").values_list("currency", flat=True).distinct()
        self.fields["to_currency"] = forms.ChoiceField(
            label="To currency",
            choices=[("", "The same"), *((code, code) for code in rated)],
            required=False,
            help_text="At the stored exchange rate. Only currencies that have one are offered.",
        )

    def clean_pattern(self) -> object:
        text = self.cleaned_data["pattern"]
        try:
            return tuple(read_pattern(text)) if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> None:
        data = self.cleaned_data
        action = data.get("action", "")
        read = {"action", "reason", *FIELDS.get(action, ())}
        if not data.get("rounding"):
            read.discard("round_to")
        for name in self.fields.keys() - read:
            self.errors.pop(name, None)
            data.pop(name, None)
        if action not in ("", "copy") and (needed := FIELDS[action][0]) in data and not data[needed]:
            message = "This is needed, and cannot be zero." if needed == action else "This is needed."
            self.add_error(needed, message)
        if "round_to" in data:
            if data["round_to"] is None:
                self.add_error("round_to", "Say what to round to.")
            elif not data["round_to"] and data["rounding"] != "ending":
                self.add_error("round_to", "A multiple must be above zero.")

    def change(self, selection: dict[str, str]) -> BulkChange:
        """The valid form as a change to the offers that `selection` filters."""
        data = self.cleaned_data
        return BulkChange(
            selection=selection,
            action=self._action(),
            rounding=self._rounding(),
            as_shown=True,
            effective=data.get("effective"),
            reason=data["reason"],
        )

    def _action(self) -> Reprice | AddTiers | EndOffers | Copy:
        data = self.cleaned_data
        match data["action"]:
            case "tiers":
                return AddTiers(pattern=data["pattern"], replace=data["replace_tiers"])
            case "end":
                return EndOffers(moment=data["last_day"])
            case "copy":
                return Copy(
                    to_list=data["to_list"],
                    currency=data["to_currency"],
                    percent=data["markup"] or Decimal(0),
                    replace=data["replace_copies"],
                )
        return Reprice(percent=data.get("percent", Decimal(0)), amount=data.get("amount", Decimal(0)))

    def _rounding(self) -> Round | None:
        way, target = self.cleaned_data.get("rounding"), self.cleaned_data.get("round_to")
        if way == "ending":
            return Round(do="round", ending=target)
        return Round(do="round", step=target, mode=way) if way else None
