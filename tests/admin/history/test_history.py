from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from catalog.models import Product
from contracts.dates import read_moment
from pricing.models import ChangeSet, PriceList
from pricing.services.changes.applying import submit
from tests.drafts import draft_of
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


def day(month, year=2020):
    return read_moment(date(year, month, 1))


def change(month, rows, **options):
    submit(change_set := draft_of(rows, **options), user=None)
    ChangeSet.objects.filter(pk=change_set.pk).update(applied_at=day(month))


@pytest.fixture(autouse=True)
def _shop(client, make_staff):
    client.force_login(make_staff("viewer", "pricing.view_offer", "pricing.view_cost"))
    one_list()
    change(1, offers("1:7", "10:6"))


def of_product(client, sku="P", **query):
    return client.get(reverse("pricing:product-history", args=[Product.objects.get(sku=sku).pk]), query)


def of_list(client, code="l", **query):
    return client.get(reverse("pricing:list-history", args=[PriceList.objects.get(code=code).pk]), query)


def figures(response):
    return [(point.since, *point.prices) for point in response.context["over_time"].points]


def test_it_tells_who_when_why_old_and_new_of_applied_changes_only(client):
    change(2, offers("1:8", "10:6"), by="viewer", reason="Steel <b>costs</b>")
    draft_of(offers("1:99"), reason="Only a draft")
    for page in (of_product(client).text, of_list(client).text, of_list(client, q="P").text):
        told = ["1 Feb 2020</strong> by viewer", "Steel &lt;b&gt;costs", "$7.00", "$8.00", "+14.3%"]
        assert all(text in page for text in told)
        assert "Only a draft" not in page
        assert "$99.00" not in page


def test_the_figures_follow_edits_gaps_and_scheduled_prices(client):
    change(2, offers("1:8", "10:6"))
    change(3, offers("10:6"))
    change(4, offers("1:9", "10:6"))
    change(5, offers("1:9", "10:5"), effective=day(3, 2090))
    response = of_product(client)
    assert figures(response) == [
        (day(1), 7, 6),
        (day(2), 8, 6),
        (day(3), None, 6),
        (day(4), 9, 6),
        (day(3, 2090), 9, 5),
    ]
    first, tenth = response.context["chart"].lines
    assert [step.previous_y is None for step in first] == [True, False, False, True]
    assert [step.previous_y is None for step in tenth] == [True, False, False, False]
    heights = [step.y for step in first if step.y is not None]
    assert heights[0] > heights[1] > heights[2]
    assert "Scheduled" in response.text


def test_the_chart_is_of_one_list_and_one_kind_of_shopper(client):
    load(price_lists=[{"code": "m"}], groups=[{"code": "trade"}])
    change(2, offers("1:7", "10:6") + offers("1:6.5", audience="group:trade"))
    change(3, offers("1:0"), code="m")
    assert figures(of_product(client)) == [(day(3), 0)]
    assert figures(of_product(client, list="l")) == [(day(1), 7, 6)]
    trade = of_product(client, list="l", **{"for": "USD/each//group:trade"})
    assert figures(trade) == [(day(1), 7, 6), (day(2), Decimal("6.5"), 6)]


def test_a_list_asks_which_product_is_meant(client):
    load(products=[{"sku": sku, "name": "Hex bolt"} for sku in "ABCDE"])
    change(2, [row for sku in "ABCD" for row in offers("1:2", sku=sku)])
    assert [item.sku for item in of_list(client, q="bolt").context["matches"]] == list("ABCD")
    assert figures(of_list(client, q="B")) == [(day(2), 2)]
    assert "And 1 more product:" in of_list(client).text
    assert all("Nothing that matches" in of_list(client, q=text).text for text in ("E", "zzz", "\0"))
    assert "never had a price" in of_product(client, "E").text


def test_a_long_history_is_paged_in_as_many_queries(client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            of_product(client), of_list(client)
        return len(captured)

    few = queries()
    for amount in range(10, 35):
        change(2, offers(f"1:{amount}"), by="viewer")
    assert queries() == few
    assert [len(page(client, page="2").context["entries"]) for page in (of_product, of_list)] == [6, 6]
    assert figures(of_product(client))[-1] == (day(2), 34, 34)


def test_history_needs_permission_to_read_prices(client, make_staff):
    client.force_login(make_staff("outsider"))
    assert (of_product(client).status_code, of_list(client).status_code) == (403, 403)


def test_a_change_set_of_several_lists_names_each_and_is_charted(admin_client):
    lists = [{"code": code, "name": f"List {code}", "offers": offers("1:5", sku="Q")} for code in "xy"]
    load(products=[{"sku": "Q"}], price_lists=lists)
    page = admin_client.get(reverse("pricing:product-history", args=[Product.objects.get(sku="Q").pk]))
    assert sorted(str(changed) for _, changed in page.context["entries"]) == ["List x", "List y"]
    assert page.context["chart"]
