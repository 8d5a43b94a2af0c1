"""What the user says about a price file: where it goes, and how it is read."""

from collections.abc import Mapping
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
from pricing.imports.columns.headers import mapped_role
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.columns.synonyms import LABELS
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import list_code_fault
from pricing.imports.tables import limits

REPLACE = {
    "": "Keep them",
    "products": "Remove them for the products in the file",
    "list": "Remove them from the whole list",
}
DECIMALS = {"point": "Point: 1,234.56", "comma": "Comma: 1.234,56"}
DATES = {"dmy": "Day first: 31/12/2030", "mdy": "Month first: 12/31/2030"}
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western (cp1252)",
    "mac-roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "cp1257": "Baltic (cp1257)",
    "cp874": "Thai (cp874)",
    "gb18030": "Simplified Chinese (GB18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (cp949)",
}
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
WITH_DETAIL = ("price", "min_quantity", "max_quantity")
"""These may be followed by a quantity, a currency or the number of a pair."""
_BAD_DETAIL = "Give a quantity such as 10+ or 10-49, a currency such as EUR, or a pair's number."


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
        if fault := list_code_fault(typed):
            raise ValidationError(fault)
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


class CorrectionsForm(OptionsForm):
    """An upload's options, with a choice for each thing that was guessed about its file."""

    decimal = forms.ChoiceField(label="Decimal mark", required=False)
    dates = forms.ChoiceField(label="Date order", required=False)
    encoding = forms.ChoiceField(required=False)
    sheet = forms.ChoiceField(required=False)
    header_row = forms.IntegerField(required=False, min_value=1, max_value=10_000)
    skip_errors = forms.BooleanField(
        label="Skip errors", required=False, help_text="A product with a bad row is left as it is."
    )

    def __init__(self, *args: Any, upload: models.Upload, **kwargs: Any) -> None:
        self.before, self.reading = ImportOptions(**upload.options), upload.reading
        super().__init__(*args, initial=self.before.model_dump(), **kwargs)
        sheets = self.reading.get("sheets", [])
        self._set_choices("decimal", DECIMALS)
        self._set_choices("dates", DATES)
        self._set_choices("encoding", ENCODINGS)
        self._set_choices("sheet", {name: name for name in sheets})
        del self.fields["encoding" if sheets else "sheet"]
        self.fields["header_row"].widget.attrs["placeholder"] = self.reading.get("header_row") or ""
        if self.reading.get("currency"):
            self.fields["currency"].widget.attrs["placeholder"] = self.reading["currency"]
        self.columns = [self._add_column(*pair) for pair in enumerate(self.reading.get("columns", []))]

    @property
    def facts(self) -> dict[str, str]:
        """What follows from the rest, and so cannot be set."""
        kind, separator = self.reading.get("kind", ""), self.reading.get("separator", "")
        text = f"Text, separated by {SEPARATORS.get(separator, f'“{separator}”')}"
        facts = {
            "File": text if kind == "text" else kind and f"{kind.upper()} workbook",
            "Layout": LAYOUTS.get(self.reading.get("layout", ""), ""),
        }
        return {name: fact for name, fact in facts.items() if fact}

    def clean(self) -> None:
        mapping = self.cleaned_data["mapping"] = {}
        for column in self.columns:
            meaning = self.cleaned_data.get(column["choice"].name, "")
            detail = self.cleaned_data.get(column["detail"].name, "") if meaning in WITH_DETAIL else ""
            if meaning:
                mapping[column["key"]] = target = f"{meaning} {detail}".strip()
                if mapped_role(target) is None:
                    self.add_error(column["detail"].name, _BAD_DETAIL)
        if not self.columns:
            mapping.update(self.before.mapping)

    def _set_choices(self, name: str, choices: Mapping[str, str]) -> None:
        """Give a field its choices. The first leaves it to be worked out, and says what was found."""
        chosen, found = getattr(self.before, name), self.reading.get(name, "")
        automatic = f"{choices.get(found, found)} (found)" if found and not chosen else "Automatic"
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(({chosen: chosen} | {"": automatic} | dict(choices)).items())

    def _add_column(self, index: int, column: dict[str, Any]) -> dict[str, Any]:
        """Add the fields that say what a stored `ColumnReading` holds, and give it back with them."""
        name = column["header"] or column["key"]
        chosen = self.before.mapping.get(column["key"], "")
        meaning, _, detail = chosen.partition(" ")
        automatic = "Automatic" if chosen else _in_words(column["meaning"])
        self.fields[f"column-{index}"] = forms.ChoiceField(
            choices={"": automatic, "Map it to": LABELS},
            initial=meaning,
            required=False,
            widget=forms.Select({"aria-label": f"What {name} holds"}),
        )
        label = f"Quantity or currency of {name}"
        self.fields[f"detail-{index}"] = forms.CharField(
            initial=detail,
            required=False,
            max_length=60,
            widget=forms.TextInput({"aria-label": label, "placeholder": "Optional: 10+, EUR"}),
        )
        return column | {"choice": self[f"column-{index}"], "detail": self[f"detail-{index}"]}


def _in_words(target: str) -> str:
    """`price 10-49 EUR` is “Price 10-49 EUR (found)”."""
    meaning, _, detail = target.partition(" ")
    words = f"{LABELS.get(meaning, meaning)} {detail}".strip()
    return "Not used" if meaning == "ignore" else f"{words} (found)"
