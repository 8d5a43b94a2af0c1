"""What the user says about a file: where it goes, how it is read, and the answers to its questions."""

import json
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.base import ContentFile

from catalog.fields import CODE_LENGTH
from contracts.dates import write_moment
from contracts.fields import MomentFormField, validate_currency
from pricing import models
from pricing.admin.named import codes_meant
from pricing.admin.pickers import Picker
from pricing.imports.columns.headers import mapped_role
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import list_code_fault
from pricing.imports.plan.new_products import creates_by_default
from pricing.imports.tables import limits
from pricing.imports.uploads.base import READING_OPTIONS, UploadKind
from pricing.imports.uploads.kinds import PRICES, find_kind
from pricing.services.data.codes import list_or_none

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
FORMATS = {"xml": "XML catalog"}
OTHER_ANSWERS = {
    "per": "Or another number of pieces",
    "currency": "Or another currency's code",
    "header_row": "Or the header's row number",
}
"""The options whose questions can have more answers than are listed."""
WITH_DETAIL = ("price", "min_quantity", "max_quantity")
"""These may be followed by a quantity, a currency or the number of a pair."""
_BAD_DETAIL = "Give a quantity such as 10+ or 10-49, a currency such as EUR, or a pair's number."


class OptionsForm(forms.Form):
    """The list that a file is loaded into, and what becomes of the prices there, as far as its kind asks."""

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
        help_text="With their categories, packs and costs, and any new units, markets and groups.",
    )

    def __init__(self, *args: Any, kind: UploadKind, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        if kind is not PRICES:
            self.fields["create_products"].label = "Create categories and units that do not exist yet"
            self.fields["create_products"].help_text = "Another system's export always brings its own."
            self.fields["currency"].help_text = "For prices that name none."
        unsuited = ImportOptions.model_fields.keys() - {*kind.options, *READING_OPTIONS}
        if not user.has_perm("catalog.add_product"):
            unsuited.add("create_products")
        for name in unsuited:
            self.fields.pop(name, None)

    def clean_list_code(self) -> str:
        """A list's name, or its code in another case, means that list and not a new one."""
        [code] = codes_meant("list", [self.cleaned_data["list_code"]], strict=False)
        if fault := not list_or_none(code) and list_code_fault(code):
            raise ValidationError(fault)
        return code

    def clean_currency(self) -> str:
        if code := self.cleaned_data["currency"].upper():
            validate_currency(code)
        return code

    def clean_effective(self) -> str:
        return write_moment(self.cleaned_data["effective"]) or ""

    def options(self) -> ImportOptions:
        given = self.cleaned_data.items()
        return ImportOptions(**{name: value for name, value in given if name in ImportOptions.model_fields})


class FileForm(OptionsForm):
    """A new upload: a file or pasted cells, with its options."""

    file = forms.FileField(label="File", required=False)
    pasted = forms.CharField(
        label="Or paste cells",
        required=False,
        strip=False,
        help_text="Copy them from your spreadsheet, with the header row.",
        widget=forms.Textarea({"rows": 4, "wrap": "off", "spellcheck": "false"}),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, user=user, **kwargs)
        file = self.fields["file"]
        file.help_text = f"CSV, TSV, XLSX, XLS, ODS, XML or ZIP, up to {limits.MAX_BYTES // limits.MB} MB."
        if self.kind is PRICES:
            file.label = "Price file"
            file.help_text += " It needs SKUs and prices."
        if "create_products" in self.fields and not self.is_bound:
            self.fields["create_products"].initial = creates_by_default(user)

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
    """An upload's options, with a choice for each thing that was guessed or asked about its file."""

    decimal = forms.ChoiceField(label="Decimal mark", required=False)
    dates = forms.ChoiceField(label="Date order", required=False)
    encoding = forms.ChoiceField(required=False)
    sheet = forms.ChoiceField(required=False)
    header_row = forms.IntegerField(
        required=False, min_value=0, max_value=10_000, help_text="0 if it has none."
    )
    per = forms.IntegerField(
        label="Prices are for",
        required=False,
        min_value=1,
        max_value=1_000_000,
        help_text="How many pieces, such as 100, where the file does not say.",
    )
    price_type = forms.CharField(required=False, max_length=100, help_text="Which of the file's to load.")
    fill_down = forms.BooleanField(
        label="Fill SKUs down", required=False, help_text="A row with no SKU belongs to the product above it."
    )
    skip_errors = forms.BooleanField(
        label="Skip errors", required=False, help_text="A product with a bad row is left as it is."
    )

    def __init__(self, *args: Any, upload: models.Upload, **kwargs: Any) -> None:
        self.before, self.reading = ImportOptions(**upload.options), upload.reading
        super().__init__(*args, kind=find_kind(upload.kind), initial=self.before.model_dump(), **kwargs)
        self.mapping = self.reading.get("mapping", {}) | self.before.mapping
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
        self.questions = [self._add_question(*pair) for pair in enumerate(upload.questions)]
        if not self.before.price_type:
            self.fields.pop("price_type", None)

    @property
    def facts(self) -> dict[str, str]:
        """What follows from the rest, and so cannot be set."""
        kind, separator = self.reading.get("kind", ""), self.reading.get("separator", "")
        text = f"Text, separated by {SEPARATORS.get(separator, f'“{separator}”')}"
        facts = {
            "File": text if kind == "text" else FORMATS.get(kind, kind and f"{kind.upper()} workbook"),
            "Layout": LAYOUTS.get(self.reading.get("layout", ""), ""),
            "Known as": (vendor := self.reading.get("vendor", "")) and f"{vendor} export",
        }
        return {name: fact for name, fact in facts.items() if fact}

    def clean(self) -> None:
        mapping = self.cleaned_data["mapping"] = {}
        for column in self.columns:
            meaning = self.cleaned_data.get(column["choice"].name, "")
            has_detail = self.kind is PRICES and meaning in WITH_DETAIL
            detail = self.cleaned_data.get(column["detail"].name, "") if has_detail else ""
            if meaning:
                mapping[column["key"]] = target = f"{meaning} {detail}".strip()
                if has_detail and mapped_role(target) is None:
                    self.add_error(column["detail"].name, _BAD_DETAIL)
        if not self.columns:
            mapping.update(self.before.mapping)
        self.cleaned_data["forget_answers"] = bool(self.columns)  # What was recalled is among the choices.

    def options(self) -> ImportOptions:
        """The options in the form, with the answers laid over them."""
        options = super().options()
        for question in self.questions:
            other = question["other"] and self.cleaned_data[question["other"].name]
            if other or other == 0:
                options = options.answered({question["option"]: other})
            elif chosen := self.cleaned_data[question["choice"].name]:
                options = options.answered(json.loads(chosen))
        return options

    def _add_question(self, index: int, question: dict[str, Any]) -> dict[str, Any]:
        """Add the fields that answer a stored `Question`: a choice, and perhaps a box for its option."""
        self.fields[f"question-{index}"] = forms.ChoiceField(
            choices=[(json.dumps(each["options"]), each["label"]) for each in question["answers"]],
            required=False,
            widget=forms.RadioSelect({"form": "corrections"}),
            error_messages={"invalid_choice": "The file has been read again since. Answer this anew."},
        )
        name, option = f"other-{index}", question["option"]
        if option in self.fields and (option in OTHER_ANSWERS or not question["answers"]):
            box = self.fields[name] = deepcopy(self.fields[option])
            box.required, box.help_text = False, ""
            box.widget.attrs = box.widget.attrs | {"form": "corrections", "placeholder": ""}
            box.label = OTHER_ANSWERS[option] if question["answers"] else self[option].label
            if option == "currency":
                box.validators = [*box.validators, lambda code: validate_currency(code.upper())]
        return question | {
            "choice": self[f"question-{index}"],
            "other": self[name] if name in self.fields else None,
        }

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
        chosen = self.mapping.get(column["key"], "")
        meaning, _, detail = chosen.partition(" ") if self.kind is PRICES else (chosen, "", "")
        found = (
            "Not used"
            if column["meaning"] == "ignore"
            else f"{self.kind.words_for(column['meaning'])} (found)"
        )
        labels = (
            {meaning: self.kind.words_for(meaning)} if meaning and meaning not in self.kind.labels else {}
        )
        self.fields[f"column-{index}"] = forms.ChoiceField(
            choices={"": "Automatic" if chosen else found, "Map it to": labels | dict(self.kind.labels)},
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
