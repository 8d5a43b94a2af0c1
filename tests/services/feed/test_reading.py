"""The sizes of events and pages, the work that they take, and cursors that no longer hold."""

from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pricing import models
from pricing.services.feed import StartAgain, affected, naming, products, reading, restart_feed, shoppers
from pricing.services.feed.log import tend_feed
from tests.faults.big_list import import_file, price_file
from tests.feed import Reader
from tests.services.feed.shop import load_shop
from tests.shop import load, offers

DAY = timedelta(days=1)


@pytest.fixture
def reader(db, clock):
    load_shop()
    return Reader()


def move_account(group="trade"):
    load(accounts=[{"code": "idle", "group": group}])


def test_a_large_change_is_several_events_on_several_pages(reader, monkeypatch):
    monkeypatch.setattr(reading, "MOST_NAMES", 1001)
    skus = [f"P{number:04}" for number in range(2001)]
    import_file(price_file(5, skus=skus), "base")
    first, second = reader.page(), reader.page()
    assert [[len(event.skus) for event in page.events] for page in (first, second)] == [[1000, 1000], [1]]
    assert (first.more, second.more) == (True, False)
    assert [sku for event in first.events + second.events for sku in event.skus] == skus


def test_many_shoppers_are_split_too_and_each_gets_every_product(reader, monkeypatch):
    monkeypatch.setattr(naming, "EVENT_SIZE", 2)
    import_file(price_file(5, skus="AB"), "trade")
    assert reader.news() == ["A A1 for beta bob", "A A1 for cy", "B for beta bob", "B for cy"]


@pytest.mark.parametrize(
    ("module", "limit", "expected"),
    [
        (affected, "MOST_PRODUCTS", "all for beta bob cy"),
        (products, "MOST_PRODUCTS", "all for beta bob cy"),
        (shoppers, "MOST_SHOPPERS", "A A1 B for everyone"),
    ],
)
def test_what_is_too_many_to_name_is_widened(reader, monkeypatch, module, limit, expected):
    monkeypatch.setattr(module, limit, 1)
    import_file(price_file(5, skus="AB"), "trade")
    assert reader.news() == [expected]


def test_a_date_of_too_many_products_names_all_for_each_of_their_lists(reader, clock, monkeypatch):
    rows = [row for sku in "ABC" for row in offers("1:5", sku=sku, valid_until="2040-01-21")]
    load(price_lists=[{"code": code, "offers": rows} for code in ("net", "trade")])
    reader.events()
    for module in ("affected", "dates"):
        monkeypatch.setattr(f"pricing.services.feed.{module}.MOST_PRODUCTS", 1)
    clock.wait(5 * DAY)
    assert reader.news() == ["all for acme beta ann bob cy"]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"MOST_EVENTS": 3}, ["B C for acme beta ann bob cy"]),
        ({"MOST_EVENTS": 4, "EVENT_SIZE": 1}, ["B for everyone", "C for everyone"]),
    ],
)
def test_too_many_events_are_joined(reader, monkeypatch, limits, expected):
    for name, limit in limits.items():
        monkeypatch.setattr(naming, name, limit)
    load(
        price_lists=[
            {"code": "net", "offers": offers("1:7", sku="B")},
            {"code": "trade", "offers": offers("1:7", sku="C")},
        ]
    )
    assert reader.news() == expected


def test_naming_many_deals_takes_no_more_queries_than_naming_two(reader):
    codes = [f"n{number}" for number in range(12)]
    load(
        accounts=[{"code": code} for code in codes],
        price_lists=[{"code": code, "offers": offers("1:7", sku="A")} for code in codes],
        contracts=[{"code": code, "accounts": [code], "net_prices": code} for code in codes],
    )

    def queries(some):
        with CaptureQueriesContext(connection) as captured:
            [names] = naming.name(map(affected.by_list, some))
        assert (names.skus, names.accounts) == (["A", "A1"], sorted(some))
        return len(captured)

    assert queries(codes) == queries(codes[:2]) <= 6


def test_a_read_with_nothing_new_only_reads(reader, django_assert_max_num_queries):
    with django_assert_max_num_queries(10) as captured:
        assert reader.page().events == []
    assert all(query["sql"].startswith("SELECT") for query in captured)


def test_a_reader_who_keeps_reading_outlasts_the_pruning_of_all_events(reader, clock):
    move_account()
    assert reader.news() == ["all for idle"]
    for _ in range(3):
        clock.wait(29 * DAY)
        tend_feed(now=timezone.now())
        assert reader.news() == []
    assert list(models.FeedEvent.objects.values_list("names", flat=True)) == [""]
    move_account(None)
    assert reader.news() == ["all for idle"]


def test_nothing_is_pruned_that_a_cursor_can_ask_for(reader, clock):
    load(price_lists=[{"code": "net", "offers": offers("1:7", sku="B", valid_until="2040-01-20")}])
    clock.wait(29 * DAY)
    tend_feed(now=timezone.now())
    assert reader.news() == ["B for acme ann"] * 2
    clock.wait(4 * DAY)
    tend_feed(now=timezone.now())
    assert not models.PriceDate.objects.exists()


@pytest.mark.parametrize(("time", "why"), [(31 * DAY, "over 30 days old"), (-DAY, "from the future")])
def test_a_cursor_out_of_its_time_must_start_again(reader, clock, time, why):
    clock.wait(time)
    with pytest.raises(StartAgain, match=why):
        reader.page()


def test_a_cursor_that_is_ahead_of_a_restored_database_must_start_again(reader):
    """The rollback stands for the restore. SQLite then gives the lost event's number to the next."""
    with transaction.atomic():
        move_account()
        reader.events()
        transaction.set_rollback(True)
    with pytest.raises(StartAgain, match="backup"):
        reader.page()
    move_account()
    with pytest.raises(StartAgain, match="backup"):
        reader.page()


def test_a_cursor_from_before_the_first_event_holds_until_a_restart(db):
    early, late = Reader(), Reader()
    load(products=[{"sku": "A"}])
    assert early.news() == ["A for everyone"]
    restart_feed()
    for reader in (early, late):
        with pytest.raises(StartAgain):
            reader.page()
    assert Reader().news() == []
