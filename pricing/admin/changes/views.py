"""The buttons on a change set's page."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from catalog.models import Product
from pricing.admin.changes.forms import DecisionForm
from pricing.admin.changes.preview import overtaken_context
from pricing.admin.pages import Link, link, render_page, signed_in, staff_view, visible_or_404
from pricing.admin.saving.outcome import AS_DRAFT
from pricing.models import ChangeSet, Job, PricingSettings
from pricing.services.changes import jobs
from pricing.services.changes.applying import apply, inspecting, submit
from pricing.services.changes.approval import Decision, check_version, may_decide, open_decisions
from pricing.services.changes.drafts import discard, reject, reopen
from pricing.services.changes.review import start_screening
from pricing.services.changes.undo import try_the_rest, undo
from pricing.services.data.database import among
from pricing.services.errors import Conflict, Refusal, some
from pricing.services.impact.keeping import keep_if_quick

PAGE = "admin:pricing_changeset_change"
MOST_NAMED = 50


@staff_view("pricing.view_changeset")
@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    change_set, user = visible_or_404(request, ChangeSet, pk), signed_in(request)
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest(form.errors.as_text(), content_type="text/plain")
    decision, the_rest = form.cleaned_data["decision"], form.cleaned_data["the_rest"]
    if not may_decide(change_set, decision, user):
        raise PermissionDenied
    if job := jobs.active_job(change_set):
        return redirect("pricing:job", job.pk)
    try:
        if decision not in open_decisions(change_set, user):
            raise Refusal(_why_not(change_set, decision))
        if decision in (Decision.APPROVE, Decision.REJECT):
            check_version(change_set, form.cleaned_data["sent_at"])
        if decision == Decision.UNDO and AS_DRAFT in request.GET:
            with inspecting(lambda reverse: False):
                return redirect(PAGE, undo(change_set, user=user).pk)
        if jobs.is_large(change_set) and (job := _start_job(change_set, decision, user, the_rest)):
            return redirect("pricing:job", job.pk)
        with inspecting(keep_if_quick):
            result = _carry_out(change_set, decision, user, form.cleaned_data["reason"], the_rest)
    except Conflict as conflict:
        if decision == Decision.UNDO and not the_rest:
            return _offer_the_rest(request, change_set, conflict)
        messages.error(request, f"{conflict} {_way_out(decision, conflict)}".strip())
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _outcome(result))
        return redirect(PAGE, result.pk)
    return redirect(PAGE, pk)


@staff_view("pricing.view_changeset")
@require_POST
def look_for_warnings(request: HttpRequest, pk: int) -> HttpResponse:
    change_set = visible_or_404(request, ChangeSet, pk)
    if change_set.warned is None:
        return redirect("pricing:job", start_screening(change_set, user=signed_in(request)).pk)
    return redirect(PAGE, pk)


def _start_job(change_set: ChangeSet, decision: Decision, user: User, the_rest: bool) -> Job | None:
    """None for a decision that is quick whatever the size. Sending objects or an undo tries them first."""
    if decision == Decision.UNDO:
        return jobs.start_undo(change_set, user=user, the_rest=the_rest)
    if decision == Decision.APPROVE:
        return jobs.start_approval(change_set, user=user)
    is_tried = decision == Decision.SEND and (change_set.object_counts or change_set.undoes_id)
    return jobs.start_submit(change_set, user=user) if decision == Decision.CONFIRM or is_tried else None


def _offer_the_rest(request: HttpRequest, change_set: ChangeSet, conflict: Conflict) -> HttpResponse:
    """The page that shows what stands in the way of an undo, and offers to undo the rest."""
    partial = try_the_rest(change_set)
    skus = partial.skus[:MOST_NAMED]
    ids = dict(Product.objects.filter(sku__in=among(skus)).values_list("sku", "pk"))
    overtaken = overtaken_context([each.reversed() for each in partial.objects])
    compared = {(each.section, each.object_id) for each in overtaken["versions"]}
    others = [str(each) for each in partial.objects if (each.section, each.object_id) not in compared]
    context = {
        "change_set": change_set,
        "conflict": conflict,
        "skus": partial.skus,
        "products": [
            Link(sku, link("pricing:product-history", ids[sku]) if sku in ids else "") for sku in skus
        ],
        "staying": some(others, MOST_NAMED),
        "rest": partial.summary,
        "waits": partial.needs_approval,
        **overtaken,
    }
    return render_page(request, "pricing/changes/undo_rest.html", f"Undo change set {change_set.pk}", context)


def _carry_out(
    change_set: ChangeSet, decision: Decision, user: User, reason: str, the_rest: bool
) -> ChangeSet:
    if decision == Decision.UNDO:
        return undo(change_set, user=user, the_rest=the_rest)
    if decision == Decision.REOPEN:
        reopen(change_set)
    elif decision in (Decision.REJECT, Decision.DISCARD):
        (reject if decision == Decision.REJECT else discard)(change_set, user=user, reason=reason)
    else:
        (apply if decision == Decision.APPROVE else submit)(change_set, user=user)
    return change_set


def _why_not(change_set: ChangeSet, decision: Decision) -> str:
    status = change_set.status_label.lower()
    if change_set.status == ChangeSet.Status.APPLIED and decision == Decision.UNDO:
        return f"{change_set} has nothing left to undo."
    if change_set.status == ChangeSet.Status.PENDING and decision == Decision.APPROVE:
        return "A second person must approve your change."
    return (
        f"You cannot {decision} {str(change_set).lower()} as it now stands ({status}). Nothing was changed."
    )


def _way_out(decision: Decision, conflict: Conflict) -> str:
    if decision == Decision.UNDO or not (conflict.skus or conflict.objects):
        return ""
    if decision == Decision.APPROVE:
        return "Reject it, so that its author can mend it or make the change again."
    return "Leave that out, or discard this change set and make the change again from things as they are now."


def _outcome(change_set: ChangeSet) -> str:
    if change_set.status == ChangeSet.Status.DISCARDED:
        return f"{change_set} is {change_set.status_label.lower()}. No price has changed."
    if not change_set.is_open and change_set.products and PricingSettings.load().is_deferred:
        return f"{jobs.outcome(change_set)} Shoppers see it after the next recalculation."
    return jobs.outcome(change_set)
