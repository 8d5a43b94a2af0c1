"""Which stored findings a user is shown, and accepting warnings."""

from collections.abc import Collection
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from pricing import models
from pricing.engine.health.findings import Severity
from pricing.services.data.database import among
from pricing.services.data.filters import not_over_at
from pricing.services.errors import Conflict, Refusal
from pricing.services.sight import visible

Mark = tuple[str, str]
"""A finding's key and fingerprint: its cause, and its prices."""

IS_ACCEPTED = Q(severity=Severity.WARNING) & Q(
    Exists(models.Acceptance.objects.filter(key=OuterRef("key"), fingerprint=OuterRef("fingerprint")))
)


def visible_findings(user: User | None) -> QuerySet[models.Finding]:
    """The stored findings, without those that tell a cost unless `user` may see costs."""
    return visible(models.Finding.objects.all(), user)


def acceptances_of(findings: Collection[models.Finding]) -> dict[Mark, models.Acceptance]:
    keys = among(each.key for each in findings if each.severity == Severity.WARNING)
    found = models.Acceptance.objects.filter(key__in=keys).select_related("user")
    return {(each.key, each.fingerprint): each for each in found}


@transaction.atomic
def accept(marks: Collection[Mark], *, reason: str, user: User, now: datetime) -> None:
    """Accept the warnings that `user` saw, or none of them if the prices of any have changed since."""
    if not marks:
        raise Refusal("Tick the warnings to accept.")
    if not reason.strip():
        raise Refusal("Give a reason, so that others know why this is as it should be.")
    if set(marks) - _warnings_among(marks, user, now):
        raise Conflict("Nothing was accepted: a warning has gone, or its prices have changed. Look again.")
    models.Acceptance.objects.bulk_create(
        (
            models.Acceptance(key=key, fingerprint=fingerprint, reason=reason.strip(), user=user)
            for key, fingerprint in set(marks)
        ),
        ignore_conflicts=True,
    )


@transaction.atomic
def reopen(marks: Collection[Mark], *, user: User, now: datetime) -> None:
    """Take back the acceptance of some warnings."""
    if not marks:
        raise Refusal("Tick the warnings to open again.")
    for key, fingerprint in _warnings_among(marks, user, now):
        models.Acceptance.objects.filter(key=key, fingerprint=fingerprint).delete()


def _warnings_among(marks: Collection[Mark], user: User, now: datetime) -> set[Mark]:
    warnings = visible_findings(user).filter(not_over_at(now), severity=Severity.WARNING)
    stored = warnings.filter(key__in=among(key for key, _ in marks)).values_list("key", "fingerprint")
    return set(stored).intersection(marks)
