"""Actions on any number of a list's rows, whose confirmation page carries the ids in one field.

Django's page has a field for each row, which soon passes the most that a request may have.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpResponse
from unfold.admin import ModelAdmin

from pricing.services.data.database import among

_RUN = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")


class Selection(NamedTuple):
    """Some ids, as the first and the last of each unbroken run, in order."""

    runs: list[tuple[int, int]]

    @classmethod
    def of(cls, ids: Iterable[int]) -> "Selection":
        grouped = groupby(enumerate(sorted(set(ids))), lambda numbered: numbered[1] - numbered[0])
        runs = ([pk for _, pk in run] for _, run in grouped)
        return cls([(run[0], run[-1]) for run in runs])

    @classmethod
    def parse(cls, texts: Iterable[str]) -> "Selection":
        """From the values of ticked boxes, or from `pk`."""
        runs = []
        for part in ",".join(texts).split(","):
            if not (found := _RUN.fullmatch(part)):
                raise BadRequest("The selection cannot be read.")
            runs.append((int(found[1]), int(found[2] or found[1])))
        return cls(sorted(runs))

    @property
    def pk(self) -> str:
        """“1-3,7”. Django's page takes it for the id of the one row that is selected."""
        return ",".join(f"{first}-{last}" if last > first else str(first) for first, last in self.runs)

    def ids_in(self, rows: QuerySet[Any]) -> list[int]:
        """Those of its ids that `rows` have."""
        span = rows.filter(pk__range=(self.runs[0][0], self.runs[-1][1])).order_by()
        firsts = [first for first, _ in self.runs]
        ids = span.values_list("pk", flat=True)
        return [pk for pk in ids if pk <= self.runs[bisect_right(firsts, pk) - 1][1]]


class LargeSelections(ModelAdmin):
    """An admin whose actions reach just the rows that were confirmed, however many those are."""

    def response_action(self, request: Any, queryset: QuerySet[Any]) -> HttpResponse | None:
        rows, ticked = self.get_queryset(request), request.POST.getlist(ACTION_CHECKBOX_NAME)
        if self.action_form.base_fields["select_across"].to_python(request.POST.get("select_across")):
            ids = list(queryset.order_by().values_list("pk", flat=True))
        else:
            ids = Selection.parse(ticked).ids_in(rows)
        # The rows are settled, so Django must not narrow them by the ticked boxes again.
        request.POST = request.POST.copy()
        request.POST["select_across"] = "1"
        try:
            response = super().response_action(request, rows.filter(pk__in=among(ids)))
        finally:
            # Whatever asks a further question posts this again, and must mean the same rows.
            del request.POST["select_across"]
            request.POST[ACTION_CHECKBOX_NAME] = Selection.of(ids or [0]).pk
        context = getattr(response, "context_data", None) or {}
        if "action_checkbox_name" in context:
            context["queryset"] = [Selection.of(ids or [0])]
        return response
