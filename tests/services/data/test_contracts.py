"""All that is stored of a contract reaches a quote."""

import pytest

from pricing.services.errors import Refusal
from tests.shop import line, load, price

SKUS = {"P": "tools", "DRILL": "drills", "RED": "paint"}


@pytest.fixture(autouse=True)
def _shop(db):
    """Everything costs 100, and each rule is named for its percentage."""
    start = {"do": "get_price", "list": "l"}
    load(
        categories=[{"code": "tools"}, {"code": "drills", "parent": "tools"}, {"code": "paint"}],
        products=[
            *({"sku": sku, "category": own} for sku, own in SKUS.items()),
            {"sku": "V", "parent": "DRILL"},
        ],
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "a", "account": "acme"}],
        stores=[{"code": "us", "default_contract": "default"}],
        price_lists=[{"code": "l", "offers": [{"sku": sku, "price": "100"} for sku in SKUS]}],
        rules=[
            {"code": by, "steps": [start, {"do": "adjust", "percent": by}]} for by in ("0", "-5", "-20", "20")
        ],
        contracts=[contract("default", "0"), contract("base", "-5")],
    )


def contract(code, rule=None, **fields):
    return {"code": code, "rules": [{"rule": rule}] if rule else [], **fields}


def test_a_contract_with_no_rule_inherits_and_says_from_whom():
    load(contracts=[contract("own", name="Own", base="base", accounts=["acme"])])
    answer = line(customer="a", explain=True)
    assert (answer["unit_price"], answer["contract"], price()) == ("95.00", "own", "100.00")
    assert (
        answer["explanation"]["summary"]
        == "$95.00 under contract “Own”, by rule “-5”, inherited from “base”."
    )


def test_a_groups_contract_and_the_default_by_name():
    load(contracts=[contract("own", "20", groups=["trade"])])
    assert (price(customer="a"), price(customer="a", contract="default")) == ("120.00", "100.00")


@pytest.mark.parametrize(
    "fields",
    [{"active": False}, {"until": "2020-01-01"}, {"from": "2999-01-01"}, {"store": "ca"}, {"accounts": []}],
)
def test_a_contract_that_is_not_the_shoppers_here_and_now_is_passed_over_or_refused(fields):
    load(stores=[{"code": "ca"}], contracts=[contract("own", "-20", accounts=["acme"]) | fields])
    assert price(customer="a", store="us") == "100.00"
    with pytest.raises(Refusal, match="may not use the contract “own”"):
        price(customer="a", store="us", contract="own")


def test_the_base_of_a_base_is_read_too():
    load(contracts=[contract("middle", "-20", base="base", active=False), contract("default", base="middle")])
    assert price() == "95.00"


def test_extended_sites_inherit_from_their_asset_store():
    sites = {"a": "plain", "b": "dearer", "c": None}
    load(
        contracts=[contract("plain"), contract("dearer", "20")],
        stores=[{"code": code, "asset_store": "us", "default_contract": own} for code, own in sites.items()],
    )
    assert [price(store=code) for code in sites] == ["100.00", "120.00", "100.00"]


def test_the_dates_of_its_rules():
    rules = [{"rule": "0", "until": "2030-06-30"}, {"rule": "-20", "from": "2030-08-01"}]
    load(contracts=[{"code": "default", "rules": rules}])
    moments = ("2030-06-30T23:30", "2030-07-15", "2030-08-01T00:00")
    assert [price(at=at) for at in moments] == ["100.00", "no_active_rule", "80.00"]


def test_rules_may_not_overlap_by_so_much_as_a_day():
    rules = [{"rule": "0", "until": "2030-06-30"}, {"rule": "-5", "from": "2030-06-30"}]
    with pytest.raises(Refusal, match="overlap: both hold from 30 Jun 2030 until 30 Jun 2030"):
        load(contracts=[{"code": "c", "rules": rules}])


@pytest.mark.parametrize(
    ("catalog_filter", "held"),
    [
        ({"include": {"categories": ["tools"]}, "exclude": {"skus": ["P"]}}, {"DRILL", "V"}),
        ({"include": {"skus": ["V"]}, "exclude": {"categories": ["paint"]}}, {"V"}),
        ({"exclude": {"categories": ["tools"]}}, {"RED"}),
    ],
)
def test_its_catalog_filter(catalog_filter, held):
    load(contracts=[{"code": "default", **catalog_filter}])
    skus = [*SKUS, "V"]
    assert [price(sku=sku) for sku in skus] == [
        "100.00" if sku in held else "not_in_contract" for sku in skus
    ]
