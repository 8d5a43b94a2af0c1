import random
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from contracts.dates import read_moment
from pricing.services.data.price_books import load_price_books
from pricing.services.data.versions import CURRENT
from pricing.services.quoting import LineRequest, quote_lines
from pricing.services.sheets import sheet
from pricing.services.sheets.sheet import SheetRequest, open_sheet
from pricing.services.sheets.validity import Validity
from tests.services.health.random_shops import DAYS, SKUS, RandomShop
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db

SEEDS = range(3)
SHOPPERS = [
    {"store": "us", "at": "2040-01-01", **who}
    for who in ({"account": "a"}, {"account": "b", "currency": "EUR"}, {"customer": "u", "market": "CA"})
]
MOMENTS = [moment for day in DAYS for moment in (read_moment(day), read_moment(day, end=True))]


def products(**request):
    with open_sheet(SheetRequest.read(request)) as opened:
        return list(opened)


def tables(listed):
    return {
        (product.item.sku, prices.unit.code): [tier[:3] for tier in prices.table]
        for product in listed
        for prices in product.units
    }


def check_rows_are_charged(shopper, listed):
    """Each row is quoted alone, at both its ends. What is not listed has no price."""
    [book] = load_price_books([SheetRequest.read(shopper).shopper(CURRENT)], SKUS)
    for sku, unit in ((item.sku, unit) for item in book.items.values() for unit in item.sales_units):
        for low, high, price in listed.get((sku, unit.code), [(unit.first, None, None)]):
            for quantity in (low, high or low * 1000):
                [line] = quote_lines(book, [LineRequest(sku=sku, unit=unit.code, quantity=str(quantity))])
                assert (line["unit_price"] and Decimal(line["unit_price"])) == price


@pytest.mark.parametrize("seed", SEEDS)
def test_each_row_is_what_a_quote_charges_until_the_day_that_the_sheet_says(seed):
    load(**RandomShop(random.Random(seed), plain=seed % 2).setup())
    rows = 0
    for shopper in SHOPPERS:
        with open_sheet(SheetRequest.read(shopper)) as opened:
            validity, listed = Validity(opened), tables(opened)
            for product in opened:
                validity.note(product)
        check_rows_are_charged(shopper, listed)
        later = ((at, tables(products(**{**shopper, "at": at}))) for at in MOMENTS)
        assert validity.until == next((at for at, then in later if not listed.items() <= then.items()), None)
        rows += len(listed)
    assert rows


def test_it_has_the_breaks_that_a_store_hides():
    one_list("1:10")
    steps = [{"do": "get_price", "list": "l"}, {"do": "calculate", "formula": "price + list('extra')"}]
    load(
        price_lists=[{"code": "extra", "offers": offers("1:3", "6:2")}],
        rules=[{"code": "sum", "steps": steps}],
        contracts=[{"code": "all", "rules": [{"rule": "sum"}]}],
        stores=[{"code": "us", "tier_display": "first_list", "default_contract": "all"}],
    )
    assert tables(products()) == {("P", "each"): [(1, 5, 13), (6, None, 12)]}


def test_queries_grow_by_the_batch_and_no_product_is_lost(monkeypatch):
    skus = [f"{letter}{number}" for letter in "aB_" for number in range(4)]
    one_list()
    load(
        products=[{"sku": sku} for sku in skus],
        price_lists=[{"code": "l", "offers": [each for sku in skus for each in offers("1:5", sku=sku)]}],
    )
    counts = []
    for size in (100, 7, 5):
        monkeypatch.setattr(sheet, "BATCH", size)
        with CaptureQueriesContext(connection) as queries:
            assert sorted(product.item.sku for product in products()) == sorted(skus)
        counts.append(len(queries))
    assert [count - counts[0] for count in counts] == [0, 5, 10]
    assert counts[0] <= 25
