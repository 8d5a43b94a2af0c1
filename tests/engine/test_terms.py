"""A contract's net prices and discounts, and a store's list prices."""

from decimal import Decimal

import pytest

from pricing.engine.contracts import Discount
from pricing.engine.quote.tier_table import higher_list_price, tier_list_price
from pricing.engine.terms import clashing_discounts
from tests.engine.shop import period

ACME = {"account": "acme"}
GET = {"do": "get_price", "list": "l"}
UP_20 = {"do": "adjust", "percent": "20"}


@pytest.fixture
def shop(shop):
    """`P` is a drill among the tools and costs 100. Acme has a contract that is still empty."""
    shop.product("P", categories=("drills", "tools"))
    shop.product("V", parent="P", categories=("drills", "tools"))
    shop.sell("1:100")
    shop.price_list("net", "10:61")
    shop.contract("acme", accounts=["acme"])
    return shop


def test_the_most_specific_discount_counts_alone(shop):
    prices = []
    for percent, mention in [
        ("30", {}),
        ("20", {"category": "tools"}),
        ("12", {"category": "drills"}),
        ("5", {"sku": "P"}),
        ("0", {"sku": "V"}),
    ]:
        shop.discount("acme", percent, **mention)
        prices.append(shop.price(1, "V", **ACME))
    assert prices == ["70.00", "80.00", "88.00", "95.00", "100.00"]
    assert shop.price() == "100.00"


def test_a_net_price_is_final_even_where_the_discount_would_be_lower(shop):
    shop.contract("acme", accounts=["acme"], net_prices="net")
    shop.discount("acme", "50")
    assert shop.table(**ACME) == ["1-9:50.00", "10:61.00"]


def test_net_prices_end_with_the_contract_and_need_their_list_to_run(shop):
    shop.contract("acme", accounts=["acme"], net_prices="net", period=period(until="2030-06-30"))
    assert [shop.price(10, at=day, **ACME) for day in ("2030-06-30", "2030-07-01")] == ["61.00", "100.00"]
    shop.price_list("net", "10:61", active=False)
    assert shop.price(10, **ACME) == "100.00"


def test_minimums_make_tiers_and_periods_count(shop):
    shop.discount("acme", "5")
    shop.discount("acme", "10", 25, sku="P")
    shop.discount("acme", "15", 100, sku="P", until="2030-06-30")
    assert shop.table(**ACME) == ["1-24:95.00", "25-99:90.00", "100:85.00"]
    assert shop.table(at="2030-07-01", **ACME) == ["1-24:95.00", "25:90.00"]


def test_a_minimum_is_in_the_default_unit_and_a_unit_with_no_size_reaches_none(shop):
    shop.product("P", units=("each", "box", "kit"), sizes={"box": "10"})
    shop.offer("l", "1:500", unit="kit")
    shop.discount("acme", "5")
    shop.discount("acme", "10", 25)
    assert shop.table(unit="box", **ACME) == ["1-2:950.00", "3:900.00"]
    assert shop.table(unit="kit", **ACME) == ["1:475.00"]


def test_a_pooled_quantity_reaches_a_minimum(shop):
    shop.store("us", pooling="variants")
    shop.discount("acme", "10", 20)
    assert shop.cart("12 P", "8 V", **ACME) == ["90.00 at 20", "90.00 at 20"]


def test_the_mention_decides_before_the_chain_and_the_chain_before_the_minimum(shop):
    shop.price_list("own", "20-29:70")
    shop.contract("frame", net_prices="net")
    shop.discount("frame", "12", category="tools")
    shop.discount("frame", "40", 5, category="tools")
    shop.contract("acme", accounts=["acme"], base="frame", net_prices="own")
    shop.discount("acme", "5")
    assert shop.table(**ACME) == ["1-4:88.00", "5-9:60.00", "10-19:61.00", "20-29:70.00", "30:61.00"]
    shop.discount("acme", "1", category="tools")
    assert shop.table(**ACME)[0] == "1-9:99.00"


def test_a_base_that_has_ended_gives_no_terms(shop):
    shop.contract("frame", net_prices="net", period=period(until="2030-06-30"))
    shop.contract("acme", accounts=["acme"], base="frame")
    assert [shop.price(10, at=day, **ACME) for day in ("2030-06-30", "2030-07-01")] == ["61.00", "100.00"]


def test_a_discount_comes_off_the_rule_and_is_rounded_once(shop):
    shop.sell("1:1.04")
    shop.rule("up", GET, UP_20)
    shop.contract("acme", "up", accounts=["acme"])
    shop.discount("acme", "10")
    assert shop.price(**ACME) == "1.12"  # 1.248 less 10%, where 1.25 less 10% would be 1.13.


