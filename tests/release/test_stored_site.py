"""A site that a release stored opens whole after an upgrade, and its unfinished work can be finished.

`story.py` says what is in it. Its calculation is deferred, so a change shows after `recalculate`.
"""

import json

import pytest
from django.conf import global_settings
from django.core.management import CommandError
from django.test import Client

from tests.release import read
from tests.release.answers import differences, quotes, records
from tests.release.doors import (
    PASSWORD,
    api,
    browser,
    command,
    decide,
    exported,
    id_in,
    price,
    price_file,
    submit,
)


def assert_same(released, today):
    found = list(differences(released, today))
    assert not found, "\n".join(found)


def recalculated(sku, *quantities, **shopper):
    command("recalculate")
    return [price(sku, quantity, **shopper) for quantity in quantities or [1]]


def outcome(change_set):
    """Its status, and how many offers it adds, changes and removes."""
    found = api(f"change-sets/{change_set}")
    return found["status"], found["added"], found["changed"], found["removed"]


def test_quotes_are_the_same(site, release):
    assert_same(read(release / "quotes.json"), quotes())


def test_setup_offers_history_and_uploads_are_the_same(site, release):
    assert_same(read(release / "records.json"), records(site))


def test_a_deferred_change_waits_for_the_next_recalculation(site, settings):
    settings.TIERBOOK_OPTIMIZER = "pricing.engine.optimizer.DefaultOptimizer"
    assert price("AWL") == "4.50"
    command("recalculate")
    assert price("AWL") == "4.75"
    before = quotes()
    command("recalculate", "--all")
    assert quotes() == before


def test_the_setup_file_that_the_release_dumped_loads_and_changes_nothing(site, release, tmp_path):
    dump = read(release / "records.json")["dump_setup"]
    (tmp_path / "setup.json").write_text(json.dumps(dump))
    command("load_setup", tmp_path / "setup.json")
    assert_same(dump, json.loads(command("dump_setup")))


