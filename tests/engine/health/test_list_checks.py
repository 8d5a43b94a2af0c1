import pytest


@pytest.mark.parametrize(
    "offers",
    [
        {"1-99:599": {}, "100:499": {}},
        {"1:7": {}, "11:6": {}, "21:5": {}},
        {"1:10": {"until": "2030-06-14"}, "1:11": {"start": "2030-06-15"}},
        {"1:10": {"start": "2030-03-01", "until": "2030-03-31"}},
        {"1:10": {}, "1:99": {"until": "2020-01-01"}},
        {"1:10": {}, "1:9": {"market": "US"}, "1:8": {"audience": "group:trade"}},
    ],
)
def test_a_sound_list_has_no_findings(shop, offers):
    shop.price_list("l")
    for tier, terms in offers.items():
        shop.offer("l", tier, **terms)
    assert shop.list_findings() == []


def test_a_gap_in_a_list_is_a_warning_given_once_for_all_audiences(shop):
    shop.price_list("l", "1-99:599", "200:499")
    shop.offer("l", "500:400", audience="group:trade")
    assert shop.list_findings() == ["warning gap P No price for 100–199."]


def test_a_gap_of_one_market_or_audience(shop):
    shop.price_list("l")
    shop.offer("l", "10:5", market="US", audience="group:trade")
    assert shop.list_findings() == ["warning gap P US group:trade No price for 1–9."]


def test_a_gap_that_opens_later_is_found_now(shop):
    shop.price_list("l", "1-9:10")
    shop.offer("l", "10:8", until="2030-06-30")
    assert shop.list_findings() == ["warning gap P No price for 10 or more. from 1 Jul 2030"]


def test_a_pause_between_two_offers_is_a_gap(shop):
    shop.price_list("l")
    shop.offer("l", "1:10", until="2030-06-30")
    shop.offer("l", "1:11", start="2030-08-01")
    assert shop.list_findings() == ["warning gap P No price for 1 or more. from 1 Jul 2030 until 31 Jul 2030"]


def test_overlaps_and_offers_that_cannot_win(shop):
    shop.price_list("l", "0:9", "1:10", "5-20:8", "20:7")
    assert shop.list_findings() == [
        "warning overlap P The offers of $9.00 for any quantity and of $10.00 for 1 or more "
        "start at the same quantity.",
        "warning overlap P The offers of $8.00 for 5–20 and of $7.00 for 20 or more overlap.",
        "warning never_used P The offer of $10.00 for 1 or more can never win.",
    ]


def test_a_price_that_rises(shop):
    shop.price_list("l", "1:40", "100:400", tier_mode="nearest")
    assert shop.list_findings() == [
        "warning price_rises P The price rises from $40.00 to $400.00 for 100 or more."
    ]
