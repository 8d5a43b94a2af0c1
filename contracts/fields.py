"""Fields for periods and currencies, in models and in forms."""

import re
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.text import capfirst
from unfold.widgets import UnfoldAdminTextInputWidget

from contracts.currencies import currency_fault
from contracts.dates import read_moment, typed_moment, write_moment
from contracts.periods import Period


def validate_currency(code: str) -> None:
    if fault := currency_fault(code):
        raise ValidationError(fault)


def validate_currencies(codes: list[str]) -> None:
    for code in codes:
        validate_currency(code)


class CurrenciesFormField(forms.CharField):
    """A text box for any number of currency codes: “EUR, GBP”."""

    widget = UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return sorted(set(re.findall(r"[^\s,;]+", (self.prepare_value(value) or "").upper())))


class CurrenciesField(models.JSONField):
    """A list of currency codes."""

    default_validators = [validate_currencies]

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field:
        return CurrenciesFormField(
            required=False, label=capfirst(self.verbose_name), help_text=self.help_text
        )


class MomentInput(UnfoldAdminTextInputWidget):
    """A text box for a date, or a date and time."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"placeholder": "YYYY-MM-DD", "autocomplete": "off", **(attrs or {})})


class MomentFormField(forms.Field):
    """A date, or a date and time, in the site's time zone. As an `end`, a date includes its whole day.

    It takes them as pages print them too: “10 Jan 2028, 14:00”.
    """

    widget = MomentInput

    def __init__(self, *, end: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.end = end

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, datetime):
            return str(write_moment(value, end=self.end)).replace("T", " ")
        return value

    def to_python(self, value: Any) -> datetime | None:
        try:
            return (
                typed_moment(value, end=self.end)
                if isinstance(value, str)
                else read_moment(value, end=self.end)
            )
        except ValueError as error:
            raise ValidationError(f"{capfirst(str(error))}.", code="invalid") from None


class MomentField(models.DateTimeField):
    """The start of a period."""

    is_end = False

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field:
        # The admin asks for separate date and time boxes, in which a whole day cannot be said.
        label = capfirst(self.verbose_name)
        return MomentFormField(
            end=self.is_end, required=not self.blank, label=label, help_text=self.help_text
        )


class EndField(MomentField):
    """The first moment after a period."""

    is_end = True


class Dated(models.Model):
    """Something that holds for a period."""

    valid_from = MomentField("from", null=True, blank=True, help_text="If blank, it has always held.")
    valid_until = EndField(
        "until", null=True, blank=True, help_text="That day is included. If blank, no end."
    )

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=Q(valid_from__lt=F("valid_until")),
                name="%(class)s_period",
                violation_error_message="The end must come after the start.",
            )
        ]

    @property
    def period(self) -> Period:
        return Period(self.valid_from, self.valid_until)
