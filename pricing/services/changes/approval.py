"""What a user may decide about a change set: to confirm, send, approve, reject, discard or undo it."""

from enum import StrEnum

from django.contrib.auth.models import User

from pricing import models
from pricing.services.changes.applying import approval_fault

Status = models.ChangeSet.Status


class Decision(StrEnum):
    """A button on a change set's page."""

    CONFIRM = "confirm"
    SEND = "send"
    APPROVE = "approve"
    REJECT = "reject"
    DISCARD = "discard"
    UNDO = "undo"

    @property
    def permission(self) -> str:
        by_approver = self in (Decision.APPROVE, Decision.REJECT)
        return "pricing.approve_changeset" if by_approver else "pricing.change_offer"


def needs_approval(change_set: models.ChangeSet) -> bool:
    return bool(change_set.price_list and change_set.price_list.requires_approval)


def undo_of(change_set: models.ChangeSet) -> models.ChangeSet | None:
    """The change set that undid this one, or else one that waits for approval to."""
    if change_set.status != Status.APPLIED:
        return None
    return change_set.undone_by.filter(status__in=[Status.APPLIED, Status.PENDING]).order_by("status").first()


def open_decisions(change_set: models.ChangeSet, user: User) -> list[Decision]:
    """The decisions that `user` can take on `change_set` as it stands."""
    return [each for each in _possible(change_set, user) if user.has_perm(each.permission)]


def _possible(change_set: models.ChangeSet, user: User) -> list[Decision]:
    if not change_set.is_open:
        stands = change_set.status == Status.APPLIED and change_set.products and not undo_of(change_set)
        return [Decision.UNDO] if stands else []
    if not change_set.products:
        return [Decision.DISCARD]
    if not needs_approval(change_set):
        return [Decision.CONFIRM, Decision.DISCARD]
    if change_set.status == Status.DRAFT:
        return [Decision.SEND, Decision.DISCARD]
    if approval_fault(change_set, user) is None:
        return [Decision.APPROVE, Decision.REJECT]
    return [Decision.DISCARD] if change_set.author_id in (user.pk, None) else []
