"""All that is stored of an offer reaches a quote."""

import pytest

from tests.shop import load, offers, one_list, price, table

pytestmark = pytest.mark.django_db


def test_quantities_and_precedence():
    one_list()
    own = offers("1:5") + offers("1-10:9", "5-10:8", precedence=1)
    load(price_lists=[{"code": "l", "offers": own}])
    assert table() == ["1-4:9.00", "5-10:8.00", "11:5.00"]


def test_the_lists_tier_mode():
    one_list("1:40", "100:400", tier_mode="nearest")
    assert table() == ["1-99:40.00", "100:400.00"]


def test_fractional_quantities():
    one_list("0.5:9", "0.75:8", product={"units": ["kg"]})
    assert table() == ["0.5-0.749:9.00", "0.75:8.00"]


@pytest.mark.parametrize("amount", ["999999.999999999", "0.000000001", "123456789012345.00", "0.10"])
def test_a_price_comes_back_from_the_database_exactly(amount):
    one_list(f"1:{amount}")
    assert load(price_lists=[{"code": "l", "offers": offers(f"1:{amount}")}]) == []
    assert price() == amount


def test_an_end_date_is_a_whole_local_day():
    one_list()
    own = offers("1:10", valid_until="2030-06-14") + offers("1:11", valid_from="2030-06-15")
    load(price_lists=[{"code": "l", "offers": own}])
    assert price(at="2030-06-15T03:59:59Z") == "10.00"
    assert price(at="2030-06-15T04:00:00Z") == "11.00"
