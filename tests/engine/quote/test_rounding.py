"""The one rounding of a computed price."""

import pytest

from tests.steps import adjust, calculate, get_price, round_to


@pytest.mark.parametrize(
    ("entered", "percent", "charged"),
    [
        ("0.0200", "-20", "0.016"),
        ("0.01", "-55", "0.0045"),
        ("0.99", "-5", "0.94"),
        ("16.50", "25", "20.63"),
        ("0.5292", "-5", "0.5027"),
        ("0.021", "25", "0.0263"),
        ("0.10", "-33.33", "0.067"),
        ("1", "0.499", "1.00"),
        ("1", "0.5", "1.01"),
        ("1", "-0.5", "0.995"),
        ("0.000000002", "-25", "0.000000002"),
        ("0.000000001", "-99", "0.000000001"),
        ("5", "-100", "0.00"),
    ],
)
def test_as_few_more_decimals_are_kept_as_hold_it_within_half_a_percent(shop, entered, percent, charged):
    shop.sell(f"1:{entered}")
    shop.sell_by(get_price("l"), adjust(percent))
    assert shop.price() == charged


def test_a_move_of_exactly_half_a_percent_is_allowed(shop):
    shop.sell("1:2")
    shop.sell_by(get_price("l"), calculate("price / 2.01"))
    assert shop.price() == "1.00"


@pytest.mark.parametrize(("entered", "charged"), [("3", "2.7"), ("95", "85.5"), ("115", "104")])
def test_yen_keep_a_decimal_only_under_a_hundred(shop, entered, charged):
    shop.store("us", currency="JPY")
    shop.sell()
    shop.offer("l", f"1:{entered}", currency="JPY")
    shop.sell_by(get_price("l"), adjust("-10"))
    assert shop.price() == charged


def test_a_converted_price_keeps_its_size(shop):
    shop.store("us", currency="JPY")
    shop.rate("USD", "0.0065", base="JPY")
    shop.sell()
    shop.offer("l", "1:2", currency="JPY")
    assert (shop.price(currency="USD"), shop.total(10_000, currency="USD")) == ("0.013", "130.00")


def test_a_round_step_gives_whole_cents(shop):
    shop.sell("1:0.02")
    shop.sell_by(get_price("l"), adjust("-20"), round_to(step="0.01"))
    assert (shop.price(), shop.explain().rounding) == ("0.02", None)


@pytest.mark.parametrize(("per", "charged"), [(1, "4.23"), (10, "4.233"), (100, "4.2328"), (1000, "4.2328")])
def test_a_product_that_is_priced_per_many_keeps_that_many_more_decimals(shop, per, charged):
    shop.product("P", price_per=per)
    shop.sell("1:4.81")
    shop.sell_by(get_price("l"), adjust("-12"))
    assert shop.price() == charged


def test_a_price_per_100_still_keeps_finer_offers_and_half_a_percent(shop):
    shop.product("P", price_per=100)
    shop.sell("1:0.48123", "10:0.0001")
    shop.sell_by(get_price("l"), adjust("-12"))
    assert shop.table() == ["1-9:0.42348", "10:0.000088"]


def test_the_boxs_own_price_is_not_per_100(shop):
    shop.product("P", units=["each", "box"], sizes={"box": 50}, price_per=100)
    shop.sell()
    shop.offer("l", "1:24.05", unit="box")
    shop.sell_by(get_price("l"), adjust("-12"))
    assert (shop.price(unit="box"), shop.price(50)) == ("21.16", "0.4233")


@pytest.mark.parametrize(
    ("entered", "per", "line"),
    [
        ("10", 1, None),
        ("16.51", 1, "$13.208 is rounded to $13.21."),
        ("0.02", 1, "$0.016 is not rounded, since $0.02 would be more than 0.5% off."),
        ("0.021", 1, "$0.0168 is not rounded, since $0.017 would be more than 0.5% off."),
        ("4.81", 100, "$3.848 is not rounded: a product that is priced per 100 keeps 4 decimals."),
    ],
)
def test_the_explanation_has_a_line_for_the_rounding(shop, entered, per, line):
    shop.product("P", price_per=per)
    shop.sell(f"1:{entered}")
    shop.sell_by(get_price("l"), adjust("-20"))
    assert shop.explain().rounding == line


def test_the_explanation_marks_an_amount_that_has_no_end(shop):
    shop.sell("1:0.10")
    shop.sell_by(get_price("l"), calculate("price / 3"))
    assert shop.explain().rounding == (
        "$0.033333333… is rounded to $0.0333, since $0.03 would be more than 0.5% off."
    )
