import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from catalog.models import Product
from pricing.imports.uploads import actions
from pricing.models import Job, PriceList
from pricing.services.changes import jobs
from pricing.services.jobs.running import perform
from tests.api.calls import Caller, ok, refusal, user_in
from tests.shop import entered, price

FILL_THE_GAP = "sku,min_quantity,max_quantity,price\nP,100,199,549\n"


def upload(caller, text=FILL_THE_GAP, **fields):
    file = SimpleUploadedFile("prices.csv", text.encode())
    return caller.client.post("/api/v1/imports", {"file": file, "list": "l", **fields})


@pytest.fixture
def pending(merchandiser):
    PriceList.objects.update(requires_approval=True)
    started = ok(upload(merchandiser, apply="true"), 201)
    assert (started["status"], price("150")) == ("pending", "quantity_gap")
    return started["change_set"]["id"]


def test_a_file_is_previewed_then_confirmed(merchandiser):
    started = ok(upload(merchandiser, header_row="", reason="Spring"), 201)
    assert (started["status"], started["change_set"]["added"], price("150")) == ("ready", 1, "quantity_gap")
    assert [column["meaning"] for column in started["reading"]["columns"]][-1] == "price"
    [[product]] = merchandiser.pages(f"change-sets/{started['change_set']['id']}/changes")
    [edit] = product["edits"]
    assert (product["sku"], edit["kind"], edit["before"], edit["after"]["price"]) == (
        "P",
        "added",
        None,
        "549",
    )

    assert ok(merchandiser.post(f"imports/{started['id']}/confirm"))["status"] == "applied"
    assert price("150") == "549.00"
    assert "already been applied" in refusal(merchandiser.post(f"imports/{started['id']}/cancel"), 409)


def test_a_catalog_is_asked_about_answered_and_confirmed(merchandiser):
    started = ok(upload(merchandiser, "Ding,Name\nA-1,Saw\n", kind="products", list=""), 201)
    [question] = started["questions"]
    assert (started["status"], question["text"]) == ("errors", "Which column holds the SKU?")
    assert question["excerpt"]["rows"] == [{"number": 2, "cells": ["A-1", "Saw"]}]
    answers = {"answers": [question["answers"][0]["options"]]}
    answered = ok(merchandiser.post(f"imports/{started['id']}/answers", answers))
    assert (answered["status"], answered["questions"]) == ("ready", [])
    assert ok(merchandiser.post(f"imports/{started['id']}/confirm"))["status"] == "applied"
    assert Product.objects.get(sku="A-1").name == "Saw"
    assert "Undo its change set" in refusal(merchandiser.post(f"imports/{started['id']}/undo"), 409)


@pytest.mark.parametrize(
    ("answer", "words"), [({"per": 0}, "per:"), ({"colour": 1}, "colour:"), ({"mapping": []}, "is an object")]
)
def test_a_bad_answer_is_refused(merchandiser, answer, words):
    started = ok(upload(merchandiser), 201)
    assert words in refusal(merchandiser.post(f"imports/{started['id']}/answers", {"answers": [answer]}), 422)


def test_an_unknown_kind_and_an_option_of_another_kind_are_refused(merchandiser):
    assert "no kind of upload “toys”" in refusal(upload(merchandiser, kind="toys"), 422)
    assert "does not take replace" in refusal(
        upload(merchandiser, kind="accounts", list="", replace="list"), 422
    )


def test_options_and_a_mapping_are_heeded(merchandiser):
    options = {"mapping": '{"Ding": "sku", "Geld": "price"}', "decimal": "comma", "replace": "list"}
    ok(upload(merchandiser, "Ding;Geld\nP;1,234\n", apply="true", **options), 201)
    assert (price(), len(entered())) == ("1.234", 1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"replce": "list"}, "replce: there is no such parameter"),
        ({"replace": "all"}, "replace: "),
        ({"list": ""}, "list: this is required"),
        ({"mapping": "{"}, "mapping: "),
        ({"file": "text"}, "file: "),
    ],
)
def test_a_bad_option_is_refused(merchandiser, fields, message):
    assert message in refusal(upload(merchandiser, **fields), 422)


def test_every_error_is_listed_and_nothing_is_written(merchandiser):
    started = ok(upload(merchandiser, "sku,price\nP,1\n" + "".join(f"X{n},1\n" for n in range(30))), 201)
    assert (started["status"], started["error_count"], len(started["errors"])) == ("errors", 30, 20)
    pages = merchandiser.pages(f"imports/{started['id']}/errors", limit=25)
    assert [error["row"] for page in pages for error in page] == list(range(3, 33))
    assert "cannot be confirmed" in refusal(merchandiser.post(f"imports/{started['id']}/confirm"), 409)
    assert entered() == ["1-99:599", "200:499"]


def test_a_draft_whose_offers_have_changed_is_refused(merchandiser):
    first, second = (ok(upload(merchandiser, f"sku,price\nP,{n}\n"), 201)["id"] for n in (500, 400))
    ok(merchandiser.post(f"imports/{first}/confirm"))
    assert "changed in the meantime" in refusal(merchandiser.post(f"imports/{second}/confirm"), 409)
    assert price() == "500.00"


def test_a_large_file_is_polled_and_can_be_cancelled(merchandiser, monkeypatch):
    monkeypatch.setattr(actions, "LARGE_BYTES", 1)
    started = ok(upload(merchandiser), 201)
    assert started["status"] == "queued"
    perform(Job.objects.get())
    assert ok(merchandiser.get(f"imports/{started['id']}"))["status"] == "ready"
    assert ok(merchandiser.post(f"imports/{started['id']}/cancel"))["status"] == "cancelled"
    assert price("150") == "quantity_gap"


def test_an_import_is_its_owners(merchandiser):
    pk = ok(upload(merchandiser), 201)["id"]
    colleague = Caller(user_in("Merchandiser", "colleague"))
    assert "no upload" in refusal(colleague.post(f"imports/{pk}/confirm"), 404)


def test_a_second_person_approves(pending, merchandiser, approver):
    assert [each["id"] for each in ok(approver.get("change-sets", status="pending"))["items"]] == [pending]
    merchandiser.user.groups.add(*approver.user.groups.all())
    assert "second person" in refusal(merchandiser.post(f"change-sets/{pending}/approve"), 403)
    assert ok(approver.post(f"change-sets/{pending}/approve"))["approver"] == "approver"
    assert price("150") == "549.00"
    assert "status is applied" in refusal(approver.post(f"change-sets/{pending}/reject"), 409)


def test_a_large_approval_is_a_job(pending, approver, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 1)
    job = ok(approver.post(f"change-sets/{pending}/approve"), 202)
    perform(Job.objects.get(pk=job["id"]))
    assert (ok(approver.get(f"jobs/{job['id']}"))["status"], price("150")) == ("done", "549.00")


def test_a_rejected_change_moves_no_price(pending, approver):
    assert ok(approver.post(f"change-sets/{pending}/reject"))["status"] == "discarded"
    assert price("150") == "quantity_gap"


def test_a_draft_that_nobody_has_submitted_cannot_be_approved(merchandiser, approver):
    draft = ok(upload(merchandiser), 201)["change_set"]["id"]
    assert "does not await approval" in refusal(approver.post(f"change-sets/{draft}/approve"), 409)