def test_a_password_still_signs_in(site, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    form = {"username": "viewer", "password": PASSWORD}
    assert Client().post("/admin/login/?next=/admin/", form).url == "/admin/"


def test_tokens_and_roles_allow_what_they_did(site):
    cart = {"store": "us", "lines": [{"sku": "BOLT", "quantity": "2"}]}
    assert api("quotes", cart, token="shop")["total"] == "24.00"
    api("quotes", cart, token="revoked", status=401)
    api("offers", token="shop", status=403)
    assert api("offers?sku=SAW", token="auditor")["items"][0]["price"] == "25"
    api("offers/delete", {"ids": [1]}, token="auditor", status=403)
    api(f"change-sets/{site['pending']}/approve", {}, token="merchandiser", status=403)
    assert browser("viewer").get("/admin/pricing/apitoken/").status_code == 403
    assert browser("administrator").get("/admin/pricing/apitoken/").status_code == 200


def test_the_pages_of_stored_things_open(site):
    pages = {
        "/admin/": "Tierbook",
        f"/admin/pricing/changeset/{site['applied']}/change/": "HAMMER",
        f"/admin/pricing/changeset/{site['rejected']}/change/": "Two zeros are missing.",
        f"/admin/pricing/changeset/{site['pending']}/change/": "2,200.00",
        f"/admin/pricing/changeset/{site['draft']}/change/": "Wood glue",
        f"/admin/pricing/upload/{site['ready upload']}/": "27.50",
        f"/admin/pricing/upload/{site['faulty upload']}/": "NO-SUCH",
        f"/admin/pricing/jobs/{site['percent job']}/": "tools",
    }
    merchandiser = browser("merchandiser")
    for address, text in pages.items():
        assert text in merchandiser.get(address).text, address


def test_an_applied_change_set_is_undone(site):
    assert recalculated("HAMMER", 1, 20, 50) == ["16.00", "16.00", "12.00"]
    command("undo_changes", site["applied"])
    assert recalculated("HAMMER", 1, 20, 50) == ["15.00", "13.00", "13.00"]


def test_what_was_undone_or_rejected_stays_so(site):
    with pytest.raises(CommandError, match="already"):
        command("undo_changes", site["undone"])
    api(f"change-sets/{site['rejected']}/approve", {}, token="approver", status=409)
    assert recalculated("AXE") + recalculated("LATHE") == ["35.00", "2100.00"]


def test_a_pending_change_set_is_approved(site):
    approved = api(f"change-sets/{site['pending']}/approve", {}, token="approver")
    assert (approved["status"], approved["author"], approved["approver"]) == (
        "applied",
        "merchandiser",
        "approver",
    )
    assert recalculated("LATHE") == ["2200.00"]


def test_a_draft_creates_its_list_and_products(site):
    decide(site["draft"], "confirm")
    assert outcome(site["draft"]) == ("applied", 2, 0, 0)
    assert [
        (row["sku"], row["name"], row["unit"], row["market"], row["price"]) for row in exported("supplies")
    ] == [
        ("GLUE", "Wood glue", "tube", "MX", "6.50"),
        ("TAPE", "Masking tape", "each", "", "2.25"),
    ]


def test_a_waiting_upload_is_confirmed(site):
    assert api(f"imports/{site['ready upload']}/confirm", {})["status"] == "applied"
    assert recalculated("SAW", 1, 10) == ["27.50", "24.00"]
    assert price("SAW", 10, at="2089-12-31T23:59:59") == "25.00"


def test_an_upload_with_errors_is_read_again_from_its_stored_file(site):
    submit(f"upload/{site['faulty upload']}/", {"list_code": "tools", "skip_errors": "on"})
    assert api(f"imports/{site['faulty upload']}/confirm", {})["status"] == "applied"
    assert recalculated("RASP") == ["7.50"]


def test_a_column_mapping_is_remembered(site):
    upload = id_in(submit("upload/", {"list_code": "tools", "file": price_file("DING;zaster\nRASP;7.25")}))
    assert api(f"imports/{upload}/confirm", {})["status"] == "applied"
    assert recalculated("RASP") == ["7.25"]


def made_by(job, user="merchandiser"):
    """The change set that a finished job's page leads to."""
    state = api(f"jobs/{job}", token=user)
    assert state["status"] == "done", state
    return id_in(browser(user).get(f"/admin/pricing/jobs/{job}/").url)


def test_the_worker_finishes_queued_work_on_change_sets(site):
    command("worker", "--once")
    assert outcome(made_by(site["submit job"])) == ("applied", 0, 1, 0)
    assert outcome(made_by(site["approve job"], "approver")) == ("applied", 0, 1, 0)
    assert outcome(made_by(site["undo job"])) == ("applied", 0, 1, 0)
    screened = made_by(site["screen job"])
    assert outcome(screened) == ("draft", 0, 1, 0)
    assert submit(f"changes/{screened}/screen/") == f"/admin/pricing/changeset/{screened}/change/"
    command("recalculate")
    assert [price(sku) for sku in ("CLAMP", "PRESS", "LEVEL", "DRILL")] == [
        "6.60",
        "950.00",
        "22.00",
        "80.00",
    ]


def test_the_worker_drafts_queued_bulk_changes(site):
    command("worker", "--once")
    drafts = [made_by(site[f"{action} job"]) for action in ("percent", "tiers", "end", "copy")]
    assert list(map(outcome, drafts)) == [
        ("draft", 0, 1, 0),
        ("draft", 2, 0, 0),
        ("draft", 0, 1, 0),
        ("draft", 1, 0, 0),
    ]
    for draft in drafts:
        decide(draft, "confirm")
    assert recalculated("MALLET") == ["11.99"]
    assert recalculated("PLANE", 1, 10, 50) == ["40.00", "38.00", "36.00"]
    assert price("PLANE", 50, at="2089-12-31") == "40.00"
    assert (price("VICE", at="2090-01-31T23:59:59"), price("VICE", at="2090-02-01")) == ("60.00", "no_price")
    assert price("AXE", store="de") == "34.65"


def test_the_worker_finishes_queued_uploads(site):
    command("worker", "--once")
    uploads = [site[f"upload to {step}"] for step in ("confirm", "apply", "read", "reread")]
    assert [api(f"imports/{pk}")["status"] for pk in uploads] == ["applied", "applied", "ready", "ready"]
    for pk in uploads[2:]:
        api(f"imports/{pk}/confirm", {})
    command("recalculate")
    assert [price(sku) for sku in ("CHISEL", "WRENCH", "TROWEL", "PLIERS")] == [
        "9.75",
        "13.20",
        "5.50",
        "8.80",
    ]


@pytest.mark.parametrize(
    ("today", "found"),
    [
        ({"lines": [{"price": "7.00", "new": 1}], "new": 1}, []),
        ({"lines": [{"price": "7.0"}]}, ["/lines/0/price was '7.00', and is '7.0'"]),
        ({"lines": [{}]}, ["/lines/0/price is gone"]),
        ({"lines": []}, ["/lines was [{'price': '7.00'}], and is []"]),
    ],
)
def test_only_new_fields_may_differ(today, found):
    assert list(differences({"lines": [{"price": "7.00"}]}, today)) == found
