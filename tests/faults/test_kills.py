"""A process that is stopped halfway through a change leaves none of it, and no job that hangs."""

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from catalog.models import Product
from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.uploads.actions import cancel_upload, start_upload
from pricing.imports.uploads.state import upload_state
from pricing.management.commands.worker import run_next_task
from pricing.services.changes.jobs import start_undo
from pricing.services.jobs.running import CRASHED
from pricing.services.jobs.upkeep import recover_jobs
from pricing.services.jobs.watching import DIED, job_state
from tests.faults.big_list import PRODUCTS, SKUS, all_at, entered, optimized, price_file, quoted
from tests.processes import running, wait_for
from tests.uploads import leave_all_to_the_worker

pytestmark = pytest.mark.usefixtures("big_list")


@pytest.fixture(autouse=True)
def _large(monkeypatch):
    leave_all_to_the_worker(monkeypatch)


@pytest.fixture
def upload(admin_user):
    """Queued to put every price at 12."""
    file = ContentFile(price_file(12), "prices.csv")
    return start_upload(file=file, options=ImportOptions(list_code="l"), user=admin_user, apply=True)


def state(upload):
    return upload_state(upload, now=timezone.now())


def assert_prices(price, change_sets):
    assert entered() == optimized() == all_at(price)
    assert quoted() == {f"{price}.00"}
    assert models.ChangeSet.objects.filter(products__gt=0).count() == change_sets


def test_a_killed_import_command_leaves_nothing_and_can_be_run_again(gate, import_command):
    command = import_command(price_file(12, skus=["NEW", *SKUS]))
    with running(*command, **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        importer.kill()
    assert_prices(10, change_sets=1)
    assert Product.objects.count() == PRODUCTS

    with running(*command) as importer:
        importer.succeeds()
    assert entered() == optimized() == {12: PRODUCTS + 1}


def test_a_killed_workers_job_is_reported_as_failed_even_with_no_worker_left(gate, upload):
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        assert (state(upload).status, state(upload).stage) == ("running", "applying")
        worker.kill()
        wait_for(lambda: state(upload).status != "running")
    assert (state(upload).status, state(upload).message) == ("failed", DIED)
    assert_prices(10, change_sets=1)

    recover_jobs(now=timezone.now())
    assert not run_next_task()
    assert models.Job.objects.get().status == "failed"
    assert DBTaskResult.objects.get().status == "FAILED"
    assert_prices(10, change_sets=1)


def test_a_killed_undo_leaves_the_change_in_force_and_can_be_asked_for_again(gate, upload, admin_user):
    assert run_next_task()
    assert state(upload).status == "applied"
    job = start_undo(upload.change_set, user=admin_user)
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        worker.kill()
        wait_for(lambda: job_state(job, now=timezone.now()).status == "failed")
    assert_prices(12, change_sets=2)

    assert start_undo(upload.change_set, user=admin_user) != job
    assert run_next_task()
    assert_prices(10, change_sets=3)


def test_a_worker_that_is_asked_to_stop_hands_its_job_to_the_next(gate, upload):
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        worker.terminate()
        gate.open()
        assert "Traceback" not in worker.succeeds()
    assert state(upload).status == "queued"
    assert_prices(10, change_sets=1)

    assert run_next_task()
    assert state(upload).status == "applied"
    assert_prices(12, change_sets=2)


def test_a_job_is_cancelled_while_it_holds_the_write_lock(gate, upload, admin_user):
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        cancel_upload(upload, user=admin_user)
        assert state(upload).message == "Cancelling…"
        gate.open()
        worker.wait_until(lambda: state(upload).status != "running")
    assert state(upload).status == "cancelled"
    assert_prices(10, change_sets=1)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no server to lose")
def test_a_worker_outlives_the_loss_of_its_connection(gate, upload, admin_user):
    with running("worker", **gate.environment) as worker:
        worker.wait_until(gate.is_reached)
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )
        gate.open()
        worker.wait_until(lambda: state(upload).status == "failed")
        assert state(upload).message in (DIED, CRASHED)
        assert_prices(10, change_sets=1)

        file = ContentFile(price_file(13), "next.csv")
        following = start_upload(file=file, options=ImportOptions(list_code="l"), user=admin_user, apply=True)
        worker.wait_until(lambda: state(following).status == "applied")
    assert_prices(13, change_sets=2)
