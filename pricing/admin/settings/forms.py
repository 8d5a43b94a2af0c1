"""The form of the site's pricing settings."""

from django import forms
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.models import User

from catalog.fields import PercentField
from pricing.models import PricingSettings
from pricing.services.changes.approval import APPROVE


class SettingsForm(forms.ModelForm[PricingSettings]):
    """The settings, as `user` edits them."""

    user: User

    class Meta:
        field_classes = {"min_margin": PercentField}

    def clean_approval(self) -> str:
        """Refuses to lock the user out: with nobody to approve, not even this could be changed back."""
        approval: str = self.cleaned_data["approval"]
        is_switched_on = approval == PricingSettings.Approval.EVERYTHING != self.initial["approval"]
        others = ModelBackend().with_perm(APPROVE).filter(is_staff=True).exclude(pk=self.user.pk)
        if is_switched_on and not others.exists():
            raise forms.ValidationError(
                "Nobody else may approve changes, so none of yours could take effect, not even a change "
                "back. First give another user the role Approver or Administrator."
            )
        return approval
