"""A process keeps what it has read for quotes, and never gives a stale price for it."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from catalog.models import Product
from pricing import models
from pricing.services.data import offers as offer_reading
from pricing.services.data import quote_cache
from pricing.services.data.revision import read_revision, resume_revisions, suspend_revisions, watched_tables
from pricing.services.errors import NotAllowed
from tests.processes import PATIENCE
from tests.shop import load, offers, price, table


@pytest.fixture(autouse=True)
def _shop(transactional_db):
    """P is 10 and Q is 20. Acme has P at 8, and 10% off in 2040."""
    steps = [{"do": "get_combined"}, {"do": "adjust", "percent": "-10"}]
    load(
        products=[{"sku": "P"}, {"sku": "Q"}, {"sku": "Q-RED", "parent": "Q"}],
        stores=[{"code": "us"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer", "account": "acme"}],
        price_lists=[
            {"code": "l", "offers": [*offers("1:10", "5:9"), *offers("1:20", sku="Q")]},
            {"code": "net", "offers": offers("1:8")},
        ],
        assignments=[{"lists": [{"list": "l"}]}, {"account": "acme", "lists": [{"list": "net"}]}],
        rules=[{"code": "off", "steps": steps}],
        contracts=[{"code": "later", "accounts": ["acme"], "from": "2040-01-01", "rules": [{"rule": "off"}]}],
    )


def test_a_quote_that_has_been_given_before_takes_one_query(django_assert_num_queries):
    assert table() == ["1-4:10.00", "5:9.00"]
    with django_assert_num_queries(1):
        assert price(5) == "9.00"


@pytest.mark.parametrize(("short", "asks_again"), [(1, False), (0, True)])
def test_a_short_list_is_not_asked_about_products_that_it_lacks(monkeypatch, short, asks_again):
    monkeypatch.setattr(offer_reading, "SHORT_LIST", short)
    assert [price(sku="Q-RED"), price(customer="buyer")] == ["20.00", "8.00"]
    with CaptureQueriesContext(connection) as queries:
        assert price(sku="Q-RED", customer="buyer") == "20.00"
    assert (len(queries) > 1) == asks_again


def test_what_is_kept_holds_at_any_time():
    assert price(customer="buyer") == "8.00"
    assert price(customer="buyer", at="2040-06-01") == "7.20"
    assert price(customer="buyer", at="2040-06-01", contract="later") == "7.20"
    with pytest.raises(NotAllowed):
        price(customer="buyer", contract="later")


def test_accounts_that_share_a_contract_each_get_it():
    load(
        accounts=[{"code": "bolt"}],
        customers=[{"username": "other", "account": "bolt"}],
        contracts=[{"code": "later", "accounts": ["acme", "bolt"], "rules": [{"rule": "off"}]}],
    )
    assert [price(customer=name, at="2040-06-01") for name in ("buyer", "other")] == ["7.20", "9.00"]


def test_a_write_that_is_no_change_set_counts_too():
    assert price() == "10.00"
    Product.objects.filter(sku="P").update(min_order=5)
    assert price() == "bad_quantity"
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM pricing_optimizedprices")
    assert price(5) == "no_price"


def test_a_transaction_sees_its_own_writes_and_leaves_nothing_if_rolled_back():
    assert price() == "10.00"
    with transaction.atomic():
        for amount in ("11.00", "12.00"):
            load(price_lists=[{"code": "l", "offers": offers(f"1:{amount}")}])
            assert price() == amount
        transaction.set_rollback(True)
    assert price() == "10.00"


def test_a_write_after_a_rolled_back_savepoint_still_counts():
    before = read_revision()
    with transaction.atomic():
        with transaction.atomic():
            Product.objects.update(name="One")
            transaction.set_rollback(True)
        Product.objects.update(name="Two")
    assert read_revision() != before


def test_every_table_that_a_quote_reads_is_watched():
    with CaptureQueriesContext(connection) as queries:
        price(customer="buyer", currency="EUR", at="2040-06-01")
    tables = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    read = tables & {word for query in queries for word in re.findall(r"\w+", query["sql"])}
    assert len(read) > 15
    assert read - watched_tables() == {models.RevisionMark._meta.db_table}


def test_a_full_cache_is_begun_afresh(monkeypatch):
    monkeypatch.setattr(quote_cache, "MOST_OFFERS", 0)
    assert [price(), price(sku="Q")] == ["10.00", "20.00"]
    with CaptureQueriesContext(connection) as queries:
        assert price() == "10.00"
    assert len(queries) > 1


def test_nothing_is_kept_while_a_migration_may_have_dropped_the_triggers():
    suspend_revisions(using="default", plan=["a migration"])
    assert price() == "10.00"
    with CaptureQueriesContext(connection) as queries:
        assert price() == "10.00"
    assert len(queries) > 1
    resume_revisions(using="default")
    assert len(read_revision()) == 1


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time.")
def test_writers_do_not_wait_for_each_other_and_may_commit_in_any_order():
    has_written, may_commit = threading.Event(), threading.Event()

    def write_slowly():
        with transaction.atomic():
            Product.objects.filter(sku="P").update(min_order=5)
            has_written.set()
            assert may_commit.wait(PATIENCE)
        connection.close()

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(write_slowly)
        assert has_written.wait(PATIENCE)
        Product.objects.filter(sku="Q").update(min_order=5)
        assert [price(), price(sku="Q")] == ["10.00", "bad_quantity"]
        may_commit.set()
        slow.result()
    assert price() == "bad_quantity"
    Product.objects.update(min_order=None)
    assert len(read_revision()) == 1
