"""The buttons on a change set's page."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from pricing.admin.pages import signed_in, staff_view
from pricing.models import ChangeSet, Job, PricingSettings
from pricing.services.changes import jobs
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.approval import Decision, may_decide, open_decisions
from pricing.services.changes.drafts import discard, reject, reopen
from pricing.services.changes.review import start_screening
from pricing.services.changes.undo import undo
from pricing.services.errors import Conflict, Refusal

PAGE = "admin:pricing_changeset_change"
JOBS: dict[Decision, Callable[..., Job]] = {
    Decision.CONFIRM: jobs.start_submit,
    Decision.APPROVE: jobs.start_approval,
    Decision.UNDO: jobs.start_undo,
}


class DecisionForm(forms.Form):
    """The button that was pressed, and the reason for a rejection."""

    decision = forms.TypedChoiceField(
        choices=[(each.value, each.value) for each in Decision], coerce=Decision
    )
    reason = forms.CharField(required=False, max_length=2000)


@staff_view("pricing.view_changeset")
@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    change_set, user = get_object_or_404(ChangeSet, pk=pk), signed_in(request)
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest(form.errors.as_text(), content_type="text/plain")
    decision = form.cleaned_data["decision"]
    if not may_decide(change_set, decision, user):
        raise PermissionDenied
    if job := jobs.active_job(change_set):
        return redirect("pricing:job", job.pk)
    try:
        if decision not in open_decisions(change_set, user):
            raise Refusal(_why_not(change_set, decision))
        if decision in JOBS and jobs.is_large(change_set):
            return redirect("pricing:job", JOBS[decision](change_set, user=user).pk)
        result = _carry_out(change_set, decision, user, form.cleaned_data["reason"])
    except Conflict as conflict:
        messages.error(request, f"{conflict} {_way_out(decision)}")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _outcome(result))
        return redirect(PAGE, result.pk)
    return redirect(PAGE, pk)


@staff_view("pricing.view_changeset")
@require_POST
def look_for_warnings(request: HttpRequest, pk: int) -> HttpResponse:
    change_set = get_object_or_404(ChangeSet, pk=pk)
    if change_set.warned is None:
        return redirect("pricing:job", start_screening(change_set, user=signed_in(request)).pk)
    return redirect(PAGE, pk)


def _carry_out(change_set: ChangeSet, decision: Decision, user: User, reason: str) -> ChangeSet:
    if decision == Decision.UNDO:
        return undo(change_set, user=user)
    if decision == Decision.REOPEN:
        reopen(change_set)
    elif decision in (Decision.REJECT, Decision.DISCARD):
        (reject if decision == Decision.REJECT else discard)(change_set, user=user, reason=reason)
    else:
        (apply if decision == Decision.APPROVE else submit)(change_set, user=user)
    return change_set


def _why_not(change_set: ChangeSet, decision: Decision) -> str:
    status = change_set.get_status_display().lower()
    if change_set.status == ChangeSet.Status.APPLIED and decision == Decision.UNDO:
        return f"{change_set} has nothing left to undo."
    if change_set.status == ChangeSet.Status.PENDING and decision == Decision.APPROVE:
        return "A second person must approve your change."
    return (
        f"You cannot {decision} {str(change_set).lower()} as it now stands ({status}). Nothing was changed."
    )


def _way_out(decision: Decision) -> str:
    if decision == Decision.UNDO:
        return "Undo the later change first: each product's history shows which one it is."
    if decision == Decision.APPROVE:
        return "Reject it, so that its author can make the change again from the prices as they are now."
    return "Discard this change set and make the change again, from the prices as they are now."


def _outcome(change_set: ChangeSet) -> str:
    if change_set.status == ChangeSet.Status.DISCARDED:
        return f"{change_set} is closed. No price has changed."
    if not change_set.is_open and PricingSettings.load().is_deferred:
        return f"{jobs.outcome(change_set)} Shoppers see it after the next recalculation."
    return jobs.outcome(change_set)
