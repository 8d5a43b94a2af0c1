"""The page of the lists that are assigned to everyone."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pricing.admin.assignments.forms import AssignmentForm, with_lists
from pricing.admin.pages import render_page, signed_in, staff_view
from pricing.admin.saving import announce
from pricing.models import Assignment, PriceList
from pricing.services.config.saving import save_objects
from pricing.services.data.codes import list_or_none


@staff_view("pricing.view_assignment")
def system_lists(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    editable = user.has_perm("pricing.change_assignment")
    stored = with_lists(Assignment.objects.filter(account=None, group=None, store=None)).first()
    posted = request.POST if request.method == "POST" else None
    if posted is not None and not editable:
        raise PermissionDenied
    form = AssignmentForm(posted, instance=stored, editable=editable)
    if form.is_valid():
        announce(request, [save_objects(form.save, user=user)])
        return redirect("pricing:system-lists")
    code = request.GET.get("add")
    note = _offer_to_add(form, code) if code and editable and posted is None else ""
    context = {"form": form, "editable": editable, "note": note, "has_lists": PriceList.objects.exists()}
    return render_page(request, "pricing/assignments/system.html", "System lists", context)


def _offer_to_add(form: AssignmentForm, code: str) -> str:
    """Put the list into the form, unsaved, and say what is left to do."""
    price_list = list_or_none(code)
    if price_list is None:
        return f"There is no price list “{code}”."
    if price_list in dict(form.initial["lists"]):
        return f"“{price_list}” is already one of the system's lists."
    form.initial["lists"].append((price_list, True))
    return f"“{price_list}” is added last, but not saved yet. Move it up if it should come first, then save."
