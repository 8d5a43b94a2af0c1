"""The feed misses nothing and waits for nobody, while others write on connections of their own."""

import threading
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.utils import timezone

from catalog.models import Product
from contracts.models import Account
from pricing.engine.offers import Offer
from pricing.models import Assignment, PriceList
from pricing.services.config.saving import save_objects
from pricing.services.detail import PriceRecord, save_offers
from tests.api.calls import Caller, ok
from tests.faults.big_list import SKUS, price_file
from tests.feed import Reader
from tests.processes import PATIENCE, running, wait_for
from tests.shop import load, price

side_by_side = pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time.")
LISTS = ("one", "two", "three")


@pytest.fixture
def reader(transactional_db):
    load(
        products=[{"sku": sku} for sku in "ABC"],
        stores=[{"code": "us"}],
        accounts=[{"code": "acme"}],
        price_lists=[{"code": code} for code in (*LISTS, "own")],
        assignments=[{"lists": [{"list": code} for code in LISTS]}],
    )
    return Reader()


@pytest.fixture
def uncommitted(threads):
    """Within `with uncommitted(work)`, that work is done in another transaction, which commits at the end."""

    @contextmanager
    def hold(work):
        done, go_on = threading.Event(), threading.Event()

        def write():
            with transaction.atomic():
                work()
                done.set()
                go_on.wait(PATIENCE)

        writer, _ = threads(write)
        try:
            wait_for(lambda: done.is_set() or writer.done())
            yield
            assert not writer.done(), "The block waited for the writer."
        finally:
            go_on.set()
            writer.result()

    return hold


def add_offer(price_list, sku, **fields):
    save_offers([PriceRecord(price_list, sku, Offer(Decimal(5), **fields))])


@side_by_side
def test_a_writer_that_commits_after_a_later_one_is_not_missed(reader, uncommitted):
    with uncommitted(lambda: add_offer("one", "A")):
        add_offer("two", "B")
        assert reader.news() == ["B for everyone"]
        newcomer = Reader()
    assert reader.news() == newcomer.news() == ["A for everyone"]


@side_by_side
def test_a_change_is_named_for_what_came_to_depend_on_it_before_it_committed(reader, uncommitted):
    def add_variant_and_assignment():
        Product.objects.create(sku="A1", parent=Product.objects.get(sku="A"))
        assignment = Assignment.objects.create(account=Account.objects.get())
        assignment.lists.create(price_list=PriceList.objects.get(code="own"))

    with uncommitted(lambda: add_offer("own", "A")):
        save_objects(add_variant_and_assignment, user=None)
        assert reader.news() == ["A1 for everyone"]
        assert price(sku="A1", account="acme") == "no_price"
    assert reader.news() == ["A A1 for acme"]
    assert price(sku="A1", account="acme") == "5.00"


def test_a_date_that_passes_before_its_transaction_commits_is_not_missed(reader, uncommitted, monkeypatch):
    start = timezone.now() + timedelta(hours=1)
    with uncommitted(lambda: add_offer("one", "A", valid_from=start)):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(hours=1))
        assert (reader.news(), price(sku="A")) == ([], "no_price")
    assert (reader.news(), price(sku="A")) == (["A for everyone"], "5.00")


def test_dates_are_told_while_another_writes(reader, uncommitted, monkeypatch):
    start = timezone.now() + timedelta(hours=1)
    add_offer("two", "B", valid_from=start)
    with uncommitted(lambda: add_offer("one", "A")):
        monkeypatch.setattr(timezone, "now", lambda: start)
        assert reader.news() == ["B for everyone"] * 2


def test_readers_among_writers_each_get_every_event_once_and_in_one_order(reader, threads):
    def write(price_list, sku):
        for quantity in range(1, 7):
            add_offer(price_list, sku, min_quantity=Decimal(quantity))

    def read(reader):
        events = []
        while not all(writer.done() for writer in writers):
            events += reader.events(limit=2)
        return events + reader.events()

    others = [reader, Reader()]
    writers = [threads(lambda pair=pair: write(*pair))[0] for pair in zip(LISTS, "ABC", strict=True)]
    readers = [threads(lambda each=each: read(each))[0] for each in others]
    assert [writer.result() for writer in writers] == [None] * 3
    one, other = (each.result() for each in readers)
    assert one == other
    assert sorted(sku for event in one for sku in event.skus) == sorted("ABC" * 6)


@pytest.mark.usefixtures("big_list")
def test_the_feed_answers_during_an_import_and_names_it_once_it_commits(gate, import_command):
    storefront = Caller()
    with running(*import_command(price_file(12)), **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        during = ok(storefront.get("feed", after=ok(storefront.get("feed"))["cursor"]))
        assert during["events"] == []
        gate.open()
        importer.succeeds()
    after = ok(storefront.get("feed", after=during["cursor"]))
    assert [sku for event in after["events"] for sku in event["skus"]] == SKUS
