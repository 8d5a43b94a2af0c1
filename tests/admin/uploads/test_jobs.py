import pytest
from django.urls import reverse

from pricing.services.changes.jobs import start_submit
from tests.drafts import draft_of
from tests.shop import offers, price
from tests.uploads import do_queued_jobs, leave_all_to_the_worker


@pytest.fixture
def job(admin_user, monkeypatch):
    leave_all_to_the_worker(monkeypatch)
    return start_submit(draft_of(offers("1:8")), user=admin_user)


def address(name, job):
    return reverse(f"pricing:{name}", args=[job.pk])


def test_the_page_waits_and_then_leads_to_the_change_set(admin_client, job):
    assert "Waiting to start" in admin_client.get(address("job", job)).text
    assert admin_client.get(address("job-progress", job)).json()["finished"] is False
    do_queued_jobs()
    assert admin_client.get(address("job-progress", job)).json()["finished"] is True
    landing = reverse("admin:pricing_changeset_change", args=[job.change_set_id])
    assert admin_client.get(address("job", job)).url == landing


def test_its_owner_can_cancel_it(admin_client, job):
    assert admin_client.get(address("job-cancel", job)).status_code == 405
    assert "It was cancelled" in admin_client.post(address("job-cancel", job), follow=True).text
    do_queued_jobs()
    assert price() == "9.00"


def test_those_who_see_the_change_set_may_watch_but_not_cancel(client, make_staff, job):
    client.force_login(make_staff("outsider"))
    assert client.get(address("job", job)).status_code == 404
    client.force_login(make_staff("viewer", "pricing.view_changeset"))
    page = client.get(address("job", job))
    assert (page.status_code, address("job-cancel", job) in page.text) == (200, False)
    assert client.post(address("job-cancel", job)).status_code == 403
