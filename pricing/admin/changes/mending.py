"""Mending a draft: changing a product's edits, and leaving a product or an object out."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import capfirst
from django.views.decorators.http import require_POST

from pricing.admin.changes.forms import EditForm, version_of
from pricing.admin.pages import record_link, render_page, signed_in, staff_view
from pricing.models import Change, ChangeSet, ObjectChange
from pricing.services.changes.approval import Decision, may_decide
from pricing.services.changes.mending import mending_fault, replace_edits, replace_object
from pricing.services.changes.review import items_of, review_change
from pricing.services.data.products import Catalog
from pricing.services.errors import Refusal
from pricing.services.sight import may_open

OVERTAKEN = (
    "This product has changed since you opened the page, so nothing was saved. Here it is as it is now."
)


@staff_view("pricing.view_changeset")
def mend_offers(request: HttpRequest, pk: int) -> HttpResponse:
    """The edits to one product in a draft, each with boxes to correct it."""
    change = get_object_or_404(Change, pk=pk)
    change_set = _mendable(request, change.change_set)
    if fault := mending_fault(change_set):
        messages.error(request, fault)
        return redirect(record_link(change_set))
    [item] = items_of([change], Catalog())
    posted, version = request.POST or None, version_of(change, item)
    if posted and posted.get("version") != version:
        messages.error(request, OVERTAKEN)
        posted = None
    forms = [
        EditForm(posted, edit=edit, item=item, prefix=str(at), rewrites=not change_set.undoes_id)
        for at, edit in enumerate(change.edits)
    ]
    leaves_out = posted and "leave_out" in posted
    if leaves_out or all(form.is_valid() for form in forms):
        edits = [] if leaves_out else [form.mended for form in forms if form.mended]
        try:
            replace_edits(change, edits, user=signed_in(request))
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(request, f"{item.sku} is {'mended' if edits else 'left out'} in the draft.")
            return redirect(record_link(change_set))
    reviewed = review_change(change_set, change, item, at=change_set.created_at)
    context = {
        "change_set": change_set,
        "price_list": change_set.list_of(change),
        "item": item,
        "version": version,
        "edits": list(zip(reviewed.edits, forms, strict=True)),
    }
    return render_page(request, "pricing/changes/mend.html", f"Mend {item.sku}", context)


@staff_view("pricing.view_changeset")
@require_POST
def leave_out_object(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(ObjectChange, pk=pk)
    change_set = _mendable(request, change.change_set)
    try:
        replace_object(change, [], user=signed_in(request))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, f"Left out of the draft: {capfirst(str(change))}.")
    return redirect(record_link(change_set))


def _mendable(request: HttpRequest, change_set: ChangeSet) -> ChangeSet:
    """Whoever may send a draft may mend it."""
    if not may_open(change_set, request.user):
        raise Http404
    if not may_decide(change_set, Decision.SEND, signed_in(request)):
        raise PermissionDenied
    return change_set
