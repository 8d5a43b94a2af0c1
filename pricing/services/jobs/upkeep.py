"""The worker's chores: keeping prices and findings current, and clearing up after dead and old jobs."""

from datetime import datetime, timedelta

from django_tasks_db.models import DBTaskResult

from pricing import models
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.health.checking import refresh_findings
from pricing.services.jobs.process_locks import is_held
from pricing.services.jobs.running import clear_traces, enqueue, lock_name, record_end
from pricing.services.jobs.watching import DIED, PICK_UP_TIME, has_died

Status = models.Job.Status
KEEP_JOBS = timedelta(days=30)


def keep_up(*, now: datetime) -> None:
    """Recalculate if the site's interval has passed, then refresh the findings if they are stale."""
    settings = models.PricingSettings.load()
    if settings.is_deferred and settings.next_run(now) <= now:
        recalculate(now=now)
    refresh_findings(now=now)


def recover_jobs(*, now: datetime) -> None:
    """Record the jobs that died as failed, and queue again those whose process died before they began.

    One that died is not run again unasked, since it may be what exhausted the process's memory.
    """
    for job in models.Job.objects.filter(status__in=models.Job.UNFINISHED):
        tasks = DBTaskResult.objects.filter(pk__in=[job.task_id] if job.task_id else [])
        if has_died(job):
            record_end(job, Status.FAILED, DIED)
            clear_traces(job)
        elif job.status == Status.QUEUED and _is_forgotten(job, tasks.first(), now):
            enqueue(job)
        else:
            continue
        for task in tasks.running():
            task.set_failed(ChildProcessError(DIED))


def prune_jobs(*, now: datetime) -> None:
    old = models.Job.objects.filter(created_at__lt=now - KEEP_JOBS).exclude(status__in=models.Job.UNFINISHED)
    for job in old:
        clear_traces(job)
        job.delete()
    if tasks := DBTaskResult.objects.finished().filter(finished_at__lt=now - KEEP_JOBS).only("pk"):
        tasks.delete()


def _is_forgotten(job: models.Job, task: DBTaskResult | None, now: datetime) -> bool:
    taken_at = task.started_at if task else job.created_at
    return taken_at is not None and now - taken_at > PICK_UP_TIME and not is_held(lock_name(job))
