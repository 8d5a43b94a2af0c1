import pytest
from django.urls import reverse

from pricing.models import PriceList
from tests.admin.grid.opened import Opened
from tests.admin.reading import words
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


def shop(*tiers):
    load(
        products=[{"sku": "P", "units": ["each", "kg"]}, {"sku": "Q"}],
        groups=[{"code": "trade"}],
        markets=[{"code": "US"}],
        price_lists=[{"code": "l", "offers": [offer for some in tiers for offer in some]}],
    )


def test_minimums_of_0_and_1_share_the_first_column(admin_client):
    shop(offers("0:7", "11:6"), offers("1:3", "5:2", sku="Q"))
    grid = Opened(admin_client)
    assert grid.data["breaks"] == ["1", "5", "11"]
    assert grid.shown() == [("P", {"1": "7.00", "11": "6.00"}), ("Q", {"1": "3.00", "5": "2.00"})]


@pytest.mark.parametrize(
    ("query", "cells"),
    [
        ({}, {"1": "1.00"}),
        ({"currency": "eur"}, {"1": "2.00"}),
        ({"unit": "kg"}, {"1": "3.00"}),
        ({"market": "US"}, {"1": "4.00"}),
        ({"audience": "group:trade"}, {"1": "5.00"}),
        ({"when": "future"}, {"1": "6.00"}),
        ({"when": "past"}, {"1": "7.00"}),
    ],
)
def test_one_scope_and_one_time_are_shown(admin_client, query, cells):
    shop(
        offers("1:1"),
        offers("1:2", currency="EUR"),
        offers("1:3", unit="kg"),
        offers("1:4", market="US"),
        offers("1:5", audience="group:trade"),
        offers("1:6", valid_from="2130-01-01"),
        offers("1:7", valid_until="2001-01-01"),
    )
    assert Opened(admin_client, **query).shown() == [("P", cells)]


def test_a_list_opens_on_the_prices_that_it_has(admin_client):
    shop(offers("1:2", currency="EUR", audience="group:trade"))
    assert Opened(admin_client).shown() == [("P", {"1": "2.00"})]


def test_no_offer_is_hidden_behind_another_in_its_cell(admin_client):
    shop(offers("1:5", valid_until="2130-01-01"), offers("1:7", "1:8", "11:6"), offers("1:9", precedence=1))
    grid = Opened(admin_client)
    cells = [{"1": "7.00", "11": "6.00"}, {"1": "8.00"}, {"1": "5.00"}, {"1": "9.00"}]
    assert [own for _, own in grid.shown()] == cells
    assert [line["terms"] for line in grid.lines] == ["", "", "until 1 Jan 2130", "precedence 1"]


def test_tiers_that_began_on_different_days_share_a_line(admin_client):
    shop(offers("1:7"), offers("11:6", valid_from="2001-01-01"))
    [line] = Opened(admin_client).lines
    assert [offer["period"] for offer in line["offers"].values()] == ["", "from 1 Jan 2001"]


@pytest.mark.parametrize(
    ("query", "skus"),
    [({}, ["P"]), ({"all": "on"}, ["P", "Q"]), ({"q": "Q"}, ["Q"]), ({"market": "US"}, ["P", "Q"])],
)
def test_unpriced_products_show_when_asked_for_or_when_none_has_a_price(admin_client, query, skus):
    shop(offers("1:7"))
    assert [sku for sku, _ in Opened(admin_client, **query).shown()] == skus


def test_the_pages_hold_each_product_once(admin_client):
    skus = [f"S{n:02}" for n in range(60)]
    tiers = [offer for sku in skus[:55] for offer in offers("1:5", sku=sku)]
    load(products=[{"sku": sku} for sku in skus], price_lists=[{"code": "l", "offers": tiers}])
    assert [sku for page in (1, 2, 3) for sku, _ in Opened(admin_client, page=page).shown()] == skus[:55]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("currency", "not a currency"),
        ("unit", "no unit"),
        ("market", "no market"),
        ("audience", "not an audience"),
    ],
)
def test_an_unknown_scope_is_named(admin_client, name, cause):
    one_list("1:7")
    address = reverse("pricing:grid", args=[PriceList.objects.get().pk])
    assert cause in words(admin_client.get(address, {name: "nope"}))


def test_a_viewer_sees_the_grid_and_cannot_save(client, make_staff):
    one_list("1:7")
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    data = Opened(client).data
    assert not data["editable"]
    assert [client.post(data[url]).status_code for url in ("checkUrl", "saveUrl")] == [403, 403]
