"""The form that shows how a file was read, and takes corrections."""

from collections.abc import Mapping
from typing import Any

from django import forms

from pricing import models
from pricing.admin.uploads.forms import OptionsForm
from pricing.imports.columns.headers import mapped_role
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.columns.synonyms import LABELS
from pricing.imports.options import ImportOptions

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
