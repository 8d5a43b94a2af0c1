"""Watching and cancelling jobs. Nothing here writes to the database, so nothing waits for a job."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.contrib.auth.models import User

from pricing import models
from pricing.services.errors import NotAllowed
from pricing.services.jobs import notes
from pricing.services.jobs.process_locks import is_held
from pricing.services.jobs.running import CANCELLED, lock_name
from pricing.services.sight import may_open

Status = models.Job.Status

PICK_UP_TIME = timedelta(seconds=10)
DIED = "The process that ran it stopped before the end, so no price was changed. Try again."
_NO_WORKER = (
    "This job has not started. Ask whoever runs this site to run the command "
    "“tierbook worker”. The job will then start by itself."
)


@dataclass(frozen=True)
class JobState:
    """How a job stands, for its page and the API."""

    status: str
    """A `Job.Status`."""
    message: str
    stage: str = ""
    percent: int | None = None
    """Of the stage, where that is known."""

    @property
    def is_finished(self) -> bool:
        return self.status not in models.Job.UNFINISHED


def job_state(job: models.Job, *, now: datetime) -> JobState:
    """How a job really stands, which its row may not say yet. Refreshes `job`."""
    if job.status not in job.UNFINISHED:
        return JobState(job.status, job.message)
    # In this order: a job that is read as queued after the note was seen will see the note when it starts.
    cancelling = notes.is_asked_to_cancel(job)
    job.refresh_from_db()
    if has_died(job):
        return JobState(Status.FAILED, DIED)
    if job.status == Status.QUEUED:
        return JobState(Status.CANCELLED, CANCELLED) if cancelling else JobState(job.status, _wait(job, now))
    if job.status != Status.RUNNING:
        return JobState(job.status, job.message)
    if cancelling:
        return JobState(job.status, "Cancelling…", "cancelling")
    stage, percent = notes.read_progress(job) or ("", None)
    return JobState(job.status, f"{stage.capitalize() or 'Working'}…", stage, percent)


def has_died(job: models.Job) -> bool:
    """Whether it is marked as running while no process runs it."""
    if job.status != Status.RUNNING or is_held(lock_name(job)):
        return False
    job.refresh_from_db()  # It may have ended, or gone back in the queue, since it was read.
    return job.status == Status.RUNNING and not is_held(lock_name(job))


def may_see(job: models.Job, user: User) -> bool:
    """Whether `user` may watch a job: their own, or one that works on a change set that they may see."""
    return may_cancel(job, user) or bool(job.change_set and may_open(job.change_set, user))


def may_cancel(job: models.Job, user: User) -> bool:
    return user.is_superuser or job.user_id == user.pk


def cancel_job(job: models.Job, *, user: User) -> None:
    """Ask a job to stop. A running job stops at its next step, unless it has passed its last."""
    if not may_cancel(job, user):
        raise NotAllowed("Only the person who started a job can cancel it.")
    if job.status in job.UNFINISHED:
        notes.ask_to_cancel(job)


def _wait(job: models.Job, now: datetime) -> str:
    running = models.Job.objects.filter(status=Status.RUNNING).exclude(task_id="")
    if any(is_held(lock_name(other)) for other in running):
        return "Waiting for another job to end…"
    return _NO_WORKER if now - job.created_at > PICK_UP_TIME else "Waiting to start…"
