"""Prices in one of a product's units, from offers in another."""

import pytest

from tests.steps import adjust, calculate, get_price


@pytest.fixture(autouse=True)
def _boxed(shop):
    shop.product("P", units=["each", "box", "pallet", "bag"], sizes={"box": 100, "pallet": 4000})


def test_a_box_is_priced_as_its_pieces(shop):
    shop.sell("1:0.68", "450:0.5292")
    assert shop.table(unit="box") == ["1-4:68.00", "5:52.92"]
    assert shop.table(unit="pallet") == ["1:2116.80"]
    assert not shop.charge(unit="box").converted


def test_a_box_keeps_the_decimals_of_its_piece_price(shop):
    shop.sell("1:0.0979")
    shop.sell_by(get_price("l"), adjust("-4"))
    assert shop.price(unit="box") == "9.3984"


def test_a_tier_runs_up_to_the_next_sellable_quantity_after_its_maximum(shop):
    shop.sell()
    shop.offer("l", "0-4:60", "5-7.5:50", unit="box")
    assert (shop.table(), shop.gaps()) == (["100-499:0.60", "500-799:0.50"], ["1-99", "800"])


def test_a_tier_starts_at_its_first_sellable_quantity_in_its_own_unit(shop):
    shop.product("P", units=["each", "box"], sizes={"box": 100}, min_order=120, increment=30)
    shop.sell("1:0.68", "400:0.60")
    assert shop.table() == ["120-390:0.68", "420:0.60"]
    assert (shop.table(unit="box"), shop.gaps(unit="box")) == (["2-4:68.00", "5:60.00"], ["1-1"])


def test_a_list_gives_the_asked_unit_or_else_the_first_that_it_can_convert(shop):
    shop.sell()
    prices = []
    for unit, price in (("bag", "1"), ("pallet", "2000"), ("each", "0.68"), ("box", "59")):
        shop.offer("l", f"1:{price}", unit=unit)
        prices.append(shop.price(40, unit="box"))
    assert prices == ["no_price", "50.00", "68.00", "59.00"]


def test_a_list_does_not_fill_a_gap_from_another_unit(shop):
    shop.sell("1:0.68")
    shop.offer("l", "5:59", unit="box")
    assert (shop.gaps(unit="box"), shop.price(500)) == (["1-4"], "0.68")


def test_a_box_price_that_is_not_live_hides_no_piece_price(shop):
    shop.sell("1:0.68")
    shop.offer("l", "1:59", unit="box", audience="group:trade")
    assert (shop.price(unit="box"), shop.price(unit="box", group="trade")) == ("68.00", "59.00")


def test_a_unit_with_no_size_is_not_converted(shop):
    shop.sell("1:0.68")
    assert shop.price(unit="bag") == "no_price"


def test_weights_convert_exactly(shop):
    shop.product("P", units=["kg", "lb"], sizes={"lb": "0.45359237"})
    shop.sell()
    shop.offer("l", "1:100", "10:90", unit="lb")
    assert shop.table() == ["0.454-4.535:220.46", "4.536:198.42"]
    shop.sell("0:100", "5:90")
    assert shop.table(unit="lb") == ["0.003-11.023:45.36", "11.024:40.82"]


def test_an_accounts_piece_price_reaches_its_boxes(shop):
    shop.price_list("own", "1:0.50")
    shop.price_list("standard", "1:0.68")
    shop.offer("standard", "1:59", "10:45", unit="box")
    shop.assign("standard")
    shop.assign("own", account="acme")
    assert shop.table(unit="box", account="acme") == ["1-9:50.00", "10:45.00"]


def test_a_lower_lists_break_inside_the_first_box_counts_for_it(shop):
    shop.price_list("promotion", "1:0.80")
    shop.price_list("standard", "1:1", "50:0.70")
    shop.assign("promotion", "standard")
    assert (shop.price(100), shop.price(unit="box")) == ("0.70", "70.00")


def test_a_variants_own_piece_price_comes_before_its_parents_box_price(shop):
    shop.product("XL", units=["each", "box"], sizes={"box": 100}, parent="P")
    shop.sell()
    shop.offer("l", "1:59", unit="box")
    assert shop.price(sku="XL", unit="box") == "59.00"
    shop.offer("l", "1:0.90", sku="XL")
    assert shop.price(sku="XL", unit="box") == "90.00"


def test_a_rule_works_on_the_price_of_the_asked_unit(shop):
    shop.sell("1:0.68")
    shop.sell_by(get_price("l"), adjust("-12"))
    assert (shop.price(), shop.price(unit="box")) == ("0.60", "59.84")
    shop.sell_by(get_price("l"), calculate("price + 2"))
    assert (shop.price(), shop.price(unit="box")) == ("2.68", "70.00")


def test_sizes_at_the_limits_of_a_number_are_priced(shop):
    sizes = {"box": "999999999999999", "bag": "0.000000001"}
    shop.product("P", units=["each", "box", "bag"], sizes=sizes)
    shop.sell("1:2", "999999999999999:1")
    assert shop.table(unit="box") == ["1:999999999999999.00"]
    assert shop.table(unit="bag") == ["1000000000:0.000000002"]


def test_the_explanation_has_a_line_for_each_conversion(shop):
    shop.rate("EUR", "0.9")
    shop.rate("CAD", "1.4")
    shop.sell(convert=True)
    shop.offer("l", "1-39:54", "40:45", unit="box", currency="EUR")
    why = shop.explain(unit="pallet", currency="CAD")
    assert why.conversions == [
        "In list “l”, €45.00 for 1 box is €1,800.00 for 1 pallet, "
        "as 1 box is 100 each and 1 pallet is 4,000 each.",
        "List “l” converts: €1,800.00 is $2,000.00, at 1 USD = 0.9 EUR in reverse.",
        "The price is worked out in USD: $2,000.00 is CA$2,800.00, at 1 USD = 1.4 CAD.",
    ]
    assert [offer.reason for offer in why.lists[0].offers] == ["It does not cover 1 pallet.", ""]
