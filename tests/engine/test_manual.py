"""The examples with numbers in docs/pricing.md, in its order."""

import pytest

from tests.engine.shop import period
from tests.steps import COMBINED, adjust, branch, calculate, get_price, nest, round_to

ACME = {"account": "acme"}


def sell_alike(shop, price, **categories):
    """Everyone gets these SKUs at one price. Each is in its categories, the deepest first."""
    shop.sell()
    for sku, own in categories.items():
        shop.product(sku, categories=own)
        shop.offer("l", f"1:{price}", sku=sku)


def test_the_stages(shop):
    shop.product("P", categories=("tools",))
    shop.sell("1:110", "10:99.99")
    shop.contract("deal", accounts=["acme"])
    shop.discount("deal", 12, category="tools")
    assert (shop.price(10, **ACME), shop.total(10, **ACME)) == ("87.99", "879.90")


def test_sellable_quantities(shop):
    shop.product("P", min_order=10, increment=5)
    shop.sell("1:1")
    assert [each for each in range(1, 21) if shop.price(each) != "bad_quantity"] == [10, 15, 20]


def test_the_cheaper_contract_wins(shop):
    shop.sell("1:100")
    for code, percent, minimum in (("all", 10, 0), ("volume", 15, 50)):
        shop.contract(code, accounts=["acme"])
        shop.discount(code, percent, minimum)
    assert shop.table(**ACME) == ["1-49:90.00", "50:85.00"]


def test_a_base_fills_the_time_between_rules(shop):
    shop.rule("usual", calculate("100"))
    shop.rule("march", calculate("80"))
    shop.contract("base", "usual")
    shop.contract("deal", ("march", period("2030-03-01", "2030-03-31")), base="base", accounts=["acme"])
    assert [shop.price(at=day, **ACME) for day in ("2030-03-31", "2030-04-01")] == ["80.00", "100.00"]


def test_a_catalog_filter(shop):
    saws = ("saws", "tools")
    sell_alike(shop, 100, DRILL=("tools",), HACKSAW=saws, JIGSAW=saws, PAINT=())
    mentions = {"include_categories": ["tools"], "exclude_categories": ["saws"], "include_skus": ["HACKSAW"]}
    shop.contract("deal", accounts=["acme"], filter=mentions)
    shop.discount("deal", 10)
    prices = [shop.price(1, sku, contract="deal", **ACME) for sku in ("DRILL", "HACKSAW", "JIGSAW", "PAINT")]
    assert prices == ["90.00", "90.00", "not_in_contract", "not_in_contract"]


def test_terms(shop):
    sell_alike(shop, 100, DRILL=("tools",), PAINT=())
    shop.price_list("net")
    shop.offer("net", "10:61", sku="DRILL")
    shop.contract("deal", accounts=["acme"], net_prices="net")
    shop.discount("deal", 5)
    shop.discount("deal", 12, category="tools")
    assert shop.table("DRILL", **ACME) == ["1-9:88.00", "10:61.00"]
    assert shop.price(1, "PAINT", **ACME) == "95.00"
    shop.contract("heir", base="deal", accounts=["other"])
    shop.discount("heir", 20)
    assert shop.price(1, "DRILL", account="other") == "88.00"


@pytest.mark.parametrize(
    ("steps", "price"),
    [
        ([get_price("costs"), adjust(30), round_to(ending="0.99")], "9.99"),
        ([get_price("costs")], "7.00"),
        ([COMBINED], "12.00"),
        ([adjust(-15)], "8.50"),
        ([calculate("max(price - 4, list('costs'))")], "7.00"),
        ([round_to(step="3", mode="up")], "12.00"),
        ([round_to(ending="0.99")], "10.99"),
        ([nest("plus-two")], "12.00"),
        ([branch(({"groups": ["trade"]}, adjust(-5)))], "9.50"),
        ([branch(({"groups": ["retail"]}, adjust(-5)))], "10.00"),
        ([{"do": "choose", "pick": "lowest", "rules": ["plus-two", "less"]}], "8.50"),
        ([COMBINED, round_to(ending="0.99")], "12.99"),
        ([COMBINED, round_to(ending="9.99")], "19.99"),
    ],
)
def test_steps_from_a_price_of_ten(shop, steps, price):
    shop.sell("1:12")
    shop.price_list("costs", "1:7")
    shop.rule("plus-two", calculate("price + 2"))
    shop.rule("less", adjust(-15))
    shop.sell_by(calculate("10"), *steps)
    assert shop.price(group="trade") == price


def test_combining_lists(shop):
    shop.price_list("acme", "1:8")
    shop.price_list("standard", "1:10", "10:9", "50:7")
    shop.price_list("sale", "1:7.50", promotion=True)
    shop.assign("acme", "standard")
    assert shop.table() == ["1-49:8.00", "50:7.00"]
    shop.assign("acme", "standard", unmerged=["acme"])
    assert shop.table() == ["1:8.00"]
    shop.assign("acme", "standard", "sale")
    assert shop.table() == ["1-49:7.50", "50:7.00"]
    shop.assign("acme", "standard")
    shop.price_list("acme", "1:11")
    assert shop.price() == "11.00"
    shop.settings(combining="lowest")
    assert shop.price() == "10.00"


@pytest.mark.parametrize(("tier_mode", "price"), [("lowest", "10.00"), ("nearest", "12.00")])
def test_tier_modes_and_precedence(shop, tier_mode, price):
    shop.sell("1:10", "100:12", tier_mode=tier_mode)
    assert shop.price(100) == price
    shop.offer("l", "1:11", precedence=1)
    assert shop.price(100) == "11.00"


def test_a_parent_fills_no_gap(shop):
    shop.sell("1:10")
    shop.product("XL", parent="P")
    shop.offer("l", "10:12", sku="XL")
    assert shop.gaps("XL") == ["1-9"]


def test_an_accounts_piece_price_reaches_its_boxes(shop):
    shop.product("P", units=("each", "box"), sizes={"box": 100})
    shop.price_list("standard")
    shop.offer("standard", "1:60", unit="box")
    shop.price_list("acme", "1:0.50")
    shop.assign("acme", "standard")
    assert shop.table(unit="box") == ["1:50.00"]


def test_a_rate_in_reverse(shop):
    shop.sell("1:10")
    shop.rate("USD", "1.25", base="EUR")
    assert shop.price(currency="EUR") == "8.00"


@pytest.mark.parametrize(("convert", "price"), [(True, "7.20"), (False, "9.50")])
def test_a_list_that_converts(shop, convert, price):
    shop.rate("EUR", "0.9")
    shop.price_list("standard")
    shop.offer("standard", "1:9.50", currency="EUR")
    shop.price_list("acme", "1:8", convert=convert)
    shop.assign("acme", "standard")
    assert shop.price(currency="EUR") == price


@pytest.mark.parametrize(
    ("pooling", "price"), [("line", "12.00"), ("product", "12.00"), ("variants", "11.00 at 20")]
)
def test_pooling(shop, pooling, price):
    shop.store("us", pooling=pooling)
    shop.sell("1:12", "20:11")
    for size in ("S", "XL"):
        shop.product(size, parent="P")
    assert shop.cart("12 S", "8 XL") == [price, price]


def test_a_table_has_every_lists_breaks(shop):
    shop.price_list("first", "1:7", "11:6", "21:5")
    shop.price_list("second", "1:3", "6:2", "16:1")
    shop.sell_by(get_price("first"), calculate("price + list('second')"))
    assert shop.table() == ["1-5:10.00", "6-10:9.00", "11-15:8.00", "16-20:7.00", "21:6.00"]
