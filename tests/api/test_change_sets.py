import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from pricing.models import Job, Offer
from pricing.services.changes import jobs
from pricing.services.jobs.running import perform
from tests.api.calls import ok, refusal
from tests.shop import entered, load, offers


def constants(**values):
    return [{"code": code, "value": value} for code, value in values.items()]


@pytest.fixture
def spanning(shop):
    lists = [{"code": code, "offers": offers("1:8")} for code in "lm"]
    [change_set] = load(constants=constants(a="1", b="2"), price_lists=lists)
    return f"change-sets/{change_set.pk}"


def test_a_change_set_gives_its_lists_and_objects(spanning, approver):
    found = ok(approver.get(spanning))
    assert (found["list"], found["lists"]) == ("", ["l", "m"])
    assert found["object_counts"] == {"price_lists": {"added": 1}, "constants": {"added": 2}}
    first, [last] = approver.pages(f"{spanning}/objects", limit=2)
    assert [each["label"] for each in first] == ["m", "a"]
    assert (last["section"], last["kind"], last["before"], last["after"]["value"]) == (
        "constants",
        "added",
        None,
        "2",
    )
    assert [each["list"] for each in ok(approver.get(f"{spanning}/changes"))["items"]] == ["l", "m"]
    assert [each["id"] for each in ok(approver.get("change-sets", list="m"))["items"]] == [found["id"]]


def test_a_rejected_change_is_reopened_and_approved_as_it_was_last_sent(merchandiser, approver):
    [sent] = send_an_offer(merchandiser)
    path = f"change-sets/{sent['id']}"
    assert "reason" in refusal(approver.post(f"{path}/reject", {"reason": "\0"}), 422)
    assert "not valid JSON" in refusal(approver.post(f"{path}/reject", "{"), 400)
    rejected = ok(approver.post(f"{path}/reject", {"reason": "Too low"}))
    fields = ("status", "rejected", "rejected_by", "rejection_reason")
    assert [rejected[name] for name in fields] == ["discarded", True, "approver", "Too low"]
    assert ok(approver.get("change-sets", rejected="true"))["items"] == [rejected]
    assert rejected not in ok(approver.get("change-sets", rejected="false"))["items"]

    assert "lacks the permission" in refusal(approver.post(f"{path}/reopen"), 403)
    reopened = ok(merchandiser.post(f"{path}/reopen"))
    assert [reopened[name] for name in fields] == ["draft", False, None, ""]
    assert "is not rejected" in refusal(merchandiser.post(f"{path}/reopen"), 409)
    again = ok(merchandiser.post(f"{path}/submit"))
    assert "reopened" in refusal(approver.post(f"{path}/approve", {"sent_at": sent["sent_at"]}), 409)
    assert ok(approver.post(f"{path}/approve", {"sent_at": again["sent_at"]}))["status"] == "applied"
    assert entered() == ["1-99:599", "100:550", "200:499"]


def send_an_offer(merchandiser):
    load(settings={"approval": "everything"})
    offer = {"list": "l", "sku": "P", "price": "550", "min_quantity": "100"}
    return ok(merchandiser.post("offers", {"offers": [offer]}))["change_sets"]


def test_a_rejection_takes_a_null_reason_and_fields_that_it_does_not_know(merchandiser, approver):
    path = f"change-sets/{send_an_offer(merchandiser)[0]['id']}"
    rejected = ok(approver.post(f"{path}/reject", {"reason": None, "comment": "No"}))
    assert (rejected["rejected"], rejected["rejection_reason"]) == (True, "")


def test_a_queued_approval_does_not_apply_a_later_version(merchandiser, approver, monkeypatch):
    path = f"change-sets/{send_an_offer(merchandiser)[0]['id']}"
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "LARGE", 1)
        job = Job.objects.get(pk=ok(approver.post(f"{path}/approve"), 202)["id"])
    ok(approver.client.post(f"/api/v1/{path}/reject"))  # An empty form is no body.
    ok(merchandiser.post(f"{path}/reopen"))
    ok(merchandiser.post(f"{path}/submit"))
    perform(job)
    assert (job.status, entered()) == ("failed", ["1-99:599", "200:499"])


def test_the_rest_is_undone(spanning, merchandiser, approver):
    load(constants=constants(a="5"))
    assert "lacks the permission" in refusal(approver.post(f"{spanning}/undo"), 403)
    assert "Constant “a” has changed" in refusal(merchandiser.post(f"{spanning}/undo"), 409)
    assert "no such field" in refusal(merchandiser.post(f"{spanning}/undo", {"rest": True}), 422)
    reverse = ok(merchandiser.post(f"{spanning}/undo", {"the_rest": True}))
    assert f"change-sets/{reverse['undoes']}" == spanning
    assert reverse["reason"].endswith("except for constant “a”")
    assert entered() == ["1-99:599", "200:499"]
    assert "has undone it" in refusal(merchandiser.post(f"{spanning}/undo"), 409)


def test_every_write_waits_where_everything_needs_approval(spanning, merchandiser):
    load(settings={"approval": "everything"})
    pk = Offer.objects.get(price_list__code="l").pk
    file = SimpleUploadedFile("prices.csv", b"sku,price\nP,3\n")
    for response in (
        merchandiser.post("offers", {"offers": [{"list": "l", "sku": "P", "price": "1", "id": pk}]}),
        merchandiser.post("offers/delete", {"ids": [pk]}),
        merchandiser.send("DELETE", f"offers/{pk}"),
        merchandiser.send("PUT", "prices", {"list": "l", "sku": "P", "offers": [{"price": "2"}]}),
        merchandiser.client.post("/api/v1/imports", {"file": file, "list": "new", "apply": "true"}),
        merchandiser.post(f"{spanning}/undo"),
    ):
        assert '"status":"pending"' in response.text
    assert (entered(), Offer.objects.count()) == (["1:8"], 2)
