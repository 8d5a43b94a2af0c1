import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from catalog.models import Product
from contracts.models import Contract
from pricing.models import ChangeSet, Job, Offer, Rule
from pricing.services.impact import comparison
from pricing.services.jobs.running import perform
from tests.admin.grid.opened import Opened
from tests.admin.reading import words
from tests.asking import answer, anyway, is_question
from tests.catalog.screens import address, filled_in, values_in
from tests.shop import load, offers, price
from tests.steps import COMBINED, adjust


def post(client, url, **changes):
    return client.post(url, filled_in(client, url) | changes)


def retype(client, **changes):
    first = Offer.objects.get(price_list__code="l", min_quantity=1)
    return post(client, address(Offer, "change", first.pk), **changes)


def mark_down(client, percent):
    url = address(Rule, "change", Rule.objects.get().pk)
    return post(client, url, steps=json.dumps([COMBINED, adjust(f"-{percent}")]))


@pytest.fixture
def discount():
    load(
        rules=[{"code": "off", "steps": [COMBINED, adjust("-5")]}],
        contracts=[{"code": "all", "rules": [{"rule": "off"}]}],
        stores=[{"code": "us", "default_contract": "all"}],
    )


def test_an_ordinary_save_is_not_asked_about_and_keeps_its_effect(editor):
    assert (retype(editor, price="175").status_code, price()) == (302, "175.00")
    assert "$169.00 → $175.00" in words(
        editor.get(address(ChangeSet, "change", ChangeSet.objects.first().pk))
    )


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"price": "1690"}, "P, for 1–9: $169.00 becomes $1,690.00 for guests."),
        ({"price": "338"}, "It at least doubles or halves the price of 1 product"),
        ({"price": "120"}, "under the cost of $123.45"),
        ({"max_quantity": "4"}, "It opens 1 error that would block a purchase P: No price for 5–9."),
    ],
)
def test_a_risky_save_is_shown_first_and_leaves_no_trace(editor, changes, told):
    before = ChangeSet.objects.count()
    assert told in words(retype(editor, **changes))
    assert (price(), price(5), ChangeSet.objects.count()) == ("169.00", "169.00", before)


def test_going_back_keeps_what_was_typed_and_saving_anyway_saves(editor):
    asked = retype(editor, price="1690", reason="New <tariff>")
    form = answer(editor, asked, "_back")
    assert (values_in(form)["price"], values_in(form)["reason"], price()) == (
        ["1690"],
        ["New <tariff>"],
        "169.00",
    )
    assert (anyway(editor, asked).status_code, price()) == (302, "1690.00")
    assert ChangeSet.objects.first().reason == "New <tariff>"


def test_an_answer_holds_only_for_the_risks_that_were_shown(editor):
    token = retype(editor, price="1690").context["token"]
    assert is_question(retype(editor, price="16900", _confirmed=token))


def test_someone_who_may_not_see_costs_cannot_find_one_by_trying_prices(without_costs):
    assert not is_question(retype(without_costs, price="120"))


def test_a_slip_in_a_list_that_nobody_gets_is_asked_about(editor):
    load(price_lists=[{"code": "spare", "offers": offers("1:169")}])
    url = address(Offer, "change", Offer.objects.get(price_list__code="spare").pk)
    assert "Has the decimal mark slipped?" in words(post(editor, url, price="1690"))


def test_the_grid_is_asked_by_script(editor):
    grid = Opened(editor)
    asked = grid.try_to_save({"0:1": "1690"})
    assert ("$169.00 becomes $1,690.00" in asked["question"], price()) == (True, "169.00")
    assert (grid.try_to_save({"0:1": "1690"}, token=asked["token"]), price()) == ({"saved": True}, "1690.00")


@pytest.mark.usefixtures("discount")
def test_an_objects_form_can_go_back_be_drafted_or_be_saved(admin_client):
    asked = mark_down(admin_client, 55)
    assert "$160.55 becomes $76.05" in words(asked)
    assert answer(admin_client, asked, "_back").context["editor"]["steps"][1]["percent"] == "-55"
    answer(admin_client, asked, "_draft")
    assert (ChangeSet.objects.first().status, price()) == ("draft", "160.55")
    anyway(admin_client, asked)
    assert price() == "76.05"


def test_a_deletion_and_the_systems_lists_are_asked_about(admin_client):
    assert "No price at all" in words(post(admin_client, reverse("pricing:system-lists"), lists=[]))
    load(
        accounts=[{"code": "acme"}],
        contracts=[{"code": "acme", "accounts": ["acme"], "discounts": [{"percent": "60"}]}],
    )
    asked = post(admin_client, address(Contract, "delete", Contract.objects.get().pk))
    assert "$67.60 becomes $169.00 for account acme" in words(asked)
    anyway(admin_client, asked)
    assert not Contract.objects.exists()


def test_a_new_product_is_not_asked_about_though_it_has_no_price(admin_client):
    assert post(admin_client, address(Product, "add"), sku="NEW").status_code == 302


@pytest.mark.usefixtures("discount")
@pytest.mark.parametrize(
    ("percent", "status", "charged"), [(10, "applied", "152.10"), (55, "draft", "160.55")]
)
def test_a_save_too_large_to_check_at_once_is_applied_by_a_job_unless_it_is_risky(
    admin_client, monkeypatch, percent, status, charged
):
    monkeypatch.setattr(comparison, "QUICK_TABLES", 0)
    page = mark_down(admin_client, percent).url
    assert ("It is then saved, unless" in words(admin_client.get(page)), price()) == (True, "160.55")
    perform(Job.objects.get())
    assert (ChangeSet.objects.first().status, price()) == (status, charged)
    assert ("It at least doubles or halves" in words(admin_client.get(page))) == (status == "draft")


@pytest.mark.usefixtures("discount")
def test_a_form_loads_its_object_once(admin_client):
    with CaptureQueriesContext(connection) as queries:
        admin_client.get(address(Contract, "change", Contract.objects.get().pk))
    assert sum('"accounts_size"' in query["sql"] for query in queries) == 1
