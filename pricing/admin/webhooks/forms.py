"""A webhook's form."""

from django import forms

from pricing.models import Webhook
from pricing.services.errors import Refusal
from pricing.services.webhooks.addresses import read_address


class WebhookForm(forms.ModelForm[Webhook]):
    def clean_url(self) -> str:
        url = self.cleaned_data["url"]
        try:
            read_address(url)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return url
