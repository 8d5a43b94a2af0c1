import json

import pytest
from django.urls import reverse

from pricing.models import ChangeSet, Job
from pricing.services.changes.applying import submit
from pricing.services.jobs.running import perform
from pricing.services.promotions import drafting
from tests.shop import table
from tests.wholesaler import load_wholesaler

URL = "/admin/pricing/promotions/new/"
TYPED = {
    "name": "Spring <b>",
    "start": "1 Mar 2090",
    "end": "14 Mar 2090",
    "shoppers": "everyone",
    "way": "percent",
    "percent": "20%",
    "categories": "Tools",
    "prices": "[]",
    "currency": "USD",
}


@pytest.fixture(autouse=True)
def wholesaler(db):
    load_wholesaler()


def rows(*cells):
    return json.dumps([dict(zip(("target", "quantity", "price"), each, strict=True)) for each in cells])


def test_it_ends_on_one_draft_that_says_whom_it_misses(admin_client):
    page = admin_client.post(URL, TYPED | {"stores": "ignored, since it is for everyone"}, follow=True)
    draft = ChangeSet.objects.get(status="draft")
    assert page.request["PATH_INFO"] == reverse("admin:pricing_changeset_change", args=[draft.pk])
    assert "Spring &lt;b&gt;: 20% off Tools, for everyone, from 1 Mar 2090 until 14 Mar 2090." in page.text
    assert "It does not lower SAW for Net: their net price is final." in page.text
    assert table("SAW", at="2090-03-14") == ["1-9:100.00", "10:90.00"]
    submit(draft, user=None)
    assert table("SAW", at="2090-03-14") == ["1-9:80.00", "10:72.00"]


def test_prices_with_tiers_for_an_account_by_its_name_as_a_job(admin_client, monkeypatch):
    monkeypatch.setattr(drafting, "LARGE", 1)
    prices = rows(("Panel saw", "", "$85"), ("", "20", "60"))
    admin_client.post(
        URL, TYPED | {"way": "prices", "prices": prices, "shoppers": "audiences", "accounts": "Closed"}
    )
    assert not ChangeSet.objects.filter(status="draft").exists()
    perform(Job.objects.get())
    submit(ChangeSet.objects.get(status="draft"), user=None)
    assert table("SAW", at="2090-03-01", account="closed") == ["1-19:85.00", "20:60.00"]
    assert table("SAW", at="2090-03-01") == ["1-9:100.00", "10:90.00"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"end": ""}, "needs a last day"),
        ({"end": "1 Feb 2090"}, "cannot come before the first"),
        ({"start": "", "end": "1 Feb 2020"}, "has passed"),
        ({"percent": "120"}, "more than 100%"),
        ({"percent": "0"}, "would change no price"),
        ({"categories": "Toys"}, "There is no category “Toys”"),
        ({"categories": ""}, "Choose a category or a product"),
        ({"shoppers": "stores"}, "Choose a store"),
        ({"shoppers": "audiences"}, "Choose a group or an account"),
        ({"way": "prices"}, "Give at least one product"),
        ({"way": "prices", "prices": rows(("SAW", "", "cheap"))}, "Correct the rows"),
        ({"way": "prices", "prices": rows(("SAW", "", "5")), "currency": ""}, "currency"),
        ({"shoppers": "audiences", "accounts": "direct"}, "would lower no price"),
    ],
)
def test_bad_input_is_named_and_what_was_typed_stays(admin_client, typed, cause):
    page = admin_client.post(URL, TYPED | typed)
    assert cause in str(page.context["form"].errors)
    assert 'value="Spring &lt;b&gt;"' in page.text
    assert not ChangeSet.objects.filter(status="draft").exists()
