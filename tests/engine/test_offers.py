"""Which of one list's offers prices a quantity."""

import pytest


def test_a_tier_prices_the_whole_quantity(shop):
    shop.sell("1:7", "11:6", "21:5")
    assert [shop.total(quantity) for quantity in (10, 11, 100)] == ["70.00", "66.00", "500.00"]
    assert shop.table() == ["1-10:7.00", "11-20:6.00", "21:5.00"]


def test_a_maximum_is_inclusive_and_a_missing_range_is_refused(shop):
    shop.sell("1-99:599", "200:499")
    prices = [shop.price(quantity) for quantity in (99, 100, 199, 200)]
    assert prices == ["599.00", "quantity_gap", "quantity_gap", "499.00"]


def test_gaps_below_the_first_tier_and_above_the_last(shop):
    shop.sell("10-500:17")
    assert shop.gaps() == ["1-9", "501"]


def test_precedence_wins_and_then_the_lowest_price(shop):
    shop.sell("1:5")
    shop.offer("l", "1-10:9", "5-10:8", precedence=1)
    assert shop.table() == ["1-4:9.00", "5-10:8.00", "11:5.00"]


@pytest.mark.parametrize(
    ("mode", "rows"), [("lowest", ["1:40.00"]), ("nearest", ["1-99:40.00", "100:400.00"])]
)
def test_a_dearer_tier_wins_only_in_mode_nearest(shop, mode, rows):
    shop.sell("1:40", "100:400", tier_mode=mode)
    assert shop.table() == rows


def test_zero_is_a_price_and_another_currency_has_none(shop):
    shop.sell("1:0")
    assert (shop.price(3), shop.total(3)) == ("0.00", "0.00")
    assert shop.price(currency="EUR") == "no_price"


def test_an_offer_for_a_market_is_for_that_market_alone(shop):
    shop.sell()
    shop.offer("l", "0:10", market="US")
    shop.offer("l", "0:12", market="CA")
    assert [shop.price(market=market) for market in ("US", "CA", "MX")] == ["10.00", "12.00", "no_price"]
