import re

import pytest
from django.urls import reverse

from pricing.models import ChangeSet, Job, PriceList
from pricing.services.changes import jobs
from pricing.services.changes.applying import submit
from pricing.services.jobs.running import perform
from tests.drafts import draft_of
from tests.shop import entered, offers, one_list

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _shop():
    one_list("1:7")


def require_approval():
    PriceList.objects.update(requires_approval=True)


def buttons(client, change_set):
    page = client.get(reverse("admin:pricing_changeset_change", args=[change_set.pk]))
    return sorted(set(re.findall(r'name="decision" value="(\w+)"', page.text)))


def press(client, change_set, decision, **more):
    address = reverse("pricing:decide-change-set", args=[change_set.pk])
    return client.post(address, {"decision": decision, **more}, follow=True)


def test_confirming_applies_and_lands_on_the_rows(as_role):
    client, change_set = as_role("merchandiser"), draft_of(offers("1:8"))
    assert buttons(client, change_set) == ["confirm", "discard"]
    assert buttons(as_role("viewer"), change_set) == []
    page = press(client, change_set, "confirm").text
    assert entered() == ["1:8"]
    assert all(text in page for text in ("is applied", "What changed", "$7.00", "$8.00", "+14.3%"))
    assert buttons(client, change_set) == ["undo"]


def test_a_second_person_approves(as_role):
    require_approval()
    author, approver = as_role("both"), as_role("approver")
    change_set = draft_of(offers("1:8"), by="both")
    assert (buttons(author, change_set), buttons(approver, change_set)) == (["discard", "send"], [])
    assert "You cannot approve" in press(approver, change_set, "approve").text
    assert "You cannot confirm" in press(author, change_set, "confirm").text
    assert "awaits approval" in press(author, change_set, "send").text
    assert (buttons(author, change_set), buttons(approver, change_set)) == (
        ["discard"],
        ["approve", "reject"],
    )
    assert "A second person must approve your change" in press(author, change_set, "approve").text
    assert press(as_role("merchandiser"), change_set, "approve").status_code == 403
    assert "You cannot discard" in press(as_role("merchandiser"), change_set, "discard").text
    assert entered() == ["1:7"]
    assert "Approved by approver" in press(approver, change_set, "approve").text
    assert entered() == ["1:8"]


def test_a_rejection_keeps_who_and_why(as_role):
    require_approval()
    submit(change_set := draft_of(offers("1:8")), user=None)
    page = press(as_role("approver"), change_set, "reject", reason="Too <b>dear</b>").text
    assert "Rejected by approver" in page
    assert "Too &lt;b&gt;dear&lt;/b&gt;" in page
    assert entered() == ["1:7"]


def test_what_waited_can_be_confirmed_once_approval_is_switched_off(as_role):
    require_approval()
    submit(change_set := draft_of(offers("1:8")), user=None)
    PriceList.objects.update(requires_approval=False)
    press(as_role("merchandiser"), change_set, "confirm")
    assert entered() == ["1:8"]


@pytest.mark.parametrize("decision", ["confirm", "send", "approve", "reject", "discard", "reopen", "undo"])
def test_a_viewer_decides_nothing(as_role, decision):
    change_set = draft_of(offers("1:8"))
    assert press(as_role("viewer"), change_set, decision).status_code == 403
    assert ChangeSet.objects.get(pk=change_set.pk).status == "draft"


def test_an_unknown_decision_is_a_bad_request(as_role):
    assert press(as_role("both"), draft_of(offers("1:8")), "bless").status_code == 400


def test_a_conflict_names_the_product_and_the_way_out(as_role):
    first, second = draft_of(offers("1:8")), draft_of(offers("1:9"))
    submit(first, user=None)
    page = press(as_role("merchandiser"), second, "confirm").text
    assert "The prices of P have changed in the meantime" in page
    assert "make the change again" in page
    assert entered() == ["1:8"]


def test_undo_happens_once(as_role):
    client = as_role("merchandiser")
    submit(change_set := draft_of(offers("1:8")), user=None)
    assert "It undoes" in press(client, change_set, "undo").text
    assert buttons(client, change_set) == []
    page = press(client, change_set, "undo").text
    assert "nothing left to undo" in page
    assert "has undone" in page
    assert entered() == ["1:7"]


def test_undo_is_refused_after_a_later_change(as_role):
    submit(change_set := draft_of(offers("1:8")), user=None)
    submit(draft_of(offers("1:9")), user=None)
    assert "Undo the later change first" in press(as_role("merchandiser"), change_set, "undo").text
    assert entered() == ["1:9"]
    assert not ChangeSet.objects.filter(source="undo").exists()


def test_an_undo_waits_for_approval_too(as_role):
    submit(change_set := draft_of(offers("1:8")), user=None)
    require_approval()
    assert "awaits approval" in press(as_role("merchandiser"), change_set, "undo").text
    assert buttons(as_role("merchandiser"), change_set) == []
    assert entered() == ["1:8"]


def test_a_large_change_set_is_left_to_the_worker(as_role, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 1)
    client, change_set = as_role("merchandiser"), draft_of(offers("1:8"))
    for decision, before, after in (("confirm", "1:7", "1:8"), ("undo", "1:8", "1:7")):
        press(client, change_set, decision)
        landed = press(client, change_set, "discard").redirect_chain[-1][0]
        job = Job.objects.get(status="queued")
        assert landed == reverse("pricing:job", args=[job.pk])
        assert (entered(), buttons(client, change_set)) == ([before], [])
        perform(job)
        assert entered() == [after]
