"""Webhooks, sent by real workers."""

import os
import signal

import pytest
from django.core.management import call_command

from pricing.models import Job, Webhook
from pricing.services.health.rechecks import stale_since
from pricing.services.jobs.running import start_job
from pricing.services.webhooks.sending import is_sending
from tests.faults.gate import Gate
from tests.faults.test_worker import queue_import
from tests.jobs import note_job
from tests.processes import running, wait_for
from tests.receivers import give_prices, small_shop
from tests.site.sites import family_of
from tests.uploads import leave_all_to_the_worker


@pytest.fixture(autouse=True)
def _shop(transactional_db):
    small_shop()


def delivered(webhook):
    return webhook.deliveries.filter(succeeded=True).count()


def test_a_worker_that_runs_once_sends_what_is_due(receiver, make_receiver):
    webhook, down = receiver.subscribe(), make_receiver().subscribe("Down")
    give_prices("AB")
    call_command("worker", "--once")
    assert (receiver.skus, delivered(webhook)) == (["A", "B"], 2)
    assert Webhook.objects.get(failures__gt=0) == down


def test_every_event_arrives_after_the_receiver_is_down_and_the_worker_is_killed(make_receiver):
    receiver = make_receiver()
    webhook = receiver.subscribe()
    give_prices("AB")
    receiver.answer = lambda handler: receiver.released.wait() if "C" in receiver.skus else handler.reply(200)
    with running("worker") as worker:
        worker.wait_until(Webhook.objects.filter(fault__contains="refused the connection").exists)
        give_prices("CD")
        receiver.up()
        worker.wait_until(lambda: len(receiver.requests) == 3)
        os.killpg(worker.pid, signal.SIGKILL)  # While the third awaits its answer.
        assert webhook.secret not in worker.output
    receiver.answer = None
    give_prices("E")
    with running("worker") as worker:
        worker.wait_until(lambda: delivered(webhook) == 5)
    assert receiver.skus == ["A", "B", "C", "C", "D", "E"]
    assert receiver.requests[2].id == receiver.requests[3].id


def test_a_receiver_that_hangs_delays_nothing_else(make_receiver, admin_user, tmp_path):
    hanging, healthy = make_receiver().up(), make_receiver().up()
    hanging.hang()
    stuck, webhook = hanging.subscribe("Hanging"), healthy.subscribe("Healthy")
    with running("worker") as worker:
        give_prices("A")
        worker.wait_until(lambda: hanging.requests)
        give_prices("BC")
        start_job(note_job, title="Note", user=admin_user, background=True, path=str(tmp_path / "done"))
        worker.wait_until(lambda: delivered(webhook) == 3, "the other receiver")
        worker.wait_until(Job.objects.filter(status="done").exists, "the job")
        worker.wait_until(lambda: stale_since() is None, "the findings")
        worker.terminate()
        assert worker.succeeds() == "The worker is running.\n"
        assert not family_of(worker)
    assert (hanging.skus, healthy.skus) == (["A"], ["A", "B", "C"])
    assert not stuck.deliveries.exists()


def test_a_long_job_does_not_hold_webhooks_back(receiver, admin_user, tmp_path, monkeypatch):
    """On SQLite the job holds the write lock, so the sender cannot even note what it has sent."""
    leave_all_to_the_worker(monkeypatch)
    webhook, gate = receiver.subscribe(), Gate(tmp_path, 1)
    receiver.answer = lambda handler: wait_for(gate.is_reached) and handler.reply(200)
    give_prices("ABC")
    queue_import(admin_user, "D,1,8")
    with running("worker", **gate.environment) as worker:
        worker.wait_until(lambda: len(receiver.requests) == 3)
        assert receiver.skus == ["A", "B", "C"]
        gate.open()
        worker.wait_until(lambda: delivered(webhook) == 4)
    assert receiver.skus == ["A", "B", "C", "D"]


def test_of_two_workers_one_sends_and_the_other_takes_over(receiver):
    webhook = receiver.subscribe()
    with running("worker") as first:
        first.wait_until(is_sending)
        with running("worker") as second:
            second.wait_until(lambda: len(family_of(second)) == 3)
            receiver.hang()
            give_prices("ABC")
            wait_for(lambda: receiver.requests)
            with running("worker", "--once") as third:
                third.succeeds()
            receiver.released.set()
            wait_for(lambda: delivered(webhook) == 3)
            first.kill()  # Alone: its children are to notice.
            wait_for(lambda: not family_of(first), "its children to end")
            give_prices("DE")
            second.wait_until(lambda: delivered(webhook) == 5)
    assert receiver.skus == ["A", "B", "C", "D", "E"]
