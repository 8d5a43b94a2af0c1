from decimal import Decimal
from fractions import Fraction

import pytest

from pricing.engine.margins import is_under, margin, show_margin, unit_cost


@pytest.mark.parametrize(
    ("price", "cost", "shown"),
    [
        ("10", "8", "20.0%"),
        ("3", "1", "66.7%"),
        ("8", "8", "0.0%"),
        ("8", "10", "−25.0%"),
        ("100", "100.01", "−0.01%"),
        ("100", "90.03", "9.97%"),
        ("100", "90", "10.0%"),
        ("5", "0", "100.0%"),
        ("0", "8", ""),
    ],
)
def test_a_margin_is_never_shown_on_the_wrong_side_of_zero_or_the_least(price, cost, shown):
    assert show_margin(margin(Decimal(price), Decimal(cost)), Decimal(10)) == shown


@pytest.mark.parametrize(
    ("price", "cost", "under"),
    [(100, 90, False), (100, 91, True), (0, 1, True), (0, 0, False), (None, 1, False), (1, None, False)],
)
def test_what_is_under_ten_percent(price, cost, under):
    assert is_under(price, cost, Decimal(10)) is under


def test_a_cost_is_converted_by_unit_size_and_rate_and_not_rounded(shop):
    shop.product("P", units=("each", "box"), sizes={"box": 12})
    shop.sell("1:1.00")
    assert unit_cost(shop.pricer(), Decimal(1)) is None
    shop.price_list("costs", "1-119:0.61", "120-999:0.50")
    shop.settings(cost_list="costs")
    shop.rate("EUR", "0.93")
    assert unit_cost(shop.pricer(), Decimal(1)) == Fraction("0.61")
    assert unit_cost(shop.pricer(), Decimal(1000)) is None
    assert unit_cost(shop.pricer(unit="box"), Decimal(10)) == 6
    assert unit_cost(shop.pricer(unit="box", currency="EUR"), Decimal(1)) == Fraction("6.8076")


def test_costs_in_a_suppliers_currency_convert_though_their_list_does_not(shop):
    shop.sell("1:10")
    shop.price_list("costs")
    shop.offer("costs", "1:7.20", currency="EUR")
    shop.settings(cost_list="costs")
    shop.rate("EUR", "0.9")
    shop.rate("CAD", "1.5")
    assert unit_cost(shop.pricer(), Decimal(1)) == 8
    assert unit_cost(shop.pricer(currency="CAD"), Decimal(1)) == 12
