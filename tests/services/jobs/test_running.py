from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from contracts.models import Market
from pricing import models
from pricing.services.errors import NotAllowed, Refusal
from pricing.services.jobs import notes, running
from pricing.services.jobs.process_locks import holding
from pricing.services.jobs.running import job_kind, perform, start_job
from pricing.services.jobs.upkeep import prune_jobs, recover_jobs
from pricing.services.jobs.watching import DIED, JobState, cancel_job, job_state

SEEN = []


@job_kind("test_add_market")
@transaction.atomic
def add_market(run, *, then=""):
    Market.objects.create(code=f"M{Market.objects.count()}", name="Market")
    run.progress("applying", 1, 4)
    SEEN.append(state(run.job))
    if then == "refuse":
        raise Refusal("No.")
    if then == "crash":
        raise KeyError("secret")
    if then == "cancel":
        cancel_job(run.job, user=run.user)
    run.finish("Added.")


@pytest.fixture
def start(admin_user):
    return lambda background=False, **arguments: start_job(
        add_market, title="Add a market", user=admin_user, background=background, **arguments
    )


def later(**time):
    return timezone.now() + timedelta(**time)


def state(job, **time):
    return job_state(job, now=later(**time))


def test_small_work_is_done_at_once_with_no_task_and_leaves_no_notes(start):
    job = start()
    assert SEEN[-1] == JobState("running", "Applying…", "applying", 25)
    assert state(job) == JobState("done", "Added.")
    assert (Market.objects.count(), DBTaskResult.objects.count()) == (1, 0)
    assert notes.read_progress(job) is None


@pytest.mark.parametrize(
    ("then", "status", "message"),
    [
        ("refuse", "failed", "No."),
        ("crash", "failed", running.CRASHED),
        ("cancel", "cancelled", running.CANCELLED),
    ],
)
def test_work_that_does_not_finish_writes_nothing_and_says_why(start, then, status, message):
    assert state(start(then=then)) == JobState(status, message)
    assert not Market.objects.exists()


def test_a_queued_job_is_done_once_however_often_its_task_runs(start):
    job = start(background=True)
    assert (state(job).status, Market.objects.count()) == ("queued", 0)
    running.run_job.call(job.pk)
    perform(job)
    assert (job.status, Market.objects.count()) == ("done", 1)


def test_a_queued_job_says_what_it_waits_for(start):
    other, job = start(background=True), start(background=True)
    assert state(job).message == "Waiting to start…"
    assert "run the command “tierbook worker”" in state(job, seconds=11).message
    models.Job.objects.filter(pk=other.pk).update(status="running")
    with holding(running.lock_name(other)):
        assert state(job, seconds=11).message == "Waiting for another job to end…"
    assert "run the command “tierbook worker”" in state(job, seconds=11).message


def test_a_job_cancelled_in_the_queue_never_starts(start, admin_user, make_staff):
    job = start(background=True)
    with pytest.raises(NotAllowed):
        cancel_job(job, user=make_staff("other"))
    cancel_job(job, user=admin_user)
    assert state(job).status == "cancelled"
    perform(job)
    assert (job.status, Market.objects.count()) == ("cancelled", 0)


def test_a_slow_job_is_left_alone_and_a_dead_one_has_failed(start):
    job = start(background=True)
    models.Job.objects.update(status="running")
    with holding(running.lock_name(job)):
        recover_jobs(now=later(days=1))
        assert state(job, days=1).status == "running"
    assert state(job) == JobState("failed", DIED)
    recover_jobs(now=later())
    assert models.Job.objects.get().status == "failed"


def test_a_job_whose_worker_died_before_it_began_is_queued_again(start):
    job = start(background=True)
    recover_jobs(now=later(days=1))
    DBTaskResult.objects.get().claim("dead worker")
    recover_jobs(now=later())
    assert not DBTaskResult.objects.ready().exists()
    recover_jobs(now=later(seconds=11))
    assert DBTaskResult.objects.ready().get().args_kwargs["args"] == [job.pk]
    assert not DBTaskResult.objects.running().exists()


def test_a_half_written_progress_note_is_no_progress(start):
    job = start(background=True)
    notes.write_progress(job, "reading", 1, 2)
    with default_storage.open(f"jobs/{job.key}.progress", "w") as file:
        file.write('["read')
    assert notes.read_progress(job) is None


def test_only_old_finished_jobs_are_pruned(start):
    start()
    queued = start(background=True)
    prune_jobs(now=later(days=29))
    assert models.Job.objects.count() == 2
    prune_jobs(now=later(days=31))
    assert list(models.Job.objects.all()) == [queued]
