"""The form for price change notices."""

from typing import Any

from django import forms
from django.contrib.auth.models import User

from contracts.audiences import ACCOUNT
from pricing.admin.deals.forms import DayField
from pricing.admin.named import ManyNamedField
from pricing.models import ChangeSet, OrderLine
from pricing.services.data.shoppers import Shoppers
from pricing.services.impact.orders import VIEW_ORDERS
from pricing.services.notices.notices import NoticeRequest


class NoticeForm(forms.Form):
    """Notices of a change set or, with none, between two dates. It has only the choices that the shop has."""

    old_at = DayField(
        label="Old prices of",
        help_text="Such as 1 Mar 2030. For a past day, what was really charged at its start.",
    )
    at = DayField(label="New prices from", help_text="If blank, now.")
    accounts = ManyNamedField(
        ACCOUNT, help_text="Codes or names, one to a line. If blank, every account whose prices change."
    )
    store = forms.ChoiceField(required=False)
    currency = forms.ChoiceField(required=False)
    ordered = forms.BooleanField(label="Only the products that each account has ordered", required=False)

    def __init__(self, *args: Any, change_set: ChangeSet | None, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.change_set = change_set
        if change_set:
            del self.fields["old_at"]
            self.fields["at"].help_text = "If blank, the first day on which it moves a price." + (
                " Give another if you will apply it later." if change_set.is_open else ""
            )
        else:
            self.fields["old_at"].required = True
        stores = Shoppers().stores.values()
        currencies = sorted({code for store in stores for code in (store.currency, *store.currencies)})
        self._offer("store", "Every store", [(store.code or "", store.name) for store in stores])
        self._offer("currency", "Every currency", [(code, code) for code in currencies])
        if not user.has_perm(VIEW_ORDERS):
            del self.fields["ordered"]
        elif not OrderLine.objects.exists():
            self.fields["ordered"].disabled = True
            self.fields["ordered"].help_text = "Load past orders first, under Past orders."

    def _offer(self, name: str, every: str, choices: list[tuple[str, str]]) -> None:
        if choices[1:]:
            self.fields[name] = forms.ChoiceField(required=False, choices=[("", every), *choices])
        else:
            del self.fields[name]

    def notice_request(self) -> NoticeRequest:
        given = {name: value for name, value in self.cleaned_data.items() if value}
        return NoticeRequest(change_set=self.change_set and self.change_set.pk, **given)
