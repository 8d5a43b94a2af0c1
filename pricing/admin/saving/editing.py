"""One request to an object's form: what the form saves is only rehearsed, then submitted as a change set.

A form also shows versions that are not stored: a draft's, or the user's own after a conflict. Those are
written in a rehearsal too, and the ordinary form is drawn before that is rolled back.
"""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils import timezone

from pricing.admin.pages import record_link, signed_in
from pricing.admin.saving.outcome import Saving
from pricing.models import Assignment, ChangeSet, ObjectChange, Section
from pricing.services.changes.approval import Decision, may_decide
from pricing.services.changes.mending import mending_fault
from pricing.services.changes.objects.conflicts import rebase
from pricing.services.changes.objects.recording import rehearsal
from pricing.services.changes.objects.writer import ObjectWriter
from pricing.services.config.edited import OWN, DraftedObject, EditedObject, Version, by_change_set
from pricing.services.config.saving import submit_objects
from pricing.services.config.stale import Opened, changes_between
from pricing.services.data.database import snapshot
from pricing.services.errors import Refusal
from pricing.services.sight import may_open, visible

OPENED, MEND = "_opened", "_mend"
"""The hidden fields that say which version the form showed, and which change of a draft it mends."""
SHOWN = 5
"""The most change sets that a note above a form names."""

Shares = list[tuple[ChangeSet, list[ObjectChange]]]


class Written(HttpResponse):
    """What a page returns once its form has been saved in the rehearsal.

    `respond` gives the real response, after the changes have been submitted.
    """

    def __init__(self, pk: int | None, respond: Callable[[], HttpResponse]) -> None:
        super().__init__()
        self.pk, self.respond = pk, respond


class StaleSave(NamedTuple):
    """A save that was held back: what others have saved since the form was opened, and the user's own."""

    theirs: Shares
    mine: list[ObjectChange]
    is_deleted: bool
    is_merged: bool


