"""The forms of the import screens."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from import_export import forms as stock

MAX_MEGABYTES = 50
_FROM_FILE = ("", "Work it out from the file")


class ChoicesForm(forms.Form):
    """The fields of `sheets.Choices`."""

    ignore_unknown = forms.BooleanField(label="Ignore the columns that are not known", required=False)
    decimal = forms.ChoiceField(
        label="Decimal mark",
        choices=[_FROM_FILE, ("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")],
        required=False,
    )
    dates = forms.ChoiceField(
        label="Date order",
        choices=[_FROM_FILE, ("dmy", "Day first: 30/06/2030"), ("mdy", "Month first: 06/30/2030")],
        required=False,
    )
    encoding = forms.CharField(required=False, max_length=40, help_text="Such as windows-1252.")
    sheet = forms.CharField(required=False, max_length=100, help_text="Its name or number.")

    def choice_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ChoicesForm.base_fields]


class UploadForm(stock.ImportForm, ChoicesForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields["import_file"].label = "File"
        self.fields["import_file"].help_text = f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MEGABYTES} MB."

    def clean_import_file(self) -> UploadedFile:
        file = self.cleaned_data["import_file"]
        if file.size > MAX_MEGABYTES * 1024 * 1024:
            raise ValidationError(f"The file is past the limit of {MAX_MEGABYTES} MB. Split it.")
        return file


class ConfirmForm(stock.ConfirmImportForm, ChoicesForm):
    format = forms.ChoiceField(choices=[("0", "")])
    resource = forms.ChoiceField(choices=[("0", "")], required=False)
