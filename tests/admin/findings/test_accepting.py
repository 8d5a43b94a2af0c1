"""Whom findings reach, who is shown them, and accepting a warning."""

import pytest
from django.urls import reverse
from django.utils import timezone

from pricing.admin.findings.summary import MEANINGS
from pricing.engine.health.findings import FindingKind
from pricing.models import Acceptance, Finding
from pricing.services.changes.applying import submit
from pricing.services.health.checking import refresh_findings
from pricing.services.health.rechecks import check_now
from tests.api.calls import Caller, user_in
from tests.drafts import draft_of
from tests.shop import load, offers, one_list
from tests.steps import COMBINED, adjust, branch
from tests.wholesaler import load_wholesaler

URL = "/admin/pricing/findings/"
pytestmark = pytest.mark.django_db


def page(client, url=URL, **query):
    refresh_findings(now=timezone.now())
    return client.get(url, query)


def messages(client, **query):
    return [row.finding.message for row in page(client, **query).context["rows"]]


def export(client, **query):
    return b"".join(page(client, format="csv", **query).streaming_content).decode()


def decide(client, finding, route="accept-warnings", reason="Loss leader"):
    ticked = {"warning": f"{finding.key}:{finding.fingerprint}", "reason": reason}
    return client.post(reverse(f"pricing:{route}"), ticked, follow=True)


def sell_at(price):
    one_list(f"1:{price}")
    load(settings={"cost_list": "costs"}, price_lists=[{"code": "costs", "offers": offers("1:8")}])
    refresh_findings(now=timezone.now())
    return Finding.objects.get()


def test_every_kind_has_plain_words():
    assert MEANINGS.keys() == set(FindingKind)


def test_the_newer_kinds_name_their_shoppers_and_link_to_their_fix(admin_client):
    load_wholesaler()
    euros = offers("1:90", sku="SAW", currency="EUR")
    others = offers("1:9", sku="GLUE", audience="loyalty:gold") + offers("1:9", sku="GLUE", currency="GBP")
    paths = [({"skus": ["TAPE"]}, adjust("-100")), ({"skus": ["TAPE"]}, adjust("-1"))]
    load(
        price_types=[{"code": "loyalty"}],
        stores=[{"code": "us", "currencies": ["EUR"]}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
        price_lists=[
            {"code": "euros", "offers": euros + others},
            {"code": "idle", "offers": offers("1:999", sku="TAPE")},
        ],
        assignments=[{"lists": [{"list": "standard"}, {"list": "euros"}, {"list": "idle"}]}],
        rules=[{"code": "direct", "steps": [COMBINED, branch(*paths)]}],
        contracts=[
            {"code": "base", "until": "2090-01-01", "include": {"skus": ["SAW"]}},
            {"code": "dealer", "base": "base"},
        ],
    )
    rows = page(admin_client).context["rows"]
    assert {row.finding.kind for row in rows} >= {
        *("low_margin", "free", "above_public", "currency_differs", "never_wins", "dead_path"),
        *("unused_audience", "scope_widens", "unchecked"),
    }
    for row in {row.finding.kind: row for row in rows}.values():
        assert row.fixes, row.finding.kind
        for url in filter(None, [*(fix.url for fix in row.fixes), row.preview]):
            assert admin_client.get(url).status_code == 200, url
    assert {(row.shoppers, row.stores) for row in rows if row.finding.kind == "free"} == {("Direct", "US")}


def test_an_accepted_warning_stays_so_through_a_check_until_its_prices_change(admin_client):
    assert "Accepted 1 warning" in decide(admin_client, sell_at(7)).text
    check_now(now=timezone.now())
    assert messages(admin_client) == []
    assert "No warning is open" in page(admin_client, "/admin/").text
    assert "Accepted by admin" in page(admin_client, accepted=1).text
    assert "Loss leader" in export(admin_client, accepted=1)
    sell_at(6)
    assert messages(admin_client) == ["$6.00 for 1 or more is under the cost of $8.00."]
    assert "1 open warning" in page(admin_client, "/admin/").text


def test_an_acceptance_can_be_taken_back(admin_client):
    decide(admin_client, finding := sell_at(7))
    decide(admin_client, finding, "reopen-warnings")
    assert messages(admin_client) == [finding.message]


def test_what_cannot_be_accepted(admin_client, client):
    seen = sell_at(7)
    assert "Give a reason" in decide(admin_client, seen, reason=" ").text
    client.force_login(user_in("Viewer"))
    assert decide(client, seen).status_code == 403
    sell_at(6)
    assert "its prices have changed" in decide(admin_client, seen).text
    one_list("5:9")
    refresh_findings(now=timezone.now())
    assert "Nothing was accepted" in decide(admin_client, Finding.objects.get(severity="error")).text
    assert not Acceptance.objects.exists()


def test_findings_that_tell_a_cost_are_withheld_from_those_who_may_not_see_costs(client, make_staff):
    load_wholesaler()
    load(price_lists=[{"code": "costs", "tier_mode": "nearest", "offers": offers("1:80", "9:81", sku="SAW")}])
    client.force_login(make_staff("buyer", "pricing.view_finding", "pricing.view_cost"))
    assert "rises from $80.00 to $81.00" in page(client).text
    assert "under the cost of $80.00" in export(client)
    client.force_login(make_staff("seller", "pricing.view_finding", "pricing.add_acceptance"))
    for text in (page(client).text, page(client, "/admin/").text):
        assert "Findings about costs and margins are not shown" in text
        assert not any(secret in text for secret in ("$80.00", "$81.00", "Low margin: ", "Below cost: "))
    assert "$8" not in export(client)
    assert messages(client, kind="below_cost") == []
    assert "Nothing was accepted" in decide(client, Finding.objects.filter(kind="below_cost")[0]).text


def test_the_api_withholds_them_too_and_says_what_is_accepted(admin_client, make_staff):
    finding, buyer = sell_at(7), Caller(user_in("Viewer"))
    assert Caller(make_staff("seller", "pricing.view_finding")).get("findings").json()["items"] == []
    assert [each["accepted"] for each in buyer.get("findings").json()["items"]] == [False]
    decide(admin_client, finding)
    assert [each["accepted"] for each in buyer.get("findings").json()["items"]] == [True]


def test_the_dashboard_does_not_say_that_all_is_well_about_what_is_unchecked_or_waits(admin_client):
    one_list("1:5")
    assert "Nothing blocks a purchase" in page(admin_client, "/admin/").text
    load(price_lists=[{"code": "l", "offers": offers("1:5") + offers("1:4", currency="EUR")}])
    text = page(admin_client, "/admin/").text
    assert "Nothing is known to block a purchase" in text
    assert "Some prices could not be checked" in text
    assert "This covers every shopper" not in text
    load(settings={"calculation": "deferred"})
    submit(draft_of(offers("5:5")), user=None)
    text = page(admin_client, "/admin/").text
    assert "1 problem blocks a purchase" in text
    assert "After the next recalculation" in text
