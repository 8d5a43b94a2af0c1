from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from pricing.models import ChangeSet, Offer, PriceList, Rate
from tests.shop import entered, load, offers, one_list, price

pytestmark = pytest.mark.django_db
TO_CANADA = ("l", "--to", "ca", "--currency", "cad")


@pytest.fixture(autouse=True)
def _shop():
    one_list("1:7", "10:0.5292")
    rates = [{"rate": "1.35"}, {"rate": "2", "from": "2090-01-01"}]
    load(price_lists=[{"code": "ca"}], rates=[{"base": "USD", "currency": "CAD", **rate} for rate in rates])


def copy(*arguments):
    call_command("copy_prices", *arguments, stdout=(output := StringIO()))
    return output.getvalue()


def test_running_it_twice_changes_nothing():
    assert "is applied: 2 added" in copy(*TO_CANADA)
    assert entered("ca") == ["1:9.45", "10:0.7144"]
    assert "1 USD = 1.35 CAD" in ChangeSet.objects.first().reason
    assert copy(*TO_CANADA) == "There is nothing to change.\n"
    assert ChangeSet.objects.filter(source="bulk").count() == 1


def test_it_follows_the_rate_within_one_list():
    copy("l", "--currency", "CAD", "--ending", "0.99")
    Rate.objects.update(rate="1.5")
    assert "0 added, 1 changed" in copy("l", "--currency", "CAD", "--ending", "0.99")
    assert (price(currency="CAD"), price()) == ("10.99", "7.00")


def test_a_rate_is_used_in_reverse_exactly():
    load(rates=[{"base": "EUR", "currency": "USD", "rate": "3"}])
    one_list("1:90000000", "10:1")
    copy("l", "--to", "ca", "--currency", "EUR")
    assert entered("ca") == ["1:30000000", "10:0.333"]
    assert "1 EUR = 3 USD" in ChangeSet.objects.first().reason


def test_a_copy_keeps_the_decimals_that_a_quote_would():
    one_list("1:0.05", "10:0.01")
    copy("l", "--to", "ca", "--percent", "4")
    assert entered("ca") == ["1:0.052", "10:0.0104"]
    one_list("1:0.48", "10:0.01", product={"price_per": 100})
    copy("l", "--to", "ca", "--percent", "-12")
    assert entered("ca") == ["1:0.4224", "10:0.0088"]


def test_a_dated_copy_takes_that_days_rate():
    copy("l", "--currency", "CAD")
    copy("l", "--currency", "CAD", "--effective", "2090-06-01")
    assert [price(currency="CAD", at=day) for day in ("2090-05-31", "2090-06-01")] == ["9.45", "14.00"]
    assert "nothing to change" in copy("l", "--currency", "CAD", "--effective", "2090-06-01")


def test_effective_now_keeps_the_old_price_on_record():
    copy(*TO_CANADA, "--effective", "now")
    assert "nothing to change" in copy(*TO_CANADA, "--effective", "now")
    copy(*TO_CANADA, "--effective", "now", "--percent", "100")
    assert entered("ca") == ["1:9.45", "1:18.9", "10:0.7144", "10:1.4288"]
    assert Offer.objects.filter(valid_until__isnull=False).count() == 2


def test_it_asks_for_approval_once():
    PriceList.objects.filter(code="ca").update(requires_approval=True)
    first = copy(*TO_CANADA)
    assert "awaits approval" in first
    assert copy(*TO_CANADA) == first
    assert (entered("ca"), ChangeSet.objects.filter(status="pending").count()) == ([], 1)
    assert copy(*TO_CANADA, "--percent", "1") != first


def test_replace_drops_a_tier_that_the_source_has_lost():
    copy(*TO_CANADA)
    one_list("1:7")
    assert "nothing to change" in copy(*TO_CANADA)
    copy(*TO_CANADA, "--replace")
    assert entered("ca") == ["1:9.45"]


def test_two_source_currencies_need_a_choice():
    load(price_lists=[{"code": "l", "offers": offers("1:7") + offers("1:6", currency="EUR")}])
    with pytest.raises(CommandError, match="the offers are in EUR, USD"):
        copy(*TO_CANADA)
    copy(*TO_CANADA, "--from-currency", "usd")
    assert entered("ca") == ["1:9.45"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nope --to ca", "no price list “nope”"),
        ("l --to nope", "no price list “nope”"),
        ("l", "onto themselves"),
        ("l --currency USD", "onto themselves"),
        ("l --currency EUR", "no exchange rate from USD to EUR"),
        ("l --currency ZZZ", "not a currency code"),
        ("l --to ca --percent -101", "P: the price of .* would fall below zero"),
        ("l --to ca --percent NaN", "--percent"),
        ("l --to ca --step 0", "--step"),
        ("l --to ca --step x", "not a number"),
        ("l --to ca --mode up", "either a step or an ending"),
        ("l --to ca --effective soon", "--effective"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(arguments, message):
    with pytest.raises(CommandError, match=message):
        copy(*arguments.split())
    assert not ChangeSet.objects.exclude(source="setup").exists()
