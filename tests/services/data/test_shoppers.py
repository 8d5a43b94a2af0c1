"""All that is stored of shoppers, their lists and the rates reaches a quote."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pricing.models import OptimizedPrices
from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from tests.shop import line, load, offers, price, table

PEOPLE = {
    "groups": [{"code": "trade"}, {"code": "retail"}],
    "price_types": [{"code": "loyalty"}],
    "accounts": [{"code": "acme", "group": "trade"}, {"code": "plain"}],
    "customers": [
        {"username": "a", "account": "acme", "group": "retail"},
        {"username": "b", "account": "plain", "group": "retail"},
        {"username": "c", "price_codes": {"loyalty": "gold"}},
    ],
}


@pytest.fixture(autouse=True)
def _shop(db):
    markets = [{"code": code} for code in ("US", "CA", "MX")]
    load(
        products=[{"sku": "P"}, {"sku": "Q"}],
        markets=markets,
        stores=[{"code": "us", "market": "US"}],
        **PEOPLE,
    )


def chain(*lists, **sections):
    """Assigns these lists to the system. Each is its offers, or a dict of fields with `merge` among them."""
    entries = [
        {"code": f"l{n}", **({"offers": each} if isinstance(each, list) else each)}
        for n, each in enumerate(lists)
    ]
    links = [{"list": entry["code"], "merge": entry.pop("merge", True)} for entry in entries]
    load(price_lists=entries, assignments=[{"lists": links}], **sections)


def test_the_order_of_lists_their_merge_flags_and_the_way_of_combining():
    chain(offers("1:100"), {"offers": offers("10:50"), "merge": False}, offers("1:90", "20:80"))
    assert table() == ["1-19:100.00", "20:80.00"]
    load(settings={"combining": "lowest"})
    assert table() == ["1-9:90.00", "10:50.00"]


def test_the_four_levels_and_a_fallback_that_is_off():
    chain(offers("1:100", "1000:60"))
    levels = {"store": ("us", "100:70"), "group": ("trade", "10:80"), "account": ("acme", "1:85")}
    load(
        price_lists=[{"code": level, "offers": offers(tier)} for level, (_, tier) in levels.items()],
        assignments=[{level: owner, "lists": [{"list": level}]} for level, (owner, _) in levels.items()],
    )
    assert table(customer="a") == ["1-9:85.00", "10-99:80.00", "100-999:70.00", "1000:60.00"]
    load(assignments=[{"group": "trade", "fallback": False}])
    assert table(customer="a") == ["1-9:85.00", "10:80.00"]


def test_an_assignment_for_one_store_replaces_the_one_for_all_and_may_be_empty():
    chain(offers("1:100"))
    load(
        stores=[{"code": "ca"}],
        price_lists=[{"code": "own", "offers": offers("1:85")}],
        assignments=[
            {"account": "acme", "lists": [{"list": "own"}]},
            {"account": "acme", "store": "ca", "fallback": False},
        ],
    )
    assert [price(customer="a", store=store) for store in ("us", "ca")] == ["85.00", "no_price"]
    with pytest.raises(Refusal, match="Name the store: ca, us"):
        price()


def test_a_list_has_offers_only_while_active_and_in_its_schedule():
    sale = {"offers": offers("1:5"), "schedule": [{"from": "2030-11-29", "until": "2030-12-02"}]}
    chain(sale, {"offers": offers("1:1"), "active": False}, offers("1:9"))
    assert price(at="2030-12-02T23:00:00-05:00") == "5.00"
    assert price(at="2030-12-03T00:00:00-05:00") == "9.00"


def test_audiences_and_the_effective_group():
    audiences = {None: "100", "group:trade": "90", "group:retail": "80", "loyalty:gold": "75"}
    own = [
        offer for audience, amount in audiences.items() for offer in offers(f"0:{amount}", audience=audience)
    ]
    chain(own + offers("12:70", audience="customer:c") + offers("12:60", audience="account:plain"))
    assert {name: table(customer=name) for name in (None, "a", "b", "c")} == {
        None: ["1:100.00"],
        "a": ["1:90.00"],
        "b": ["1-11:80.00", "12:60.00"],
        "c": ["1-11:75.00", "12:70.00"],
    }


def test_the_market_defaults_to_the_stores():
    chain(offers("0:10", market="US") + offers("0:12", market="CA"))
    assert [price(market=market) for market in (None, "CA", "MX")] == ["10.00", "12.00", "no_price"]


def test_a_rate_converts_during_its_period_and_the_answer_says_so():
    rates = [
        {"base": "USD", "currency": currency, "rate": rate, "from": "2030-07-01", "until": "2030-07-31"}
        for currency, rate in (("JPY", "100"), ("EUR", "0.9"))
    ]
    chain(offers("1:7.25") + offers("10:6", currency="EUR"), rates=rates)
    days = ("2030-06-30", "2030-07-01", "2030-08-01")
    assert [price(currency="JPY", at=day) for day in days] == ["no_price", "725", "no_price"]
    assert line(currency="JPY", at="2030-07-01")["converted"] is True
    entered = line(10, currency="EUR", at="2030-07-01")
    assert (entered["unit_price"], entered["converted"]) == ("6.00", False)


def test_the_currency_defaults_to_the_stores():
    chain(offers("1:7") + offers("1:6", currency="EUR"), stores=[{"code": "us", "currency": "EUR"}])
    assert price() == "6.00"


def test_a_quote_takes_as_many_queries_for_1000_lines_as_for_one(sample_shop):
    skus = [f"S{number}" for number in range(1000)]
    load(products=[{"sku": sku} for sku in skus])
    load(price_lists=[{"code": "standard", "offers": [{"sku": sku, "price": "2"} for sku in skus]}])
    totals = {}
    for count in (1, 1000):
        lines = [{"sku": sku, "quantity": "1"} for sku in skus[:count]]
        with CaptureQueriesContext(connection) as queries:
            answer = quote(
                {"store": "b2b", "customer": "buyer-a", "tiers": True, "explain": True, "lines": lines}
            )
        totals[answer["total"]] = len(queries)
    assert totals["1.90"] == totals["1900.00"] <= 16


def test_5000_customer_groups_store_no_extra_prices():
    chain(offers("1:7", "11:6"))
    before = list(OptimizedPrices.objects.values())
    load(
        groups=[{"code": f"g{number}"} for number in range(5000)],
        assignments=[{"group": "g7", "lists": [{"list": "l0"}]}],
    )
    assert list(OptimizedPrices.objects.values()) == before
    assert len(before) == 1
