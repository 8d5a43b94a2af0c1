from decimal import Decimal

import pytest

from catalog.numbers import digits_fault
from pricing.engine.money import line_total, show_money
from pricing.engine.quantities import make_sales_unit, show_range


@pytest.mark.parametrize(
    ("price", "quantity", "currency", "total"),
    [
        ("0.5292", "500", "USD", "264.60"),
        ("0.005", "1", "USD", "0.01"),
        ("10.5", "3", "JPY", "32"),
        ("1.2345", "1", "KWD", "1.235"),
        ("999999999999999", "999999999999999", "USD", "999999999999998000000000000001.00"),
    ],
)
def test_a_line_is_rounded_half_up_to_its_currency(price, quantity, currency, total):
    assert str(line_total(Decimal(price), Decimal(quantity), currency)) == total


@pytest.mark.parametrize(
    ("amount", "currency", "shown"),
    [
        ("7.000000000", "USD", "$7.00"),
        ("1234.5", "EUR", "€1,234.50"),
        ("1E-9", "USD", "$0.000000001"),
        ("1090", "JPY", "¥1,090"),
        ("-2", "CHF", "−CHF\N{NO-BREAK SPACE}2.00"),
    ],
)
def test_money_is_shown_unrounded(amount, currency, shown):
    assert show_money(Decimal(amount), currency) == shown


@pytest.mark.parametrize(
    ("number", "fault"),
    [
        ("999999.999999999", None),
        ("7.0000000000000000000", None),
        ("0.0000000001", "has more than 9 decimals"),
        ("1234567.123456789", "has more than 15 significant digits"),
        ("1E+999999", "has more than 15 digits"),
        ("NaN", "is not a number"),
    ],
)
def test_digits_that_cannot_be_stored_are_named(number, fault):
    assert digits_fault(Decimal(number)) == fault


@pytest.mark.parametrize(
    ("quantity", "fault"),
    [
        ("60", None),
        ("40", "The smallest quantity that can be ordered is 60."),
        ("1190", "This is sold in steps of 20: order 1,180 or 1,200."),
        ("60." + "0" * 100 + "1", "This is sold in steps of 20: order 60 or 80."),
        ("1E+50", "The quantity has more than 15 digits."),
    ],
)
def test_a_bad_quantity_names_the_nearest_good_ones(quantity, fault):
    assert make_sales_unit("each", 0, Decimal(50), Decimal(20)).fault(Decimal(quantity)) == fault


def test_ranges_read_as_people_say_them():
    ranges = [(1, 5), (7, 7), (2100, None), (0, 9)]
    shown = [show_range(Decimal(low), high and Decimal(high)) for low, high in ranges]
    assert shown == ["1–5", "7", "2,100 or more", "up to 9"]
