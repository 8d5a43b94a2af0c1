"""What the user says about a price file: where it goes, and how it is read."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.base import ContentFile
from django.db.models import Q

from catalog.fields import CODE_LENGTH
from contracts.dates import write_moment
from contracts.fields import MomentFormField, validate_currency
from pricing import models
from pricing.admin.pickers import Picker
from pricing.imports.options import ImportOptions
from pricing.imports.tables import limits

REPLACE = {
    "": "Keep them",
    "products": "Remove them for the products in the file",
    "list": "Remove them from the whole list",
}


class OptionsForm(forms.Form):
    """The list that a file is loaded into, and what becomes of the prices there."""

    list_code = forms.CharField(
        label="Price list",
        max_length=CODE_LENGTH,
        help_text="Choose a list, or type a code for a new one.",
        widget=Picker("list", route="upload-lists", as_typed=True),
    )
    replace = forms.ChoiceField(
        label="Prices that are not in the file",
        choices=REPLACE,
        required=False,
        help_text="The preview shows what would be removed.",
    )
    effective = MomentFormField(
        label="Effective date",
        required=False,
        help_text="Old prices end and new ones start then. If blank, they change at once.",
        widget=forms.TextInput({"placeholder": "YYYY-MM-DD", "autocomplete": "off"}),
    )
    currency = forms.CharField(
        required=False,
        max_length=3,
        help_text="For prices that name none. If blank, the list's own.",
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    reason = forms.CharField(required=False, max_length=500, help_text="Kept in the history.")
    create_products = forms.BooleanField(
        label="Create products that do not exist yet",
        required=False,
        help_text="Also the units, markets and customer groups that the file names.",
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not user.has_perm("catalog.add_product"):
            del self.fields["create_products"]

    def clean_list_code(self) -> str:
        """A list's name, or its code in another case, means that list and not a new one."""
        typed = self.cleaned_data["list_code"]
        lists = models.PriceList.objects.values_list("code", flat=True)
        if lists.filter(code=typed).exists():
            return typed
        alike = list(lists.filter(Q(code__iexact=typed) | Q(name__iexact=typed))[:2])
        if len(alike) > 1:
            raise ValidationError(f"This could be “{alike[0]}” or “{alike[1]}”. Type the list's code.")
        if alike:
            return alike[0]
        try:
            models.PriceList(code=typed).full_clean(validate_unique=False)
        except ValidationError as error:
            raise ValidationError(error.messages) from None
        return typed

    def clean_currency(self) -> str:
        if code := self.cleaned_data["currency"].upper():
            validate_currency(code)
        return code

    def clean_effective(self) -> str:
        return write_moment(self.cleaned_data["effective"]) or ""

    def options(self) -> ImportOptions:
        given = self.cleaned_data.items()
        return ImportOptions(**{name: value for name, value in given if name in ImportOptions.model_fields})


class PriceFileForm(OptionsForm):
    """A new upload: a file or pasted cells, with its options."""

    file = forms.FileField(
        label="Price file",
        required=False,
        help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {limits.MAX_BYTES // limits.MB} MB. "
        "It needs a column of SKUs and a column of prices.",
    )
    pasted = forms.CharField(
        label="Or paste cells",
        required=False,
        strip=False,
        help_text="Copy them from your spreadsheet, with the header row.",
        widget=forms.Textarea({"rows": 4, "wrap": "off", "spellcheck": "false"}),
    )

    def clean_file(self) -> File | None:
        file = self.cleaned_data["file"]
        if file and (fault := limits.size_fault(file.size)):
            raise ValidationError(fault)
        return file

    def clean(self) -> None:
        if self.has_error("file") or self.has_error("pasted"):
            return
        file, pasted = self.cleaned_data["file"], self.cleaned_data["pasted"].strip()
        if file and pasted:
            self.add_error("file", "Give either a file or pasted cells, not both.")
        elif not file and not pasted:
            self.add_error("file", "Choose a file, or paste cells.")

    def content(self) -> File:
        return self.cleaned_data["file"] or ContentFile(self.cleaned_data["pasted"].encode(), "pasted cells")
