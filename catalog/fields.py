"""Model fields and bases that every app shares."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from catalog.numbers import MAX_DECIMALS, MAX_DIGITS, digits_fault, narrow, plain

CODE_LENGTH = 150
NAME_LENGTH = 255
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_PERCENT = re.compile(r"(?P<sign>[-+]?) *(?P<digits>[0-9.]+|[0-9]+,[0-9]{1,2}) *%?")
"""A comma counts as a decimal mark only where it cannot be one of thousands."""


def code_fault(code: str) -> str | None:
    """Why `code` cannot be a code or a SKU, such as “is blank”; None if it can."""
    if not code:
        return "is blank"
    if len(code) > CODE_LENGTH:
        return f"is longer than {CODE_LENGTH} characters"
    if _UNPRINTABLE.search(code):
        return "holds a line break or another control character"
    return "starts or ends with a space" if code != code.strip() else None


def validate_code(code: str) -> None:
    if fault := code_fault(code):
        raise ValidationError(f"This {fault}.")


def validate_digits(number: Decimal) -> None:
    if fault := digits_fault(number):
        raise ValidationError(f"This {fault}.")


class ExactFormField(forms.DecimalField):
    """A box for a price, quantity or rate. It shows 7.5, not 7.500000000, and refuses what cannot be stored.

    It is always a text box: a browser's number box drops a decimal comma, and sends 25 for 2,5.
    """

    default_validators = [validate_digits]
    default_error_messages = {
        "invalid": "Enter a number such as 1250.5, with a point and no thousands marks."
    }

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs | {"max_digits": None, "decimal_places": None})
        if isinstance(self.widget, forms.NumberInput):
            self.widget.input_type = "text"

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value


class PercentField(ExactFormField):
    """A box for a percentage. It takes one as pages print it too: “4%”, “+4 %”, “−2.5%”."""

    default_error_messages = {"invalid": "Enter a percentage such as 4% or 2.5%."}

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off"}  # A phone's keypad for decimals has no minus.

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and (match := _PERCENT.fullmatch(narrow(value).strip())):
            value = match["sign"] + match["digits"].replace(",", ".")
        number = super().to_python(value)
        if number is not None and not number.is_finite():
            # Django would refuse it too, but would take the message's percent signs for placeholders.
            raise ValidationError(self.error_messages["invalid"], code="invalid")
        return number


class ExactField(models.DecimalField):
    """A price, quantity or rate that both databases keep exactly."""

    default_validators = [validate_digits]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        digits = {"max_digits": MAX_DIGITS + MAX_DECIMALS, "decimal_places": MAX_DECIMALS}
        super().__init__(*args, **kwargs | digits)

    def from_db_value(self, value: Decimal | None, *args: Any) -> Decimal | None:
        return None if value is None else Decimal(plain(value))

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(*args, **{"form_class": ExactFormField} | kwargs)


class Coded(models.Model):
    """Something that files, setup files and storefronts name by its code."""

    code = models.CharField(max_length=CODE_LENGTH, unique=True, validators=[validate_code])
    name = models.CharField(max_length=NAME_LENGTH, blank=True, help_text="If blank, the code is shown.")

    class Meta:
        abstract = True
        ordering = ["code"]

    def __str__(self) -> str:
        return self.name or self.code


def refuse_loop(start: models.Model, field: str) -> None:
    """Refuse an object that following `field` leads back to."""
    seen = {start.pk}
    link = getattr(start, field)
    while link is not None:
        if link.pk in seen:
            raise ValidationError({field: f"This would lead back to “{link}” in a loop."})
        seen.add(link.pk)
        link = getattr(link, field)
