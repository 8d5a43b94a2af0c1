"""What a price sheet is asked for with."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from contracts.audiences import Audience
from pricing import models
from pricing.admin.deals.forms import DayField
from pricing.admin.named import NamedField
from pricing.exports.sheets.formats import FORMATS
from pricing.services.data.shoppers import Shoppers
from pricing.services.deals.opening import usual_store
from pricing.services.sheets.sheet import SheetRequest

THE_STORES = ("", "The store’s own")


class SheetForm(forms.Form):
    """The sheet of one account or group. Where the site offers no choice, the field is left out."""

    store = forms.ChoiceField()
    market = forms.ChoiceField(required=False)
    currency = forms.ChoiceField(required=False)
    at = DayField(
        label="Prices on",
        help_text="Such as 1 Mar 2030. If blank, now. A past date gives them as they then stood.",
    )
    category = NamedField("category", help_text="If blank, the whole catalog.")
    format = forms.ChoiceField(choices=[(name, each.label) for name, each in FORMATS.items()], initial="xlsx")
    group = forms.CharField(
        label="Customer group in Adobe Commerce",
        required=False,
        help_text="If blank, every group there gets these prices.",
    )
    website = forms.CharField(
        label="Website code in Adobe Commerce", required=False, help_text="If blank, all websites."
    )
    one_unit = forms.BooleanField(label="Only each product’s first unit", required=False)
    skip_errors = forms.BooleanField(
        label="Leave out, and list, the products that the format cannot hold", required=False
    )

    def __init__(self, audience: Audience, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.audience = audience
        shoppers = Shoppers()
        stores = shoppers.stores.values()
        currencies = {code for store in stores for code in (store.currency, *store.currencies)}
        currencies.update(*models.Rate.objects.order_by().values_list("base", "currency").distinct())
        self.fields["store"].initial = usual_store(audience, shoppers.stores).code
        self._offer("store", [(store.code or "", store.name) for store in stores])
        self._offer("market", [THE_STORES, *shoppers.markets.items()])
        self._offer("currency", [THE_STORES, *((code, code) for code in sorted(currencies))], fewest=3)

    def _offer(self, name: str, choices: list[tuple[str, str]], fewest: int = 2) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices
        if len(choices) < fewest:
            del self.fields[name]

    @property
    def option_fields(self) -> list[tuple[forms.BoundField, list[str]]]:
        """The fields that only some formats read, each with the names of those formats."""
        readers = (
            (field, [name for name, each in FORMATS.items() if field.name in each.options]) for field in self
        )
        return [(field, names) for field, names in readers if names]

    @property
    def options(self) -> dict[str, Any]:
        names = FORMATS[self.cleaned_data["format"]].options
        return {name: value for name in names if (value := self.cleaned_data.get(name))}

    def sheet_request(self, now: datetime) -> SheetRequest:
        """Today's date alone stands for now, and an earlier moment for the shop as it then stood."""
        at = self.cleaned_data["at"]
        if at == timezone.localtime(now).replace(hour=0, minute=0, second=0, microsecond=0):
            at = None
        codes = {
            name: self.cleaned_data.get(name) or None for name in ("store", "market", "currency", "category")
        }
        return SheetRequest.read(
            {**codes, self.audience.kind: self.audience.code, "as_of" if at and at < now else "at": at}
        )