def test_a_contract_with_only_terms_goes_on_into_the_default(shop):
    shop.rule("up", GET, UP_20)
    shop.contract("default", "up", filter={"exclude_skus": ["V"]})
    shop.store("us", default_contract="default")
    assert shop.price(**ACME) == "no_active_rule"
    shop.discount("acme", "10")
    assert [shop.price(1, sku, **ACME) for sku in "PV"] == ["108.00", "not_in_contract"]
    shop.discount("default", "25", category="tools")
    assert shop.price(**ACME) == "90.00"


def test_between_two_rules_only_the_net_prices_are_left(shop):
    shop.sell_by(GET)
    shop.contract("acme", ("main", period(until="2029-12-31")), accounts=["acme"], net_prices="net")
    shop.discount("acme", "10")
    assert [shop.price(quantity, **ACME) for quantity in (9, 10)] == ["no_active_rule", "61.00"]


def test_the_lowest_of_two_contracts_wins(shop):
    shop.contract("acme", accounts=["acme"], net_prices="net")
    shop.contract("trade", groups=["trade"])
    shop.discount("trade", "20")
    assert shop.table(group="trade", **ACME) == ["1-9:80.00", "10:61.00"]


def test_a_list_converts_as_net_prices_and_not_otherwise(shop):
    shop.rate("EUR", "0.9")
    shop.offer("l", "1:95", currency="EUR")
    shop.assign("net", "l")
    shop.contract("acme", accounts=["acme"], net_prices="net")
    assert shop.table(currency="EUR", **ACME) == ["1-9:95.00", "10:54.90"]
    assert shop.charge(10, currency="EUR", **ACME).converted
    assert shop.table(currency="EUR") == ["1:95.00"]


def test_a_converted_net_price_does_not_shut_out_the_other_quantities(shop):
    shop.rate("EUR", "0.9")
    shop.contract("acme", accounts=["acme"], net_prices="net")
    assert shop.table(currency="EUR", **ACME) == ["1-9:90.00", "10:54.90"]


def test_a_store_that_shows_only_the_first_list_hides_no_break_of_a_deal(shop):
    shop.store("us", first_list_display=True)
    shop.contract("acme", accounts=["acme"], net_prices="net")
    shop.discount("acme", "10", 5)
    assert shop.table(**ACME) == ["1-4:100.00", "5-9:90.00", "10:61.00"]


def test_why_this_price_tells_the_terms(shop):
    shop.contract("frame", net_prices="net")
    shop.discount("frame", "12", category="tools")
    shop.contract("acme", accounts=["acme"], base="frame")
    shop.discount("acme", "15", 8, sku="P")
    why = shop.explain(1, **ACME)
    assert why.summary == (
        "$88.00 under contract “acme”, from list “l”, with 12% off category tools (inherited from “frame”)."
    )
    assert [(step.price, step.note) for step in why.contracts[0].steps] == [
        (None, "It has none for this product and quantity."),
        ("100.00", ""),
        ("88.00", "Not reached: 15% off product P for 8 or more."),
    ]
    why = shop.explain(10, **ACME)
    assert (
        why.summary == "$61.00 under contract “acme”, a net price from list “net” (inherited from “frame”)."
    )
    assert [(each.code, each.used) for each in why.lists] == [("net", True)]


def test_a_list_price_is_given_where_it_is_higher_and_adds_no_break(shop):
    shop.price_list("msrp", "1:120", "5:110", "20:50")
    shop.store("us", list_prices="msrp")
    shop.contract("acme", accounts=["acme"], net_prices="net")
    pricer = shop.pricer(**ACME)
    higher = [
        higher_list_price(pricer, pricer.price(each).amount, each) for each in map(Decimal, (1, 10, 20))
    ]
    assert higher == [120, 110, None]
    assert [part.min for part in pricer.ranges()] == [1, 10]
    assert [tier_list_price(pricer, tier) for tier in pricer.table] == [None, None]
    shop.price_list("msrp", "1:120", "10:110")
    assert [tier_list_price(shop.pricer(**ACME), tier) for tier in pricer.table] == [120, 110]


def test_a_list_price_is_converted_only_along_with_the_price(shop):
    shop.rate("EUR", "0.9")
    shop.price_list("msrp", "1:120")
    shop.store("us", list_prices="msrp")
    assert shop.pricer(currency="EUR").list_price(Decimal(1)) == 108
    shop.offer("l", "1:95", currency="EUR")
    assert shop.pricer(currency="EUR").list_price(Decimal(1)) is None


def test_discounts_clash_only_for_the_same_thing_minimum_and_time():
    five = Discount(Decimal(5), category="tools", period=period(until="2030-06-30"))
    others = [
        five._replace(period=period("2030-07-01")),
        five._replace(min_quantity=Decimal(10)),
        five._replace(category=None, sku="tools"),
        five._replace(period=period("2030-06-30", "2030-06-30")),
    ]
    assert clashing_discounts([five, *others]) == [(0, 4)]
