"""Dates give their events as they pass, with no worker, and never before."""

from datetime import UTC, datetime, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from pricing import models
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.feed import dates, naming, read_feed
from tests.feed import Reader, in_short
from tests.services.feed.shop import load_shop
from tests.shop import load, offers, price
from tests.steps import adjust, branch

START, END = datetime(2040, 2, 1, 5, tzinfo=UTC), datetime(2040, 2, 4, 5, tzinfo=UTC)
"""The midnights in the tests' zone between which `PERIOD` runs."""
PERIOD = {"from": "2040-02-01", "until": "2040-02-03"}
OFFER_PERIOD = {f"valid_{name}": day for name, day in PERIOD.items()}
TICK = timedelta(microseconds=1)


@pytest.fixture(autouse=True)
def shop(db, clock):
    load_shop()


def sale(sku="A", price_list="base", **fields):
    rows = offers("1:10", sku=sku) + offers("1:7", sku=sku, **OFFER_PERIOD | fields)
    return {"price_lists": [{"code": price_list, "offers": rows}]}


def dated_path(**when):
    return {"rules": [{"code": "fee", "steps": [branch((when | PERIOD, adjust("-5")))]}]}


@pytest.mark.parametrize(
    ("setup", "expected"),
    [
        (sale(), ["A A1 for everyone"]),
        (sale(audience="account:acme"), ["A A1 for acme ann"]),
        (sale(price_list="costs"), []),
        ({"price_lists": [{"code": "trade", "schedule": [PERIOD]}]}, ["C for beta bob cy"]),
        ({"contracts": [{"code": "deal", **PERIOD}]}, ["all for acme ann"]),
        ({"contracts": [{"code": "deal", "active": False, **PERIOD}]}, []),
        ({"contracts": [{"code": "deal", "rules": [{"rule": "trade", **PERIOD}]}]}, ["all for acme ann"]),
        (
            {
                "contracts": [
                    {"code": "deal", "discounts": [{"percent": "5", "category": "drills", **PERIOD}]}
                ]
            },
            ["A A1 for acme ann"],
        ),
        (dated_path(), ["all for beta bob cy"]),
        (dated_path(skus=["B"], accounts=["beta"]), ["B for beta bob"]),
        (
            {"rates": [{"base": "USD", "currency": "EUR", "rate": "0.9", **PERIOD}]},
            ["B for acme ann in EUR", "all for everyone in EUR"],
        ),
    ],
)
def test_a_start_and_an_end_are_each_told_once_at_their_moment(setup, expected, monkeypatch):
    load(**setup)
    reader = Reader()
    for moment in (START, END):
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment - TICK)
        assert reader.news() == []
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
        events = reader.events()
        assert sorted(map(in_short, events)) == expected
        assert {(event.cause, event.at) for event in events} <= {("date", moment)}
        assert reader.news() == []


def test_a_date_that_is_taken_back_says_nothing(clock):
    load(**sale())
    undo(last_undoable(), user=None)
    reader = Reader()
    clock.set(END)
    assert reader.news() == []


def test_under_deferred_calculation_the_dates_are_those_that_quotes_read(clock):
    load(**sale("A"))
    load(settings={"calculation": "deferred"})
    load(
        price_lists=[
            {"code": "base", "offers": offers("1:10", sku="A") + offers("1:7", sku="B", **OFFER_PERIOD)}
        ]
    )
    reader = Reader()
    clock.set(START)
    assert (price(sku="A", store="us"), reader.news()) == ("7.00", ["A A1 for everyone"])
    recalculate(now=timezone.now())
    reader.events()
    clock.set(END)
    assert reader.news() == ["B for everyone"]


def test_a_reader_who_lags_gets_dates_and_changes_in_order_with_the_same_ids(clock):
    load(**sale())
    reader = Reader()
    first = reader.cursor
    clock.set(START)
    [start] = reader.events()
    load(accounts=[{"code": "idle", "group": "trade"}])
    clock.set(END)
    change, end = reader.events()
    assert [event.cause for event in (start, change, end)] == ["date", "change", "date"]
    assert len({start.id, change.id, end.id}) == 3

    page = read_feed(first)
    assert page.events == [start, change, end]
    assert [read_feed(cursor).events for cursor in page.cursors] == [[change, end], [end], []]


def test_a_passed_date_outlasts_a_narrower_change_to_the_same_product(clock):
    load(**sale("B"))
    reader = Reader()
    clock.set(START)
    [price_list] = sale("B")["price_lists"]
    price_list["offers"] += offers("1:6", sku="B", audience="account:acme")
    load(price_lists=[price_list])
    assert reader.news() == ["B for acme ann", "B for everyone"]


def test_a_date_that_is_half_read_is_read_again_if_the_shop_has_changed(clock, monkeypatch):
    monkeypatch.setattr(naming, "EVENT_SIZE", 1)
    load(price_lists=[{"code": "base", "schedule": [PERIOD]}])
    reader = Reader()
    clock.set(START)
    assert [event.skus for event in reader.page(limit=2).events] == [["A"], ["A1"]]
    load(products=[{"sku": "A1", "parent": None}])
    assert [event.skus for event in reader.events(limit=1) if event.cause == "date"] == [["A"], ["B"], ["C"]]


def test_a_page_looks_into_only_so_many_moments(clock, monkeypatch):
    monkeypatch.setattr(dates, "MOST_MOMENTS", 1)
    load(**sale(price_list="costs"), contracts=[{"code": "deal", "until": "2040-02-03"}])
    reader = Reader()
    clock.set(END)
    page = reader.page()
    assert (page.events, page.more) == ([], True)
    assert reader.news() == ["all for acme ann"]


def test_the_migration_notes_the_dates_that_a_site_had_stored(clock):
    load(**sale("A", audience="group:trade"))
    load(**sale("B", "net", valid_from="2020-01-01"))
    models.PriceDate.objects.all().delete()
    import_module("pricing.migrations.0017_feed").store_price_dates(apps, None)
    reader = Reader()
    clock.set(END)
    assert list(map(in_short, reader.events())) == [
        "A A1 for beta bob cy",
        *sorted(["A A1 for beta bob cy", "B for acme ann"]),
    ]
