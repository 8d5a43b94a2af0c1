"""Bulk change, export and Offers reach just what the grid shows."""

import csv
import html
import re

import pytest

from tests.admin.grid.opened import Opened
from tests.admin.reading import words
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _a_price_for_each_filter():
    one_list()
    load(
        categories=[{"code": "nuts", "name": "Nuts and washers"}],
        markets=[{"code": "ca"}],
        groups=[{"code": "trade"}],
        products=[{"sku": "Q", "category": "nuts"}, {"sku": "K", "units": ["kg"]}],
        price_lists=[
            {
                "code": "l",
                "offers": [
                    *offers("1:1"),
                    *offers("1:2", sku="Q"),
                    *offers("1:3", currency="EUR"),
                    *offers("1:4", market="ca"),
                    *offers("1:5", audience="group:trade"),
                    *offers("1:6", valid_from="2130-01-01"),
                    *offers("1:7", sku="K", unit="kg"),
                ],
            }
        ],
    )


def address(page, text):
    return html.unescape(re.search(rf'href="([^"]*)">{text}</a>', page.text.partition("tb tb-stack")[2])[1])


@pytest.mark.parametrize(
    ("query", "prices"),
    [
        ({}, [1, 2]),
        ({"q": "P"}, [1]),
        ({"category": "nuts"}, [2]),
        ({"currency": "EUR"}, [3]),
        ({"market": "ca"}, [4]),
        ({"audience": "group:trade"}, [5]),
        ({"when": "future"}, [6]),
        ({"unit": "kg"}, [7]),
    ],
)
def test_each_filter_is_carried(admin_client, query, prices):
    grid = Opened(admin_client, **query).response
    listing = admin_client.get(address(grid, "Offers"))
    assert [each.offer.price for each in listing.context["offers"]] == prices
    for page in (grid, listing):
        lines = admin_client.get(address(page, "Export CSV")).getvalue().decode("utf-8-sig").splitlines()
        assert [row["price"] for row in csv.DictReader(lines)] == [f"{price}.00" for price in prices]
        done = admin_client.post(
            address(page, "Bulk change"), {"action": "amount", "amount": "1"}, follow=True
        )
        changes = done.context["change_set"].changes.all()
        assert sorted(edit.before.price for change in changes for edit in change.edits) == prices


def test_the_bulk_form_says_what_it_reaches_and_what_it_leaves_out(admin_client):
    form = admin_client.get(address(Opened(admin_client, category="nuts").response, "Bulk change"))
    assert "This will reach 1 offer in l Category: Nuts and washers × Currency: USD" in words(form)
    assert "It leaves out 6 of the list's current and future offers." in words(form)
    whole = admin_client.get(address(form, "Change the whole list instead"))
    assert "This will reach 7 offers in l This is the whole list." in words(whole)


def test_a_filter_that_cannot_be_read_offers_no_way_to_the_whole_list(admin_client):
    page = admin_client.get(Opened(admin_client).response.request["PATH_INFO"], {"category": "gone"})
    assert ("There is no category" in page.text, "Bulk change" in page.text) == (True, False)
