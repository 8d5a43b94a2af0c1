"""Which contract prices a product, and by whose rule."""

import pytest

from tests.engine.shop import period
from tests.steps import adjust, get_price

CATEGORIES = {"P": ("tools",), "DRILL": ("drills", "tools"), "RED": ("paint",)}
BUYER = {"account": "acme", "group": "trade"}


@pytest.fixture
def shop(shop):
    """Everything costs 100, and each rule is named for its percentage."""
    shop.price_list("l")
    for sku, categories in CATEGORIES.items():
        shop.product(sku, categories=categories)
        shop.offer("l", "0:100", sku=sku)
    shop.product("V", parent="DRILL", categories=CATEGORIES["DRILL"])
    for percent in ("0", "-5", "-10", "-20", "20"):
        shop.rule(percent, get_price("l"), adjust(percent))
    shop.contract("default", "0")
    shop.contract("base", "-5")
    shop.store("us", default_contract="default")
    return shop


def test_a_contract_with_no_rule_inherits_and_says_from_whom(shop):
    shop.contract("own", base="base", accounts=["acme"])
    assert (shop.price(**BUYER), shop.charge(**BUYER).contract, shop.price()) == ("95.00", "own", "100.00")
    assert (
        shop.explain(**BUYER).summary == "$95.00 under contract “own”, by rule “-5”, inherited from “base”."
    )


def test_an_own_contract_counts_even_if_the_default_is_cheaper(shop):
    shop.contract("own", "20", base="base", groups=["trade"])
    assert (shop.price(**BUYER), shop.price(**BUYER, contract="default")) == ("120.00", "100.00")


def test_an_inactive_base_is_left_out_of_the_chain(shop):
    shop.contract("middle", "-20", base="base", active=False)
    shop.contract("default", base="middle")
    assert shop.price() == "95.00"


def test_extended_sites_inherit_from_their_asset_store(shop):
    shop.contract("plain")
    shop.contract("dearer", "20")
    sites = {"a": "plain", "b": "dearer", "c": None}
    for code, own in sites.items():
        shop.store(code, asset_store="us", default_contract=own)
    assert [shop.price(store=code) for code in sites] == ["100.00", "120.00", "100.00"]


@pytest.mark.parametrize(("base", "in_july"), [(None, "no_active_rule"), ("base", "95.00")])
def test_only_a_base_fills_the_month_between_two_rules(shop, base, in_july):
    shop.contract(
        "default", ("0", period("2030-01-01", "2030-06-30")), ("-20", period("2030-08-01")), base=base
    )
    moments = ("2030-06-30T23:30", "2030-07-15", "2030-08-01T00:00")
    assert [shop.price(at=at) for at in moments] == ["100.00", in_july, "80.00"]


@pytest.mark.parametrize(
    ("catalog_filter", "held"),
    [
        ({"include_categories": ["tools"]}, {"P", "DRILL", "V"}),
        ({"include_categories": ["tools"], "exclude_categories": ["drills"]}, {"P"}),
        ({"exclude_categories": ["tools"]}, {"RED"}),
        ({"exclude_categories": ["tools"], "include_skus": ["DRILL"]}, {"DRILL", "V"}),
        ({"exclude_skus": ["DRILL"], "include_skus": ["V"]}, {"V"}),
    ],
)
def test_the_most_specific_mention_in_an_inherited_filter_decides(shop, catalog_filter, held):
    shop.contract("base", "-5", filter=catalog_filter)
    shop.contract("default", "0", base="base")
    skus = [*CATEGORIES, "V"]
    assert [shop.price(sku=sku) for sku in skus] == [
        "100.00" if sku in held else "not_in_contract" for sku in skus
    ]


def test_of_several_contracts_the_lowest_that_holds_the_product_wins(shop):
    shop.contract("deep", "-20", accounts=["acme"], filter={"include_skus": ["P"]})
    shop.contract("wide", "-10", groups=["trade"], filter={"include_categories": ["tools"]})
    assert [shop.price(sku=sku, **BUYER) for sku in CATEGORIES] == ["80.00", "90.00", "100.00"]
    assert shop.price(sku="RED", contract="deep", **BUYER) == "not_in_contract"


def test_contracts_compete_at_each_quantity_and_an_entered_price_under_any_stops_conversion(shop):
    shop.price_list("bulk", "10:70")
    shop.offer("bulk", "5:60", currency="EUR")
    shop.rule("bulk", get_price("bulk"))
    shop.contract("one", "-10", accounts=["acme"])
    shop.contract("two", "bulk", groups=["trade"])
    shop.rate("EUR", "0.333")
    assert shop.table(**BUYER) == ["1-9:90.00", "10:70.00"]
    assert [shop.charge(quantity, **BUYER).contract for quantity in (9, 10)] == ["one", "two"]
    assert shop.table(currency="EUR", **BUYER) == ["5:60.00"]
    assert shop.table(currency="EUR", contract="one", **BUYER) == ["1:29.97"]
