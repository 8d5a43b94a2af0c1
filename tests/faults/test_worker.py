"""The worker, as a real process."""

import os
import signal
import subprocess

import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.uploads.actions import start_upload
from pricing.management.commands import worker as worker_command
from pricing.services.changes.applying import submit
from pricing.services.health.rechecks import stale_since
from pricing.services.jobs.process_locks import holding
from pricing.services.jobs.running import start_job
from tests.drafts import draft_of
from tests.faults.gate import Gate
from tests.jobs import crash, note_job
from tests.processes import running, wait_for
from tests.shop import entered, load, offers, one_list, price
from tests.uploads import leave_all_to_the_worker

pytestmark = pytest.mark.usefixtures("transactional_db")


@pytest.fixture(autouse=True)
def _large(monkeypatch):
    leave_all_to_the_worker(monkeypatch)


def queue_import(user, row):
    file = ContentFile(f"sku,qty,price\n{row}\n".encode(), "prices.csv")
    return start_upload(file=file, options=ImportOptions(list_code="l"), user=user, apply=True)


def defer(*tiers):
    """The price is 9 until a recalculation, which is due, publishes these."""
    one_list("1:9")
    load(settings={"calculation": "deferred"})
    submit(draft_of(offers(*tiers)), user=None)
    models.PricingSettings.objects.update(recalculated_at=None)


def unfinished():
    return models.Job.objects.filter(status__in=models.Job.UNFINISHED).exists()


def test_it_recalculates_refreshes_findings_and_stops_cleanly():
    defer("1-9:8", "20:7")
    assert price() == "9.00"
    with running("worker") as worker:
        worker.wait_until(lambda: price() == "8.00" and stale_since() is None)
        worker.terminate()
        assert worker.succeeds() == "The worker is running.\n"
    assert models.Finding.objects.filter(kind="gap", store__code="us").exists()


def test_two_workers_do_each_job_once_and_outlive_one_that_crashes(admin_user, tmp_path):
    log = tmp_path / "done"
    with running("worker") as first, running("worker") as second:
        for worker in (first, second):
            worker.wait_until(lambda worker=worker: "running" in worker.output)
        failing = start_job(crash, title="Crash", user=admin_user, background=True)
        jobs = [
            start_job(note_job, title="Note", user=admin_user, background=True, path=str(log))
            for _ in range(20)
        ]
        wait_for(lambda: DBTaskResult.objects.finished().count() == 21)
        assert (first.poll(), second.poll()) == (None, None)
        assert "ZeroDivisionError" in first.output + second.output
    assert sorted(map(int, log.read_text().split())) == [job.pk for job in jobs]
    assert list(models.Job.objects.exclude(status="done")) == [failing]


def test_imports_do_not_wait_for_upkeep(admin_user):
    one_list("1:9")
    with holding("keep_up"), running("worker") as worker:
        queue_import(admin_user, "P,10,8")
        worker.wait_until(lambda: not unfinished())
        assert entered() == ["1:9", "10:8"]
        assert stale_since() is not None


def test_upkeep_starts_again_if_it_is_killed_and_ends_with_its_worker(tmp_path):
    defer("1:8")
    gate = Gate(tmp_path, 1)
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        os.kill(gate.waiting_process(), signal.SIGKILL)
        gate.open()
        worker.wait_until(lambda: price() == "8.00")
        assert "starts again" in worker.output
        upkeep = gate.waiting_process()
        worker.kill()
        wait_for(lambda: has_ended(upkeep), "upkeep to end")


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def test_a_failing_chore_does_not_stop_the_others(monkeypatch, caplog):
    done = []

    def failing(*, now):
        raise ZeroDivisionError

    def following(*, now):
        done.append(now)

    monkeypatch.setattr(worker_command, "CHORES", [failing, following])
    with pytest.raises(SystemExit, match="1"):
        call_command("worker", "--once")
    assert len(done) == 1
    assert done[0] <= timezone.now()
    assert "chore failing failed" in caplog.text
