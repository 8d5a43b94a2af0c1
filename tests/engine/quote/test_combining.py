"""How a shopper's lists come to one price."""

import pytest

from tests.engine.shop import period


@pytest.mark.parametrize(
    ("higher", "lower", "rows"),
    [
        (["10:90"], ["10:85"], ["10:90.00"]),
        (["10:90"], ["1:100"], ["1-9:100.00", "10:90.00"]),
        (["0:50"], ["1:45", "10:40"], ["1-9:50.00", "10:40.00"]),
        (["1:100", "10:90", "1:50"], ["10:95"], ["1:50.00"]),
    ],
    ids=["priority decides a shared tier", "tiers merge", "0 and 1 tie", "a promotion is not undone"],
)
def test_combining_by_priority(shop, higher, lower, rows):
    shop.price_list("higher", *higher)
    shop.price_list("lower", *lower)
    shop.assign("higher", "lower")
    assert shop.table() == rows


def test_a_dearer_tier_takes_over_from_a_list_in_mode_nearest(shop):
    shop.price_list("higher", "1:50", tier_mode="nearest")
    shop.price_list("lower", "10:95")
    shop.assign("higher", "lower")
    assert shop.table() == ["1-9:50.00", "10:95.00"]


def test_a_first_list_that_does_not_merge_stands_alone_for_its_own_products(shop):
    shop.product("Q")
    shop.price_list("higher", "10:90")
    shop.price_list("lower", "1:100")
    shop.offer("lower", "1:3", sku="Q")
    shop.assign("higher", "lower", unmerged=["higher"])
    assert (shop.table(), shop.table("Q")) == (["10:90.00"], ["1:3.00"])
    assert [each.note for each in shop.explain(10).lists] == ["", "Left out: a higher list does not merge."]


def test_it_stands_alone_even_if_its_offers_are_in_another_currency(shop):
    shop.price_list("higher")
    shop.offer("higher", "1:90", currency="EUR")
    shop.price_list("lower", "1:100")
    shop.assign("higher", "lower", unmerged=["higher"])
    assert shop.price() == "no_price"


def test_a_lower_list_that_does_not_merge_is_left_out(shop):
    shop.price_list("higher", "1:100")
    shop.price_list("middle", "10:50")
    shop.price_list("lower", "20:80")
    shop.assign("higher", "middle", "lower", unmerged=["middle"])
    assert shop.table() == ["1-19:100.00", "20:80.00"]


def test_combining_by_lowest_price_ignores_merge_flags(shop):
    shop.settings(combining="lowest")
    shop.price_list("higher", "1:8")
    shop.price_list("lower", "1:10", "10:9", "100:7")
    shop.assign("higher", "lower", unmerged=["higher"])
    assert shop.table() == ["1-99:8.00", "100:7.00"]


@pytest.mark.parametrize(
    ("stops_at", "rows"),
    [
        (None, ["1-9:85.00", "10-99:80.00", "100-999:70.00", "1000:60.00"]),
        ("store", ["1-9:85.00", "10-99:80.00", "100:70.00"]),
        ("group", ["1-9:85.00", "10:80.00"]),
        ("account", ["1:85.00"]),
    ],
)
def test_the_chain_falls_back_through_four_levels(shop, stops_at, rows):
    shop.sell("1:100", "1000:60")
    levels = {"store": ("us", "100:70"), "group": ("trade", "10:80"), "account": ("acme", "1:85")}
    for level, (owner, tier) in levels.items():
        shop.price_list(level, tier)
        shop.assign(level, **{level: owner}, fallback=level != stops_at)
    assert shop.table(account="acme", group="trade") == rows


def test_a_list_has_offers_only_while_active_and_in_its_schedule(shop):
    shop.price_list("sale", "1:5", schedule=(period("2030-11-29", "2030-12-02"),))
    shop.price_list("old", "1:1", active=False)
    shop.price_list("standard", "1:9")
    shop.assign("sale", "old", "standard")
    assert shop.price(at="2030-12-02T23:00:00-05:00") == "5.00"
    assert shop.price(at="2030-12-03T00:00:00-05:00") == "9.00"
