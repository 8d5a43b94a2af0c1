"""An object's History, and the way from a draft's change to the form that mends it."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pricing.admin.pages import counted_page, link, record_link, render_page, staff_view, visible_or_404
from pricing.admin.saving.editing import MEND, find_drafted, visible_records
from pricing.models import ChangeSet, ObjectChange
from pricing.services.config.edited import SYSTEM_LISTS, EditedObject, by_change_set
from pricing.services.deals.mending import is_deal
from pricing.services.errors import Refusal

HISTORY_PAGE = 10


def history_page(
    request: HttpRequest, edited: EditedObject, name: str, context: Mapping[str, Any]
) -> HttpResponse:
    """An object's change sets, newest first, but for those that their authors discarded."""
    records = visible_records(request, edited)
    change_sets = ChangeSet.objects.filter(
        ~Q(status=ChangeSet.Status.DISCARDED) | Q(rejected=True), pk__in=records.values("change_set")
    )
    newest_first = change_sets.order_by(Coalesce("applied_at", "created_at").desc(), "-pk")
    page = counted_page(request, newest_first.values_list("pk", flat=True), HISTORY_PAGE)
    shares = by_change_set(records.filter(change_set__in=list(page)))
    context = {**context, "page": page, "shares": shares}
    return render_page(request, "pricing/saving/history.html", f"History of {name}", context)


@staff_view("pricing.view_changeset")
def mend_object(request: HttpRequest, pk: int) -> HttpResponse:
    """Go to the form that edits one of a draft's changes, filled in with the draft's version."""
    change = visible_or_404(request, ObjectChange, pk)
    try:
        edited = find_drafted(request, str(pk)).edited
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(record_link(change.change_set))
    if is_deal(change):
        route, arguments = ("pricing:deal", [edited.pk]) if edited.pk else ("pricing:new-deal", [])
        return redirect(link(route, *arguments, **{MEND: pk}))
    options = edited.table.model._meta
    pages = f"admin:{options.app_label}_{options.model_name}"
    if edited == SYSTEM_LISTS:
        return redirect(link("pricing:system-lists", **{MEND: pk}))
    if edited.pk:
        return redirect(link(f"{pages}_change", edited.pk, **{MEND: pk}))
    return redirect(link(f"{pages}_add", **{MEND: pk}))
