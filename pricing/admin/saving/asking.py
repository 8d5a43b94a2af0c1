"""Asking before a risky save: one that opens an error, goes under cost, or doubles or halves a price."""

from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.admin.options import IS_POPUP_VAR
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.crypto import salted_hmac

from pricing.admin.impact.views import SEE_EFFECT
from pricing.admin.pages import View, link, record_link, render_page, signed_in
from pricing.admin.saving.outcome import AS_DRAFT
from pricing.models import ChangeSet
from pricing.services.changes.applying import inspecting, verify
from pricing.services.errors import Refusal
from pricing.services.impact.comparison import compare, is_quick
from pricing.services.impact.keeping import keep, start_working_out
from pricing.services.impact.risks import Risk, is_harmless, risks_of

CONFIRMED, BACK = "_confirmed", "_back"
"""The names of the question's two buttons."""


class _Unconfirmed(Exception):
    """Stops a save whose risks the user has not seen. It is no `Refusal`, so no form catches it."""

    def __init__(self, risks: list[Risk], token: str) -> None:
        super().__init__()
        self.risks, self.token = risks, token


def asks_first(view: View) -> View:
    """Make a view show the risks of each change set that it submits, and ask, before it saves anything.

    The question carries all that was posted. “Save anyway” posts that again with a token for just these
    risks. “Go back” posts it again too, and the view then gets a `Refusal`, which it shows on its form.
    A script that posts JSON gets the `question` and its `token`, to send as a query parameter.

    A change set that is too large to check at once stays a draft, which a job checks and then submits.
    """

    @wraps(view)
    def asking(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        inspection = _Inspection(request)
        try:
            with transaction.atomic(), inspecting(inspection):
                response = view(request, *args, **kwargs)
                return inspection.check_later() or response
        except _Unconfirmed as stopped:
            return _question(request, stopped.risks, stopped.token)

    return asking


class _Inspection:
    """Looks at each change set that one request submits."""

    def __init__(self, request: HttpRequest) -> None:
        self._request, self._user = request, signed_in(request)
        self._too_large: list[ChangeSet] = []

    def __call__(self, change_set: ChangeSet) -> bool:
        request = self._request
        if BACK in request.POST:
            raise Refusal("Nothing has been saved yet.")
        if is_harmless(change_set):
            return True
        if not is_quick(change_set, orders=False):
            self._too_large.append(change_set)
            return False
        effect = compare(change_set, now=timezone.now(), orders=False)
        risks = risks_of(change_set, effect, user=self._user)
        token = salted_hmac(__name__, repr(risks), algorithm="sha256").hexdigest()
        if risks and token not in (request.GET if _is_script(request) else request.POST).getlist(CONFIRMED):
            verify(change_set)  # There is no point in asking about what would be refused.
            raise _Unconfirmed(risks, token)
        keep(effect)
        return True

    def check_later(self) -> HttpResponse | None:
        """Leave what was too large to a job. Gives the page with its progress, in place of the view's."""
        request, page = self._request, None
        for change_set in ChangeSet.objects.filter(pk__in=[each.pk for each in self._too_large]):
            job = start_working_out(change_set, user=self._user, then_submit=True)
            messages.info(request, "It reaches so many prices that it is checked first, and then applied.")
            page = (
                record_link(change_set) if self._user.has_perms(SEE_EFFECT) else link("pricing:job", job.pk)
            )
        return redirect(page) if page and not _is_script(request) else None


def _is_script(request: HttpRequest) -> bool:
    return request.content_type == "application/json"


def _question(request: HttpRequest, risks: list[Risk], token: str) -> HttpResponse:
    if _is_script(request):
        question = render_to_string("pricing/saving/risks.html", {"risks": risks})
        return JsonResponse({"question": question, "token": token})
    saving = getattr(request, "saving", None)
    context = {
        "risks": risks,
        "token": token,
        "posted": [
            (name, value)
            for name, values in request.POST.lists()
            for value in values
            if name != "csrfmiddlewaretoken"
        ],
        "draft_button": AS_DRAFT if saving and saving.may_draft else "",
        "is_popup": IS_POPUP_VAR in request.POST,
    }
    return render_page(request, "pricing/saving/question.html", "Check before saving", context)
