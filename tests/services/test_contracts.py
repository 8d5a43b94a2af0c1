import pytest

from pricing.services.errors import Refusal
from tests.shop import line, load, offers, price, table

SKUS = {"P": "tools", "DRILL": "drills", "RED": "paint"}
SEASONS = [{"rule": "0", "from": "2030-01-01", "until": "2030-06-30"}, {"rule": "-20", "from": "2030-08-01"}]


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
            {"code": by, "steps": [start, {"do": "adjust", "percent": by}]}
            for by in ("0", "-5", "-10", "-20", "20")
        ],
        contracts=[contract("default", "0"), contract("base", "-5")],
    )


def contract(code, rule=None, **fields):
    return {"code": code, "rules": [{"rule": rule}] if rule else [], **fields}


def test_a_contract_with_no_rule_inherits_and_says_from_whom():
    load(contracts=[contract("own", base="base", accounts=["acme"])])
    answer = line(customer="a", explain=True)
    assert (answer["unit_price"], answer["contract"], price()) == ("95.00", "own", "100.00")
    assert (
        answer["explanation"]["summary"]
        == "$95.00 under contract “own”, by rule “-5”, inherited from “base”."
    )


def test_an_own_contract_counts_even_if_the_default_is_cheaper():
    load(contracts=[contract("own", "20", base="base", groups=["trade"])])
    assert (price(customer="a"), price(customer="a", contract="default")) == ("120.00", "100.00")


@pytest.mark.parametrize(
    "fields", [{"active": False}, {"until": "2020-01-01"}, {"store": "ca"}, {"accounts": []}]
)
def test_a_contract_that_is_not_the_shoppers_here_and_now_is_passed_over_or_refused(fields):
    load(stores=[{"code": "ca"}], contracts=[contract("own", "-20", accounts=["acme"]) | fields])
    assert price(customer="a", store="us") == "100.00"
    with pytest.raises(Refusal, match="may not use the contract “own”"):
        price(customer="a", store="us", contract="own")


def test_an_inactive_base_is_left_out_of_the_chain():
    load(contracts=[contract("middle", "-20", base="base", active=False), contract("default", base="middle")])
    assert price() == "95.00"


def test_extended_sites_inherit_from_their_asset_store():
    sites = {"a": "plain", "b": "dearer", "c": None}
    load(
        contracts=[contract("plain"), contract("dearer", "20")],
        stores=[{"code": code, "asset_store": "us", "default_contract": own} for code, own in sites.items()],
    )
    assert [price(store=code) for code in sites] == ["100.00", "120.00", "100.00"]


@pytest.mark.parametrize(("base", "in_july"), [(None, "no_active_rule"), ("base", "95.00")])
def test_only_a_base_fills_the_month_between_two_rules(base, in_july):
    load(contracts=[{"code": "default", "base": base, "rules": SEASONS}])
    moments = ("2030-06-30T23:30", "2030-07-15", "2030-08-01T00:00")
    assert [price(at=at) for at in moments] == ["100.00", in_july, "80.00"]


def test_rules_may_not_overlap_by_so_much_as_a_day():
    rules = [{"rule": "0", "until": "2030-06-30"}, {"rule": "-5", "from": "2030-06-30"}]
    with pytest.raises(Refusal, match="overlap: both hold from 30 Jun 2030 until 30 Jun 2030"):
        load(contracts=[{"code": "c", "rules": rules}])


@pytest.mark.parametrize(
    ("catalog_filter", "held"),
    [
        ({"include": {"categories": ["tools"]}}, {"P", "DRILL", "V"}),
        ({"include": {"categories": ["tools"]}, "exclude": {"categories": ["drills"]}}, {"P"}),
        ({"exclude": {"categories": ["tools"]}}, {"RED"}),
        ({"exclude": {"categories": ["tools"]}, "include": {"skus": ["DRILL"]}}, {"DRILL", "V"}),
        ({"exclude": {"skus": ["DRILL"]}, "include": {"skus": ["V"]}}, {"V"}),
    ],
)
def test_the_most_specific_mention_in_an_inherited_filter_decides(catalog_filter, held):
    load(contracts=[{"code": "base", **catalog_filter}, {"code": "default", "base": "base"}])
    skus = [*SKUS, "V"]
    assert [price(sku=sku) for sku in skus] == [
        "100.00" if sku in held else "not_in_contract" for sku in skus
    ]


def test_of_several_contracts_the_lowest_that_holds_the_product_wins():
    deep = contract("deep", "-20", accounts=["acme"], include={"skus": ["P"]})
    load(contracts=[deep, contract("wide", "-10", groups=["trade"], include={"categories": ["tools"]})])
    assert [price(sku=sku, customer="a") for sku in SKUS] == ["80.00", "90.00", "100.00"]
    assert price(sku="RED", customer="a", contract="deep") == "not_in_contract"


def test_contracts_compete_at_each_quantity_and_an_entered_price_under_any_stops_conversion():
    load(
        price_lists=[{"code": "bulk", "offers": offers("10:70") + offers("5:60", currency="EUR")}],
        rules=[{"code": "bulk", "steps": [{"do": "get_price", "list": "bulk"}]}],
        contracts=[contract("one", "-10", accounts=["acme"]), contract("two", "bulk", groups=["trade"])],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.333"}],
    )
    assert table(customer="a") == ["1-9:90.00", "10:70.00"]
    assert [line(quantity, customer="a")["contract"] for quantity in (9, 10)] == ["one", "two"]
    assert table(customer="a", currency="EUR") == ["5:60.00"]
    assert table(customer="a", currency="EUR", contract="one") == ["1:29.97"]
