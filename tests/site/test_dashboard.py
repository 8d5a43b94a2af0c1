from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from catalog.models import Product
from pricing.models import Finding, PriceList
from pricing.services.changes.applying import submit
from pricing.services.health.checking import refresh_findings
from pricing.services.reports import blockers, upcoming
from tests.drafts import draft_of
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


def day(offset):
    return (timezone.localdate() + timedelta(days=offset)).isoformat()


def home(client):
    refresh_findings(now=timezone.now())
    return client.get("/admin/")


def coming(response):
    today = timezone.localdate()
    return [((line.day - today).days, " ".join(line[1:4])) for line in response.context["upcoming"]["lines"]]


def test_a_new_site_says_what_to_do_first(admin_client):
    text = home(admin_client).text
    assert "Upload a price list" in text
    assert "Recent changes" not in text
    load(products=[{"sku": "P"}], price_lists=[{"code": "l", "offers": offers("1:5")}])
    assert home(admin_client).context["first_steps"] == {"priced": True, "assigned": False, "is_empty": False}
    one_list("1:5")
    text = home(admin_client).text
    assert "Start here" not in text
    assert "Nothing blocks a purchase" in text


def test_a_range_that_nine_contracts_and_a_variant_lack_is_one_problem(admin_client):
    load(
        products=[{"sku": "P"}, {"sku": "V", "parent": "P"}],
        price_lists=[{"code": "l", "offers": offers("1-99:599", "200:499")}],
        rules=[{"code": "r", "steps": [{"do": "get_price", "list": "l"}]}],
        contracts=[
            {"code": f"c{n}", "until": day(n) if n else None, "rules": [{"rule": "r"}]} for n in range(9)
        ],
    )
    response = home(admin_client)
    found = response.context["blockers"]["found"]
    [problem] = found.problems
    assert (found.error_count, problem.audiences, problem.more_products) == (2, [""], 1)
    assert problem.finding.valid_until is None
    assert "1 problem blocks a purchase" in response.text


def test_what_blocks_now_comes_before_what_will(admin_client):
    one_list()
    load(
        products=[{"sku": "Q"}],
        price_lists=[{"code": "l", "offers": offers("1:5", valid_until=day(5)) + offers("10:5", sku="Q")}],
    )
    problems = home(admin_client).context["blockers"]["found"].problems
    assert [(each.finding.product.sku, each.finding.kind) for each in problems] == [
        ("Q", "gap"),
        ("P", "unpriced"),
    ]


def test_too_many_errors_to_group_are_counted(admin_client):
    one_list("1:5")
    refresh_findings(now=timezone.now())
    products = Product.objects.bulk_create(Product(sku=f"S{n}") for n in range(blockers.READ + 5))
    Finding.objects.bulk_create(Finding(kind="unpriced", severity="error", product=each) for each in products)
    response = admin_client.get("/admin/")
    assert "1,005 errors block purchases" in response.text
    assert len(response.context["blockers"]["problems"]) == 8


def test_what_starts_or_ends_in_thirty_days_is_listed_by_day(admin_client):
    dated = [
        *offers("1:9", "10:8", valid_until=day(0)),
        *offers("1:7", valid_from=day(1), valid_until=day(31)),
        *offers("10:6", valid_from=day(-1), valid_until=day(30)),
        *offers("20:5", valid_from=day(31)),
    ]
    load(
        products=[{"sku": "P"}],
        price_lists=[
            {"code": "l", "offers": dated},
            {"code": "sale", "schedule": [{"from": day(2), "until": day(3)}]},
            {"code": "off", "active": False, "schedule": [{"from": day(2)}], "offers": dated},
        ],
        rules=[{"code": "r", "steps": [{"do": "get_combined"}]}],
        contracts=[{"code": "c", "until": day(6), "rules": [{"rule": "r", "from": day(4)}]}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9", "from": day(5)}],
    )
    assert coming(home(admin_client)) == [
        (0, "2 offers in l end"),
        (1, "1 offer in l starts"),
        (2, "List sale starts"),
        (3, "List sale ends"),
        (4, "Rule “r” of contract c starts"),
        (5, "Rate 1 USD = 0.9 EUR starts"),
        (6, "Contract c ends"),
        (30, "1 offer in l ends"),
    ]


def test_the_rule_dates_of_a_contract_that_has_ended_are_not_listed(admin_client):
    load(
        rules=[{"code": "r", "steps": [{"do": "get_combined"}]}],
        contracts=[
            {"code": code, "until": day(until), "rules": [{"rule": "r", "until": day(4)}]}
            for code, until in (("ended", -1), ("running", 40))
        ],
    )
    assert coming(home(admin_client)) == [(4, "Rule “r” of contract running ends")]


def test_a_large_import_is_counted_only_so_far_and_hides_no_other_list(admin_client):
    many = offers(*(f"{n}:5" for n in range(upcoming.MOST_COUNTED + 2)), valid_from=day(3))
    load(
        products=[{"sku": "P"}],
        price_lists=[{"code": "big", "offers": many}, {"code": "small", "offers": many[:2]}],
    )
    assert sorted(coming(admin_client.get("/admin/"))) == [
        (3, "2 offers in small start"),
        (3, "Over 1,000 offers in big start"),
    ]


def test_drafts_that_wait_are_apart_from_recent_changes(admin_client, admin_user):
    one_list("1:5")
    applied = draft_of(offers("1:6"), reason="Went through")
    submit(applied, user=admin_user)
    PriceList.objects.update(requires_approval=True)
    waiting = draft_of(offers("1:7"), reason="Still waits")
    submit(waiting, user=admin_user)
    response = home(admin_client)
    assert list(response.context["changes"]["pending"]) == [waiting]
    assert response.context["changes"]["recent"][0] == applied
    assert (
        response.text.index("Still waits")
        < response.text.index("Recent changes")
        < response.text.index("Went through")
    )


def test_each_part_is_only_for_those_who_may_see_it(sample_shop, client, make_staff, admin_client):
    marks = {
        "pricing.view_finding": "COMPRESSOR",
        "pricing.view_offer": "offers in",
        "pricing.view_changeset": "Recent changes",
        "contracts.view_contract": "of contract",
    }
    for number, (permission, mark) in enumerate(marks.items()):
        client.force_login(make_staff(f"user{number}", permission))
        text = home(client).text
        assert [each for each in marks.values() if each in text] == [mark]
    client.force_login(make_staff("nobody"))
    assert "Your role shows nothing here" in home(client).text
    with CaptureQueriesContext(connection) as queries:
        admin_client.get("/admin/")
    assert len(queries) <= 37
