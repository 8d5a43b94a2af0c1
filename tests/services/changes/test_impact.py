from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from contracts.dates import read_moment
from pricing.services.changes import reach
from pricing.services.changes.applying import submit
from pricing.services.changes.impact import impact
from tests.drafts import draft_of
from tests.shop import load, offers, one_list, price

pytestmark = pytest.mark.django_db
LATER = read_moment("2090-03-01")
GET = {"do": "get_price", "list": "l"}


def contract(code, rule, **fields):
    return {"code": code, "accounts": ["acme"], "rules": [{"rule": rule}], **fields}


@pytest.fixture(autouse=True)
def _shop():
    one_list("1:10", "10:8")
    load(
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme"}],
        price_lists=[{"code": "other", "offers": offers("1:3")}],
        rules=[
            {"code": "plus", "steps": [GET, {"do": "calculate", "formula": "price + 10"}]},
            {"code": "capped", "steps": [GET, {"do": "calculate", "formula": "min(price, 5)"}]},
            {"code": "apart", "steps": [{"do": "get_price", "list": "other"}]},
        ],
        contracts=[contract(code, code) for code in ("plus", "capped", "apart")],
    )


def effects(change_set):
    return {name: each for each in impact(change_set, now=timezone.now()).effects for name in each.names}


def test_each_contract_moves_as_its_rule_says():
    change_set = draft_of(offers("1:11", "10:10"))
    found = effects(change_set)
    assert {name: each.percents for name, each in found.items()} == {
        "us (store)": [Decimal(10), Decimal(25)],
        "plus (contract)": [Decimal(5), Decimal("11.1")],
    }
    assert found["plus (contract)"].largest.move == (10, 18, 20)
    assert impact(change_set, now=timezone.now()).unmoved == ["capped (contract)"]
    submit(change_set, user=None)
    assert price(10) == "10.00"


def test_a_dated_draft_is_compared_on_its_day_under_that_days_rule():
    rules = [{"rule": "apart", "until": "2089-12-31"}, {"rule": "plus", "from": "2090-01-01"}]
    load(contracts=[contract("plus", "", rules=rules), contract("capped", "plus", until="2089-12-31")])
    found = effects(draft_of(offers("1:12", "10:8"), effective=LATER))
    assert list(found) == ["us (store)", "plus (contract)"]
    assert found["plus (contract)"].largest[2:] == (LATER, (1, 20, 22))


def test_a_scheduled_list_is_compared_when_it_opens():
    load(price_lists=[{"code": "l", "schedule": [{"from": "2090-03-01"}]}])
    assert effects(draft_of(offers("1:12", "10:8")))["us (store)"].largest.at == LATER


def test_a_lost_price_counts_also_for_a_variant_that_inherits_it():
    load(products=[{"sku": "V", "parent": "P"}])
    effect = effects(draft_of(offers("1-4:30", "10:8")))["us (store)"]
    assert (effect.products, effect.losing, effect.largest.move) == (2, 2, (5, 10, None))


def test_an_offer_for_a_group_moves_only_its_price():
    found = effects(draft_of(offers("1:10", "10:8") + offers("1:9", audience="group:trade")))
    assert {name: each.largest.move for name, each in found.items()} == {
        "us (store) for group trade": (1, 10, 9)
    }


def test_a_customer_is_priced_under_their_accounts_contracts():
    load(customers=[{"username": "buyer-a", "account": "acme"}])
    found = effects(draft_of(offers("1:10", "10:8") + offers("1:2", audience="customer:buyer-a")))
    assert found["us (store) for customer buyer-a"].largest.move == (1, 3, 2)


def test_an_entered_price_is_compared_with_the_converted_one():
    load(rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}])
    effect = effects(draft_of(offers("1:10", "10:8") + offers("1:9.9", "10:7.2", currency="EUR")))[
        "us (store)"
    ]
    assert (effect.shopper.currency, effect.largest.move) == ("EUR", (1, 9, Decimal("9.9")))


def test_a_piece_price_moves_the_box_that_is_converted_from_it():
    boxed = {"sku": "P", "units": ["each", "box"], "unit_sizes": {"box": "100"}}
    load(units=[{"code": "box"}], products=[boxed])
    effect = effects(draft_of(offers("1:10", "10:9")))["us (store)"]
    assert [(each.unit, each.move) for each in effect.moved] == [("each", (10, 8, 9)), ("box", (1, 800, 900))]
    assert effect.products == 1


def test_a_converting_list_moves_the_stores_that_sell_in_other_currencies():
    load(
        stores=[{"code": "de", "currency": "EUR"}],
        price_lists=[{"code": "l", "convert": True, "offers": offers("1:9", currency="EUR")}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
    )
    found = effects(draft_of(offers("1:9.9", currency="EUR")))
    assert found["de (store)"].largest.move == (1, 9, Decimal("9.9"))
    assert (found["us (store)"].shopper.currency, found["us (store)"].largest.move) == ("USD", (1, 10, 11))


def test_the_page_is_bounded_and_says_so(client, make_staff, monkeypatch):
    client.force_login(make_staff("viewer", "pricing.view_changeset", "pricing.view_offer"))

    def open_draft(products):
        skus = [f"S{number}" for number in range(products)]
        load(products=[{"sku": sku} for sku in skus])
        change_set = draft_of([row for sku in skus for row in offers("1:2", sku=sku)])
        with CaptureQueriesContext(connection) as queries:
            page = client.get(reverse("admin:pricing_changeset_change", args=[change_set.pk])).text
        assert len(queries) <= 36
        return page

    assert "sample of" not in open_draft(2)
    load(contracts=[contract(f"twin-{number}", "plus") for number in range(40)])
    page = open_draft(210)
    assert "This is a sample of 50 of the 210 products" in page
    assert "plus (contract), twin-0 (contract), twin-1 (contract) and 38 more" in page
    assert "others may move too" not in page
    for limit in ("MOST_SHOPPERS", "MOST_SETS"):
        with monkeypatch.context() as patch:
            patch.setattr(reach, limit, 2)
            assert "others may move too" in open_draft(2)
