"""Saving an inline's rows without relying on their ids, which every applied change set replaces."""

import re
from typing import Any

from django import forms
from django.db import transaction
from django.forms.formsets import DELETION_FIELD_NAME, INITIAL_FORM_COUNT, TOTAL_FORM_COUNT
from django.http import QueryDict


class ReplacingRows(forms.BaseInlineFormSet[Any, Any, Any]):
    """A formset whose posted rows are all saved as new ones, in place of the stored rows.

    With `whole`, they replace all of those. Otherwise, as for a program that posts only some, they replace
    the ones that they name, by id or else by position, and take any `newer_fields` that they lack from those.
    """

    whole: bool
    newer_fields: tuple[str, ...]

    def __init__(self, *, data: QueryDict, prefix: str, **kwargs: Any) -> None:
        if not self.whole:
            for count in (TOTAL_FORM_COUNT, INITIAL_FORM_COUNT):
                data.setdefault(f"{prefix}-{count}", "0")
        super().__init__(data=data, prefix=prefix, **kwargs)
        self.replaced = list(self.get_queryset())
        if not self.whole:
            named = self._named(self.replaced)
            self.replaced = list(named.values())
            for at, row in named.items():
                for name, value in forms.model_to_dict(row, self.newer_fields).items():
                    data.setdefault(f"{prefix}-{at}-{name}", "" if value is None else str(value))
        if self.management_form.is_valid():
            self.data = self._as_new_rows(data)
            del self.management_form

    def add_fields(self, form: Any, index: int | None) -> None:
        """An id only marks a row as one that was stored, so that it is kept even if it is blank."""
        super().add_fields(form, index)
        form.fields["id"] = forms.CharField(required=False, widget=forms.HiddenInput)

    def full_clean(self) -> None:
        with transaction.atomic():
            self._make_way()
            super().full_clean()
            transaction.set_rollback(True)

    def save(self, commit: bool = True) -> list[Any]:
        self._make_way()
        return super().save(commit)

    def _make_way(self) -> None:
        self.model.objects.filter(pk__in=[row.pk for row in self.replaced]).delete()

    def _named(self, stored: list[Any]) -> dict[int, Any]:
        """The stored row that each posted one stands for, by the posted one's position."""
        by_id, by_position = {str(row.pk): row for row in stored}, dict(enumerate(stored))
        rows = (
            by_id.get(self.data.get(f"{self.prefix}-{at}-id", ""), by_position.get(at))
            for at in range(min(self.initial_form_count(), self.absolute_max))
        )
        return {at: row for at, row in enumerate(rows) if row}

    def _as_new_rows(self, data: QueryDict) -> QueryDict:
        """The posted data without the rows that are marked for deletion, and with none counted as stored."""
        is_ticked, shown = forms.CheckboxInput().value_from_datadict, self.total_form_count()
        kept = (
            str(at)
            for at in range(shown)
            if not (
                self.can_delete and is_ticked(data, self.files, f"{self.prefix}-{at}-{DELETION_FIELD_NAME}")
            )
        )
        places = {at: place for place, at in enumerate(kept)}
        rows = QueryDict(mutable=True)
        for name, values in data.lists():
            cell = re.fullmatch(rf"{re.escape(str(self.prefix))}-(\d+)-(.+)", name)
            if cell is None:
                rows.setlist(name, values)
            elif cell[1] in places and cell[2] != self.fk.name:
                rows.setlist(f"{self.prefix}-{places[cell[1]]}-{cell[2]}", values)
        rows[f"{self.prefix}-{TOTAL_FORM_COUNT}"] = str(len(places))
        rows[f"{self.prefix}-{INITIAL_FORM_COUNT}"] = "0"
        return rows
