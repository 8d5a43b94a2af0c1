"""How a user wants a change to be saved, and telling them what became of it."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.contrib.admin.options import IS_POPUP_VAR
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from pricing.admin.pages import record_link, render_page, signed_in
from pricing.models import ChangeSet, Job, PricingSettings
from pricing.services.sight import may_open

AS_DRAFT = "_draft"
"""The name of the button that saves a draft."""
LONGEST_REASON = 2000


class Saving:
    """The reason and the button that a request came with, and later the `change_set` or `job` that it made.

    Templates find it as `request.saving`.
    """

    def __init__(self, request: Any) -> None:
        request.saving = self
        self.request: HttpRequest = request
        self.reason = request.POST.get("_reason", "").replace("\0", "").strip()[:LONGEST_REASON]
        self.may_draft = request.user.has_perm("pricing.view_changeset") and not self.is_popup
        self.as_draft = AS_DRAFT in request.POST
        self.change_set: ChangeSet | None = None
        self.job: Job | None = None

    @property
    def is_popup(self) -> bool:
        return IS_POPUP_VAR in self.request.POST or IS_POPUP_VAR in self.request.GET

    @property
    def options(self) -> dict[str, Any]:
        """The arguments that the services which save and delete objects share."""
        return {"user": signed_in(self.request), "reason": self.reason, "as_draft": self.as_draft}

    @property
    def waits(self) -> bool:
        """Whether the change has been recorded, but not made."""
        return bool(self.change_set and self.change_set.is_open)

    def needs_approval(self) -> bool:
        return PricingSettings.load().approves_everything

    def detour(self) -> HttpResponse | None:
        """Say that the change waits, if it does, and give the page to show in place of the usual one.

        A draft leads to its change set. A pop-up stays open, since it has nothing to hand back yet.
        """
        if self.job:
            return redirect("pricing:job", self.job.pk)
        if not (self.change_set and self.waits):
            return None
        announce(self.request, [self.change_set])
        if self.is_popup:
            return render_page(self.request, "pricing/saving/popup.html", "Not made yet", {"is_popup": True})
        is_draft = self.change_set.status == ChangeSet.Status.DRAFT
        return redirect(record_link(self.change_set)) if is_draft and self.may_draft else None


def announce(request: HttpRequest, change_sets: Sequence[ChangeSet | None]) -> None:
    """Tell the user whether each change set was saved, is a draft or waits for approval."""
    if not any(change_sets):
        messages.info(request, "Nothing was changed.")
    for change_set in filter(None, change_sets):
        name, summary = named(request, change_set), change_set.summary
        price_list = None if change_set.object_counts else change_set.price_list
        if change_set.status == ChangeSet.Status.DRAFT:
            text = format_html("{} is saved as a draft ({}). No price has changed.", name, summary)
            messages.info(request, text)
        elif change_set.is_open:
            meanwhile = f"“{price_list}” keeps its prices" if price_list else "nothing changes"
            text = format_html("{} is waiting for approval ({}). Until then, {}.", name, summary, meanwhile)
            messages.warning(request, text)
        else:
            where = f" in “{price_list}”" if price_list else ""
            messages.success(request, format_html("{} is saved ({}){}.", name, summary, where))


def named(request: HttpRequest, change_set: ChangeSet) -> str:
    """A change set's name for a message, as a link if the user may open it."""
    if not may_open(change_set, request.user):
        return str(change_set)
    return format_html('<a class="underline" href="{}">{}</a>', record_link(change_set), change_set)
