"""The page of the lists that are assigned to everyone."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pricing.admin.assignments.forms import AssignmentForm, with_lists
from pricing.admin.pages import link, render_page, staff_view
from pricing.admin.saving.asking import asks_first
from pricing.admin.saving.editing import Editing, Written
from pricing.admin.saving.outcome import announce
from pricing.admin.saving.views import history_page
from pricing.models import Assignment, PriceList
from pricing.services.config.edited import SYSTEM_LISTS
from pricing.services.data.codes import list_or_none

CHANGE = "pricing.change_assignment"


@staff_view("pricing.view_assignment")
@asks_first
def system_lists(request: HttpRequest) -> HttpResponse:
    if request.method == "POST" and not request.user.has_perm(CHANGE):
        raise PermissionDenied
    return Editing(request, SYSTEM_LISTS, _page).respond()


@staff_view("pricing.view_assignment")
def system_lists_history(request: HttpRequest) -> HttpResponse:
    return history_page(request, SYSTEM_LISTS, "the system's lists", {"back": link("pricing:system-lists")})


def _page(request: Any) -> HttpResponse:
    editing: Editing = request.saving
    editable = request.user.has_perm(CHANGE)
    stored = with_lists(Assignment.objects.filter(account=None, group=None, store=None)).first()
    posted = request.POST if request.method == "POST" else None
    form = AssignmentForm(posted, instance=stored, editable=editable)
    if editing.refusal:
        form.add_error(None, editing.refusal)
    if form.is_valid():
        if form.has_changed():
            form.save()
        return Written(None, lambda: _saved(editing))
    code = request.GET.get("add")
    context = {
        "form": form,
        "may_save": editable,
        "awaiting": editing.awaiting(),
        "note": _offer_to_add(form, code) if code and editable and posted is None else "",
        "has_lists": PriceList.objects.exists(),
    }
    return render_page(request, "pricing/assignments/system.html", "System lists", context)


def _saved(editing: Editing) -> HttpResponse:
    if not editing.waits:
        announce(editing.request, [editing.change_set])
    return redirect("pricing:system-lists")


def _offer_to_add(form: AssignmentForm, code: str) -> str:
    """Put the list into the form, unsaved, and say what is left to do."""
    price_list = list_or_none(code)
    if price_list is None:
        return f"There is no price list “{code}”."
    if price_list in dict(form.initial["lists"]):
        return f"“{price_list}” is already one of the system's lists."
    form.initial["lists"].append((price_list, True))
    return f"“{price_list}” is added last, but not saved yet. Move it up if it should come first, then save."
