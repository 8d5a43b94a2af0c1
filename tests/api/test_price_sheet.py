from datetime import timedelta

import pytest
from django.utils import timezone

from pricing.api import sheets
from tests.api.calls import Caller, ok, refusal
from tests.exports.sheets.conftest import acme, unanswered  # noqa: F401
from tests.shop import load, offers


@pytest.fixture
def caller(acme):  # noqa: F811
    """With a token that can only quote."""
    return Caller()


def skus(pages):
    return [[each["sku"] for each in page] for page in pages]


def test_a_page_has_the_shoppers_tiers_and_gaps(caller):
    assert ok(caller.get("price-sheet", account="acme", at="2030-01-05", category="tools")) == {
        "store": "us",
        "account": "acme",
        "customer": None,
        "market": None,
        "currency": "USD",
        "at": "2030-01-05T05:00:00Z",
        "items": [
            {
                "sku": "Q",
                "name": "Q",
                "category": ["Tools", "Drills"],
                "unit": "each",
                "price_per": 1,
                "tiers": [
                    {"min": "1", "max": "99", "price": "539.10"},
                    {"min": "200", "max": None, "price": "449.10"},
                ],
                "gaps": [{"min": "100", "max": "199"}],
                "error": None,
            }
        ],
        "next": None,
    }


def test_pages_lose_nothing_and_keep_a_products_units_together(caller):
    tiers = [
        *offers("1:1"),
        *offers("1:1", sku="R"),
        *offers("1:2", sku="R", unit="kg"),
        *offers("1:1", sku="S"),
    ]
    load(products=[{"sku": "R", "units": ["each", "kg"]}, {"sku": "S"}])
    load(price_lists=[{"code": "l", "offers": tiers}])
    assert skus(caller.pages("price-sheet", limit=1)) == [["P"], ["R", "R"], ["S"]]
    assert skus(caller.pages("price-sheet", limit=3)) == [["P", "R", "R"], ["S"]]
    assert skus(caller.pages("price-sheet", limit=4)) == [["P", "R", "R", "S"]]
    assert skus(caller.pages("price-sheet", limit=1, sku=["S", "P"])) == [["P"], ["S"]]


def test_one_request_prices_only_so_many_products(caller, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_LINES", 1)
    assert skus(caller.pages("price-sheet")) == [["P"], ["Q"], []]


def test_all_pages_are_of_the_first_ones_moment(caller, monkeypatch):
    later = timezone.now() + timedelta(hours=1)
    load(contracts=[{"code": "deal", "accounts": ["acme"], "discounts": [{"percent": 10, "until": later}]}])
    first = ok(caller.get("price-sheet", account="acme", limit=1))
    monkeypatch.setattr(timezone, "now", lambda: later)
    second = ok(caller.client.get(first["next"]))
    assert (second["at"], second["items"][0]["tiers"][0]["price"]) == (first["at"], "539.10")


def test_the_past_is_paged_too(caller):
    then = timezone.now().isoformat()
    load(products=[{"sku": "P", "name": "Renamed"}], price_lists=[{"code": "l", "offers": offers("1:20")}])
    pages = caller.pages("price-sheet", as_of=then, limit=1)
    assert [(each["name"], each["tiers"][0]["price"]) for [each] in pages] == [
        ("Pliers", "10.00"),
        ("Q", "599.00"),
    ]


def test_a_price_that_is_not_known_is_marked(caller, unanswered):  # noqa: F811
    [items] = caller.pages("price-sheet")
    assert [(len(each["tiers"]), each["error"]) for each in items] == [(0, "provider_unavailable"), (2, None)]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"account": "nobody"}, "There is no account “nobody”"),
        ({"contract": "deal"}, "may not use the contract"),
        ({"acount": "acme"}, "acount"),
        ({"at": "soon"}, "is not a date"),
        ({"limit": 1001}, "limit"),
    ],
)
def test_a_mistake_is_named(caller, query, message):
    assert message in refusal(caller.get("price-sheet", **query), 422)
