"""Quotes as of a past moment."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pricing import models
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.config.saving import delete_list, save_objects
from pricing.services.errors import Refusal
from pricing.services.setup import load_setup
from tests.queries import rows_given
from tests.shop import line, load, offers, one_list, price
from tests.steps import COMBINED

pytestmark = pytest.mark.django_db


def deal(percent, code="deal", **fields):
    load(
        rules=[{"code": code, "steps": [COMBINED, {"do": "adjust", "percent": percent}]}],
        contracts=[{"code": code, "rules": [{"rule": code}], **fields}],
    )


@pytest.fixture
def then():
    """A moment at which the buyer paid 90.00 under a deal."""
    one_list("1:100")
    load(accounts=[{"code": "acme"}], customers=[{"username": "buyer", "account": "acme"}])
    deal("-10", accounts=["acme"])
    return timezone.now()


def test_a_contract_that_the_account_has_since_left_still_counts(then):
    deal("-20", accounts=[])
    load(price_lists=[{"code": "l", "offers": offers("1:200")}])
    assert price(customer="buyer") == price(customer="buyer", at=then) == "200.00"
    answer = line(customer="buyer", as_of=then, explain=True)
    assert (answer["unit_price"], answer["contract"]) == ("90.00", "deal")
    assert [offer["text"] for offer in answer["explanation"]["lists"][0]["offers"]] == [
        "$100.00 for 1 or more"
    ]


def test_at_asks_what_was_then_planned_for_another_day(then):
    load(price_lists=[{"code": "l", "offers": offers("1:100") + offers("1:50", valid_from="2090-01-01")}])
    planned = timezone.now()
    load(price_lists=[{"code": "l", "offers": offers("1:100")}])
    assert (price(as_of=planned), price(as_of=planned, at="2090-06-01")) == ("100.00", "50.00")


def test_a_list_that_has_been_given_a_new_code_and_deleted_still_counts(then):
    price_list = models.PriceList.objects.get()
    price_list.code = "old"
    save_objects(price_list.save, user=None)
    load(price_lists=[{"code": "l", "offers": offers("1:7")}], assignments=[{"lists": [{"list": "l"}]}])
    delete_list(price_list.pk, user=None)
    assert (price(), price(as_of=then)) == ("7.00", "100.00")


def test_a_draft_is_no_part_of_the_past(then):
    load_setup({"price_lists": [{"code": "l", "active": False, "offers": []}]}, draft=True)
    assert price(as_of=then) == "100.00"


def test_under_deferred_calculation_it_is_what_shoppers_were_charged(then):
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "tier_mode": "nearest", "offers": offers("1:200", "5:300")}])
    waiting = timezone.now()
    recalculate(now=timezone.now())
    published = timezone.now()
    load(price_lists=[{"code": "l", "tier_mode": "lowest"}])
    mode_waiting = timezone.now()
    recalculate(now=timezone.now())
    assert [price(5, as_of=at) for at in (waiting, published, mode_waiting)] == ["100.00", "300.00", "300.00"]
    assert price(5) == "200.00"


def test_what_did_not_exist_yet_is_unknown(then):
    load(products=[{"sku": "NEW"}], customers=[{"username": "late"}])
    assert price(sku="NEW", as_of=then) == "unknown_sku"
    with pytest.raises(Refusal, match="There is no customer “late” as of"):
        price(customer="late", as_of=then)


def test_a_moment_before_the_history_is_whole_is_refused_with_what_is_unknown(then):
    models.PricingSettings.record(history_since=then)
    assert price(as_of=then) == "100.00"
    with pytest.raises(Refusal, match=r"is not known\. Rules, contracts.* have been recorded only since"):
        price(as_of=then - timedelta(seconds=1))


def test_a_moment_to_come_is_refused(then):
    with pytest.raises(Refusal, match="is not in the past"):
        price(as_of=then + timedelta(days=1))


def test_the_past_reads_only_the_changes_of_what_is_involved(then):
    def work():
        """The number of queries, and of the rows that they give."""
        with CaptureQueriesContext(connection) as queries:
            assert price(customer="buyer", as_of=then) == "90.00"
            assert price(customer="buyer", currency="EUR", as_of=then) == "no_price"
        return len(queries), rows_given(each["sql"] for each in queries)

    deal("-20", accounts=[])
    before = work()
    for number in range(10):
        code = f"other-{number}"
        load(
            products=[{"sku": code}],
            rates=[{"base": "GBP", "currency": "CHF", "rate": f"1.{number}"}],
            accounts=[{"code": code}],
            customers=[{"username": code, "account": code}],
            price_lists=[{"code": code, "offers": offers("1:5", sku=code)}],
            assignments=[{"account": code, "lists": [{"list": code}]}],
        )
        deal("-1", code, accounts=[code])
        deal("-2", code, accounts=[])
    assert work() == before
