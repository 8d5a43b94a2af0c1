"""Submitting, approving and undoing a change set as a job: at once if it is small, else by a worker.

The caller checks that the user may. Asking again while a job is under way gives that job.
"""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from pricing import models
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.undo import undo
from pricing.services.errors import NotFound
from pricing.services.jobs.running import Run, job_kind, name_of, start_job
from pricing.services.jobs.watching import job_state

LARGE = 50_000
"""From this many offers on, work is left to a worker."""
IMPACT_JOB = "work_out_impact"
"""The kind of job that only reads a change set, and so holds no decision up."""


def is_large(change_set: models.ChangeSet) -> bool:
    """Whether a change set is too large to apply while a page waits."""
    return change_set.added + change_set.changed + change_set.removed + change_set.object_count >= LARGE


def active_job(change_set: models.ChangeSet) -> models.Job | None:
    """The job that is waiting to work on a change set, or working on it."""
    unfinished = change_set.jobs.filter(status__in=models.Job.UNFINISHED).exclude(work=IMPACT_JOB)
    return next((job for job in unfinished if not job_state(job, now=timezone.now()).is_finished), None)


def failed_undo(change_set: models.ChangeSet) -> models.Job | None:
    """The last job on a change set, if that was an undo of all of it which failed."""
    job = change_set.jobs.first()
    failed = job and job.work == name_of(_undo) and job.status == job.Status.FAILED
    return job if job and failed and not job.arguments.get("the_rest") else None


def start_submit(change_set: models.ChangeSet, *, user: User) -> models.Job:
    return _start(_submit, "Apply", change_set, user)


def start_approval(change_set: models.ChangeSet, *, user: User) -> models.Job:
    """Approve a change set as a job, in the version that `change_set` was read as."""
    sent_at = change_set.sent_at and change_set.sent_at.isoformat()
    return _start(_approve, "Approve", change_set, user, sent_at=sent_at)


def start_undo(change_set: models.ChangeSet, *, user: User, the_rest: bool = False) -> models.Job:
    """Undo a change set as a job. Once it is done, the job's `change_set` is the reverse one."""
    return _start(_undo, "Undo", change_set, user, the_rest=the_rest)


def outcome(change_set: models.ChangeSet, *, edits: bool = False) -> str:
    """A sentence that says whether a change set is a draft, awaits approval or is applied.

    With `edits` it counts the offers added, changed and removed, which scripts read from a command.
    """
    summary = change_set.edit_summary if edits else change_set.summary
    if change_set.status == change_set.Status.PENDING:
        return f"{change_set} awaits approval by a second person: {summary}."
    if change_set.is_open:
        return f"{change_set} is a draft, and has moved no price: {summary}."
    return f"{change_set} is applied: {summary}."


def _start(
    work: Callable[..., None], verb: str, change_set: models.ChangeSet, user: User, **arguments: object
) -> models.Job:
    title = f"{verb} change set {change_set.pk}"
    return active_job(change_set) or start_job(
        work, title=title, user=user, change_set=change_set, background=is_large(change_set), **arguments
    )


@job_kind("submit_change_set")
@transaction.atomic
def _submit(run: Run) -> None:
    change_set = _subject(run)
    submit(change_set, user=run.user, progress=partial(run.progress, "applying"))
    run.finish(outcome(change_set))


@job_kind("approve_change_set")
@transaction.atomic
def _approve(run: Run, *, sent_at: str | None = None) -> None:
    change_set, seen = _subject(run), datetime.fromisoformat(sent_at) if sent_at else None
    apply(change_set, user=run.user, progress=partial(run.progress, "applying"), sent_at=seen)
    run.finish(outcome(change_set))


@job_kind("undo_change_set")
@transaction.atomic
def _undo(run: Run, *, the_rest: bool = False) -> None:
    run.progress("planning")
    reverse = undo(
        _subject(run), user=run.user, the_rest=the_rest, progress=partial(run.progress, "applying")
    )
    run.finish(outcome(reverse), change_set=reverse)


def _subject(run: Run) -> models.ChangeSet:
    found = models.ChangeSet.objects.filter(pk=run.job.change_set_id or 0).first()
    if found is None:
        raise NotFound("The change set has been deleted.")
    return found
