"""Running long work as a job: by a worker, or at once where it is small.

The work is a `@job_kind` function of a `Run` and of arguments that JSON can hold. It reports through
`run.progress`, and calls `run.finish` inside the transaction that writes its result, so that the job
is done exactly if that result is committed. It fails by raising; a `Refusal` is shown to the user.
"""

import logging
import threading
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import task

from pricing import models
from pricing.services.data.turns import giving_way, is_busy
from pricing.services.errors import Refusal
from pricing.services.jobs import notes, process_locks

logger = logging.getLogger(__name__)
Status = models.Job.Status
Work = Callable[..., None]
W = TypeVar("W", bound=Work)

CANCELLED = "It was cancelled, and no price was changed."
CRASHED = "Something went wrong on the server, and no price was changed. The server's log has the details."
NOTE_SECONDS = 0.5

shutting_down = threading.Event()
"""Once set, this process's job rolls back at its next step, and goes back in the queue."""
_WORK_BY_NAME: dict[str, Work] = {}


class _Cancelled(Exception):
    pass


class _Interrupted(Exception):
    pass


class Run:
    """A job, as the function that does its work sees it."""

    def __init__(self, job: models.Job) -> None:
        self.job = job
        self.user = job.user
        self._stage, self._noted_at = "", 0.0

    def progress(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Report how far the work has come. Raises if the job is to stop."""
        if shutting_down.is_set():
            raise _Interrupted
        if stage != self._stage or time.monotonic() - self._noted_at >= NOTE_SECONDS:
            self._stop_if_cancelled()
            notes.write_progress(self.job, stage, done, total)
            self._stage, self._noted_at = stage, time.monotonic()

    def finish(self, message: str = "", *, change_set: models.ChangeSet | None = None) -> None:
        """Mark the job as done. This is the last moment at which it can be cancelled."""
        self._stop_if_cancelled()
        if change_set:
            _unfinished(self.job).update(change_set=change_set)
        record_end(self.job, Status.DONE, message)

    def _stop_if_cancelled(self) -> None:
        if notes.is_asked_to_cancel(self.job):
            raise _Cancelled


def job_kind(name: str) -> Callable[[W], W]:
    """Register a function as the work of the jobs called `name`. List its module in `JOB_MODULES`.

    A job's row stores the name, so the function can move while jobs are queued. Never change a name.
    """

    def register(work: W) -> W:
        _WORK_BY_NAME[name] = work
        return work

    return register


def name_of(work: Work) -> str:
    return {registered: name for name, registered in _WORK_BY_NAME.items()}[work]


def start_job(
    work: Work,
    *,
    title: str,
    user: User,
    background: bool,
    change_set: models.ChangeSet | None = None,
    **arguments: Any,
) -> models.Job:
    """Queue `work(run, **arguments)` or, if not `background`, do it now. A failure is in the job's status."""
    with transaction.atomic():
        job = models.Job.objects.create(
            work=name_of(work), title=title, user=user, change_set=change_set, arguments=arguments
        )
        if background:
            enqueue(job)
    if not background:
        perform(job)
    return job


@transaction.atomic
def enqueue(job: models.Job) -> None:
    job.task_id = run_job.enqueue(job.pk).id
    job.save(update_fields=["task_id"])


@task()
def run_job(job_id: int) -> None:
    """The worker's task. The queue stores its dotted path, so it must keep this module and this name."""
    for job in models.Job.objects.filter(pk=job_id, status=Status.QUEUED):
        perform(job)


def perform(job: models.Job) -> None:
    """Do a queued job in this process, unless another has. `job` then says how it ended."""
    with process_locks.holding(lock_name(job)):
        if models.Job.objects.filter(pk=job.pk, status=Status.QUEUED).update(status=Status.RUNNING):
            _attempt(job)
    job.refresh_from_db()
    if job.status not in job.UNFINISHED:
        clear_traces(job)


def _attempt(job: models.Job) -> None:
    run = Run(job)
    try:
        run.progress("starting")
        for module in settings.JOB_MODULES:
            import_module(module)
        with giving_way():
            _WORK_BY_NAME[job.work](run, **job.arguments)
        record_end(job, Status.DONE, "")
    except _Interrupted:
        _queue_again(job)
    except _Cancelled:
        record_end(job, Status.CANCELLED, CANCELLED)
    except Refusal as refusal:
        record_end(job, Status.FAILED, str(refusal))
    except Exception as error:
        if is_busy(error):
            if connection.in_atomic_block:
                raise  # The job is part of a request's transaction, which is turned away as a whole.
            _queue_again(job)
            return
        logger.exception("Job %s failed: %s", job.pk, job)
        if not connection.in_atomic_block and not connection.is_usable():
            connection.close()
        record_end(job, Status.FAILED, CRASHED)


@transaction.atomic
def _queue_again(job: models.Job) -> None:
    _unfinished(job).update(status=Status.QUEUED)
    enqueue(job)


def record_end(job: models.Job, status: str, message: str) -> None:
    """Store how a job ended, unless another end has been committed first."""
    _unfinished(job).update(status=status, message=message, finished_at=timezone.now())


def lock_name(job: models.Job) -> str:
    return f"job-{job.key}"


def clear_traces(job: models.Job) -> None:
    """Delete the notes and the lock of a job that has ended."""
    notes.clear_notes(job)
    process_locks.retire(lock_name(job))


def _unfinished(job: models.Job) -> QuerySet[models.Job]:
    return models.Job.objects.filter(pk=job.pk, status__in=job.UNFINISHED)
