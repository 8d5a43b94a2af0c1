from decimal import Decimal

import pytest

from pricing.models import Rate
from tests.catalog.screens import address, preview, submit, upload
from tests.shop import load, one_list, price

pytestmark = pytest.mark.django_db


def test_a_rate_from_the_form_converts_prices(admin_client):
    one_list("1:10")
    typed = {"currency": "EUR", "rate": "0.9", "valid_from": "2030-01-01"}
    submit(admin_client, address(Rate, "add"), typed)
    assert price(currency="EUR", at="2030-01-01") == "9.00"
    assert "already exists" in submit(admin_client, address(Rate, "add"), typed).text


def test_a_row_is_matched_on_both_currencies_and_the_start(admin_client):
    starts = [("CAD", None), ("EUR", None), ("EUR", "2030-01-01")]
    load(rates=[{"base": "USD", "currency": code, "rate": "1", "from": start} for code, start in starts])
    file = "base,currency,rate,from\nusd,eur,0.8,2030-01-01\nUSD,EUR,0.9,\nUSD,EUR,0.7,2031-01-01\n"
    assert upload(admin_client, Rate, file) == "1 added, 2 changed, 0 unchanged."
    assert [f"{each.currency} {each.rate}" for each in Rate.objects.all()] == [
        "CAD 1",
        "EUR 0.7",
        "EUR 0.8",
        "EUR 0.9",
    ]


def test_a_long_rate_is_rounded_with_a_warning(admin_client):
    file = "base,currency,rate\nUSD,EUR,0.921658986175115\n"
    assert "rounded to 9 decimals" in preview(admin_client, Rate, file).text
    upload(admin_client, Rate, file)
    assert Rate.objects.get().rate == Decimal("0.921658986")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("USD,EUR,NaN", "not a number"),
        ("USD,EUR,", "cannot be blank"),
        ("USD,EUR,0", "above zero"),
        ("USD,USD,1", "two different currencies"),
        ("USD,Euros,1", "not a currency code"),
        (",EUR,1", "cannot be blank"),
    ],
)
def test_a_bad_rate_is_refused(admin_client, row, cause):
    assert cause in upload(admin_client, Rate, f"base,currency,rate\nUSD,CAD,1.3\n{row}\n")[0][2]
    assert not Rate.objects.exists()