class Editing(Saving):
    """Runs a `page`, which draws its form, or saves it as if nothing needed a change set.

    The page must treat `refusal` as an error of its form, and edit the object `edited.pk`, which may be one
    that exists only in the rehearsal.
    """

    def __init__(
        self, request: HttpRequest, edited: EditedObject, page: Callable[[HttpRequest], HttpResponse]
    ) -> None:
        super().__init__(request)
        self.edited = self._stored = edited
        self._page = page
        self.token = request.POST.get(OPENED, "")
        self.mend = (request.POST if request.method == "POST" else request.GET).get(MEND, "")
        self.drafted: DraftedObject | None = None
        self.stale: StaleSave | None = None
        self.refusal = ""

    def respond(self) -> HttpResponse:
        if self.request.method != "POST" and not self.mend:
            with snapshot():
                self._open()
                return self._page(self.request)
        with transaction.atomic():
            try:
                return self._save() if self.request.method == "POST" else self._show_draft()
            except Refusal as refusal:
                self.refusal = str(refusal)
            with rehearsal():
                self._lay_draft()
                return self._draw(self.request)

    def awaiting(self) -> Shares:
        """The changes to the stored object that await approval."""
        if not self._stored.pk and self._stored.table.section != Section.ASSIGNMENTS:
            return []
        records = visible_records(self.request, self._stored).filter(
            change_set__status=ChangeSet.Status.PENDING
        )
        return by_change_set(records)[:SHOWN]

    def _open(self) -> Version:
        now, version = timezone.now(), self.edited.read()
        self.token = Opened.of(version, at=now).token
        return version

    def _save(self) -> HttpResponse:
        with rehearsal():
            stored = self._stored.read()
            self._lay_draft()
            current = self.edited.read() if self.drafted else stored
            response = self._draw(self.request)
            if not isinstance(response, Written):
                return response
            typed = self.edited._replace(pk=response.pk).read()
        opened = Opened.parse(self.token) if self.token and "_saveasnew" not in self.request.POST else None
        if opened and not opened.matches(current) and changes_between(self.edited, current, typed):
            return self._show_conflict(opened, typed)
        changes = changes_between(self.edited, stored, typed)
        if self.drafted:
            self.change_set = self.drafted.mend(changes, user=signed_in(self.request), reason=self.reason)
            messages.success(self.request, f"{self.change_set} is mended. No price has changed.")
            return redirect(record_link(self.change_set))
        self.change_set = submit_objects(changes, **self.options)
        return self.detour() or response.respond()

    def _show_draft(self) -> HttpResponse:
        owners = ChangeSet.objects.filter(object_changes=read_id(self.mend))
        with rehearsal():
            try:
                self._lay_draft()
            except Refusal as refusal:
                messages.error(self.request, str(refusal))
                return redirect(next(map(record_link, owners), self.request.path))
            self._open()
            return self._draw(self.request)

    def _show_conflict(self, opened: Opened, typed: Version) -> HttpResponse:
        """The form with both people's changes in it or, if those do not fit together, as it was typed."""
        records = visible_records(self.request, self._stored._replace(pk=self._stored.pk or opened.pk))
        theirs = by_change_set(records.filter(applied_at__gt=opened.at))[:SHOWN] if opened.at else []
        with rehearsal():
            self._lay_draft()
            stored = self._open()
            mine = changes_between(self.edited, stored, opened.merge(stored, typed))
            self.stale = StaleSave(theirs, mine, OWN in typed and OWN not in stored, is_merged=True)
            try:
                self._lay([copy(change) for change in mine])
            except Refusal as refusal:
                mine = changes_between(self.edited, stored, typed)
                self.stale = self.stale._replace(mine=mine, is_merged=False)
                raise Refusal(f"Your changes and theirs do not fit together.\n{refusal}") from None
            reopened = copy(self.request)
            reopened.method = "GET"
            return self._draw(reopened)

    def _lay_draft(self) -> None:
        """Put the draft's version of the object in place, if the form mends one."""
        self.edited, self.drafted = self._stored, None
        if not self.mend:
            return
        mend, self.mend = self.mend, ""  # After a refusal, the form goes on as an ordinary one.
        drafted = find_drafted(self.request, mend)
        if drafted.edited != self._stored:
            raise Refusal(f"That change of {str(drafted.change_set).lower()} is to another object.")
        try:
            self._lay(rebase(drafted.changes, force=True))
        except Refusal as refusal:
            raise Refusal(
                f"This part of {str(drafted.change_set).lower()} cannot be opened in a form, since it does "
                f"not fit the shop as it is now. Leave it out, and make the change again.\n{refusal}"
            ) from None
        self.mend, self.drafted = mend, drafted

    def _lay(self, changes: list[ObjectChange]) -> None:
        try:
            with transaction.atomic():
                # A form removes no other kind of object.
                Assignment.objects.filter(pk__in=[c.object_id for c in changes if c.after is None]).delete()
                ObjectWriter(change for change in changes if change.after).save()
        except IntegrityError:
            raise Refusal("Some of the values contradict each other.") from None
        for change in changes:
            if change.section == self.edited.table.section != Section.ASSIGNMENTS:
                self.edited = self.edited._replace(pk=change.object_id)

    def _draw(self, request: HttpRequest) -> HttpResponse:
        """The page, drawn before the rehearsal that it reads from is rolled back."""
        response = self._page(request)
        return response.render() if isinstance(response, TemplateResponse) else response


def visible_records(request: HttpRequest, edited: EditedObject) -> QuerySet[ObjectChange]:
    """Those of an object's change records that the user may see."""
    records = visible(edited.records(), request.user)
    if request.user.has_perm("pricing.view_assignment") or request.user.has_perm("pricing.change_assignment"):
        return records
    return records.exclude(section=Section.ASSIGNMENTS)


def read_id(text: str) -> int:
    """An id from an address or a hidden field; 0, which nothing has, if it is not one."""
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def find_drafted(request: HttpRequest, change_id: str) -> DraftedObject:
    """The share of a draft that has this change, for a user who may mend it."""
    change = ObjectChange.objects.select_related("change_set").filter(pk=read_id(change_id)).first()
    if change is None:
        raise Refusal("That change has been applied, or mended by someone else, in the meantime.")
    user, change_set = signed_in(request), change.change_set
    if not (may_open(change_set, user) and may_decide(change_set, Decision.CONFIRM, user)):
        raise PermissionDenied
    if fault := mending_fault(change_set):
        raise Refusal(fault)
    return DraftedObject.of(change)
