import pytest

from pricing import models
from pricing.services.changes import jobs
from pricing.services.changes.jobs import active_job, start_approval, start_submit, start_undo
from pricing.services.jobs.running import perform
from tests.drafts import draft_of
from tests.shop import offers, one_list, price


@pytest.fixture(autouse=True)
def _shop(db):
    one_list("1:9")


def reprice(amount, user):
    return draft_of(offers(f"1:{amount}"), by=user.username)


def test_a_small_change_set_is_applied_and_undone_at_once(admin_user):
    change_set = reprice(8, admin_user)
    job = start_submit(change_set, user=admin_user)
    assert (job.message, price()) == (f"{change_set} is applied: 1 price lowered.", "8.00")
    job = start_undo(change_set, user=admin_user)
    assert (job.status, job.change_set.undoes, price()) == ("done", change_set, "9.00")


def test_a_large_one_is_queued_once(admin_user, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 1)
    change_set = reprice(8, admin_user)
    job = start_submit(change_set, user=admin_user)
    assert start_submit(change_set, user=admin_user) == active_job(change_set) == job
    assert price() == "9.00"
    perform(job)
    assert (active_job(change_set), price()) == (None, "8.00")


def test_a_job_does_not_get_round_approval(admin_user, make_staff):
    models.PriceList.objects.update(requires_approval=True)
    change_set = reprice(8, admin_user)
    assert "awaits approval" in start_submit(change_set, user=admin_user).message
    assert start_approval(change_set, user=admin_user).message == "A second person must approve your change."
    assert price() == "9.00"
    start_approval(change_set, user=make_staff("approver", "pricing.approve_changeset"))
    assert price() == "8.00"


def test_a_conflict_fails_the_job_with_its_reason(admin_user):
    first, second = reprice(8, admin_user), reprice(7, admin_user)
    start_submit(first, user=admin_user)
    job = start_submit(second, user=admin_user)
    assert (job.status, price()) == ("failed", "8.00")
    assert "The prices of P have changed in the meantime" in job.message
