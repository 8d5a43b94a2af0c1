"""Which change sets need a second person, and what a user may decide about one."""

from datetime import datetime
from enum import StrEnum

from django.contrib.auth.models import User

from pricing import models
from pricing.models import Section
from pricing.services.data.database import among
from pricing.services.data.objects import TABLES
from pricing.services.errors import Conflict

Status = models.ChangeSet.Status

APPROVE = "pricing.approve_changeset"
GUARDS = ("requires_approval", "provider")
"""The fields of a list by which approval could be got around."""
SWITCH_GUARDS = "pricing.change_pricingsettings"
"""The permission that changing those fields takes."""


class Decision(StrEnum):
    """A button on a change set's page."""

    CONFIRM = "confirm"
    SEND = "send"
    APPROVE = "approve"
    REJECT = "reject"
    DISCARD = "discard"
    REOPEN = "reopen"
    UNDO = "undo"


def needs_approval(change_set: models.ChangeSet) -> bool:
    """Whether a second person must approve a change set, by the site's setting and by the lists it edits."""
    if not change_set.can_move_prices:
        return False
    if models.PricingSettings.load().approves_everything:
        return True
    edited = [each for each in change_set.lists if each.products]
    guarded = {each.price_list.pk for each in edited if each.price_list and each.price_list.requires_approval}
    if codes := [each.code for each in edited if each.price_list_id is None]:
        created_since = models.PriceList.objects.filter(code__in=among(codes), requires_approval=True)
        guarded.update(created_since.values_list("pk", flat=True))
    if guarded and change_set.object_counts and not change_set.undoes_id:
        # A list can be deleted only once nothing uses it, so the offers that go with it move no price.
        deleted = change_set.object_changes.filter(section=Section.PRICE_LISTS, key_after=None)
        guarded.difference_update(deleted.values_list("object_id", flat=True))
    return bool(guarded) or _fills_a_new_guarded_list(change_set)


def _fills_a_new_guarded_list(change_set: models.ChangeSet) -> bool:
    """Whether a form gives prices to a list that it adds with approval on, as renewing such a deal does."""
    if change_set.source != change_set.Source.FORM or not change_set.products:
        return False
    added = change_set.object_changes.filter(section=Section.PRICE_LISTS, key_before=None)
    return (
        Section.PRICE_LISTS in change_set.object_counts
        and added.filter(after__requires_approval=True).exists()
    )


def list_needs_approval(price_list: models.PriceList | None) -> bool:
    """Whether a change to a list's offers would wait for a second person. None is any unguarded list."""
    guarded = price_list is not None and price_list.requires_approval
    return guarded or models.PricingSettings.load().approves_everything


def approval_fault(change_set: models.ChangeSet, user: User | None) -> str | None:
    """Why `user` cannot approve `change_set`; None if they can."""
    if user is None or not user.has_perm(APPROVE):
        return "This change must be approved by someone who may approve change sets."
    return "A second person must approve your change." if has_a_hand_in(change_set, user) else None


def check_version(change_set: models.ChangeSet, sent_at: datetime | None) -> None:
    """Raise `Conflict` unless the version that an approver saw, sent at `sent_at`, is the one that waits."""
    if sent_at and (change_set.sent_at != sent_at or change_set.status == Status.DRAFT):
        raise Conflict(
            f"{change_set} has been reopened since you saw it, and may have been mended. "
            "Nothing was decided: look at it again."
        )


def has_a_hand_in(change_set: models.ChangeSet, user: User) -> bool:
    """Whether `user` wrote a change set, mended it or sent it for approval."""
    return user.pk == change_set.author_id or change_set.contributors.filter(pk=user.pk).exists()


def permissions_to_make(change_set: models.ChangeSet, *, reverse: bool = False) -> set[str]:
    """The permissions that it takes to make a change set's changes by hand, or to `reverse` them."""
    verbs = {"added": "delete" if reverse else "add", "removed": "add" if reverse else "delete"}
    needed = {"pricing.change_offer"} if change_set.lists or not change_set.object_counts else set()
    for section, counts in change_set.object_counts.items():
        options = TABLES[section].model._meta
        for kind in counts:
            # An assignment is edited on its owner's page, where adding and removing one count as changing.
            verb = "change" if section == Section.ASSIGNMENTS else verbs.get(kind, "change")
            needed.add(f"{options.app_label}.{verb}_{options.model_name}")
    if Section.PRICE_LISTS in change_set.object_counts and _switches_a_guard(change_set):
        needed.add(SWITCH_GUARDS)
    return needed


def _switches_a_guard(change_set: models.ChangeSet) -> bool:
    records = change_set.object_changes.filter(section=Section.PRICE_LISTS).values_list("before", "after")
    return any(
        ((before or {}).get(field) or None) != ((after or {}).get(field) or None)
        for before, after in records
        for field in GUARDS
    )


def may_decide(change_set: models.ChangeSet, decision: Decision, user: User) -> bool:
    """Whether `user` has the permissions for a decision, however the change set stands."""
    if decision in (Decision.APPROVE, Decision.REJECT):
        return user.has_perm(APPROVE)
    return user.has_perms(permissions_to_make(change_set, reverse=decision == Decision.UNDO))


def undo_of(change_set: models.ChangeSet) -> models.ChangeSet | None:
    """The change set that undid this one, or else one that waits for approval to."""
    if change_set.status != Status.APPLIED:
        return None
    return change_set.undone_by.filter(status__in=[Status.APPLIED, Status.PENDING]).order_by("status").first()


def open_decisions(change_set: models.ChangeSet, user: User) -> list[Decision]:
    """The decisions that `user` can take on `change_set` as it stands."""
    return [each for each in _possible(change_set, user) if may_decide(change_set, each, user)]


def _possible(change_set: models.ChangeSet, user: User) -> list[Decision]:
    if change_set.rejected:
        return [Decision.REOPEN]
    if not change_set.is_open:
        stands = change_set.status == Status.APPLIED and not change_set.is_empty and not undo_of(change_set)
        return [Decision.UNDO] if stands else []
    if change_set.is_empty:
        return [Decision.DISCARD]
    if not needs_approval(change_set):
        return [Decision.CONFIRM, Decision.DISCARD]
    if change_set.status == Status.DRAFT:
        return [Decision.SEND, Decision.DISCARD]
    if approval_fault(change_set, user) is None:
        return [Decision.APPROVE, Decision.REJECT]
    return [Decision.DISCARD] if change_set.author_id is None or has_a_hand_in(change_set, user) else []
