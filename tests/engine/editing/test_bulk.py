from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.editing import bulk
from pricing.engine.editing.bulk import Arithmetic, Timing
from pricing.engine.editing.edits import edited
from pricing.engine.editing.tier_pattern import read_pattern, show_pattern
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.engine.rules.steps import Round

ITEM = Item("P", (make_sales_unit("each", 0),))
PATTERN = read_pattern("10+ at -5%, 50+ at -10%")
TEN_UP = Arithmetic(percent=10)


def month(number):
    return number and datetime(2030, number, 1, tzinfo=UTC)


NOW = Timing(month(2))


def offer(price, low=1, high=None, start=None, end=None, **fields):
    dates = {"valid_from": month(start), "valid_until": month(end)}
    return Offer(Decimal(price), Decimal(low), high and Decimal(high), **dates, **fields)


def stored(*offers):
    return dict(enumerate(offers, 1))


def result(offers, edits):
    return set(edited(offers.values(), edits))


@pytest.mark.parametrize(
    ("old", "arithmetic", "currency", "new"),
    [
        ("16.50", {"percent": 25}, "USD", "20.63"),
        ("0.5292", {"percent": -5}, "USD", "0.5027"),
        ("0.02", {"percent": 4}, "USD", "0.0208"),
        ("0.01", {"percent": -55}, "USD", "0.0045"),
        ("7", {"amount": "-7"}, "USD", "0"),
        ("7", {"amount": "0.25"}, "USD", "7.25"),
        ("7", {"percent": 3, "rounding": Round(do="round", ending="0.99")}, "USD", "7.99"),
        ("0", {"rounding": Round(do="round", ending="0.99")}, "USD", "0"),
        ("7.12", {"rounding": Round(do="round", step="0.05", mode="up")}, "USD", "7.15"),
        ("1", {"percent": "0.4", "rounding": Round(do="round", step="0.005")}, "USD", "1.005"),
        ("1", {"percent": "0.4", "rounding": Round(do="round", step="0.05", mode="up")}, "USD", "1.05"),
        ("7.25", {"rate": "151.3"}, "JPY", "1097"),
        ("0.5292", {"rate": "151.3"}, "JPY", "80.07"),
        ("1.01", {"rate": "1.004", "percent": "0.4"}, "EUR", "1.02"),
    ],
)
def test_a_price_is_rounded_once(old, arithmetic, currency, new):
    assert Arithmetic(**arithmetic).applied_to(ITEM, offer(old), currency) == offer(new, currency=currency)


def test_a_result_just_under_zero_is_refused_before_rounding_hides_it():
    with pytest.raises(bulk.NegativePrice, match=r"\$7.00 for 1 or more"):
        Arithmetic(amount="-7.001").applied_to(ITEM, offer(7))


def test_an_offer_that_is_over_is_left():
    offers = stored(offer(5, end=2), offer(10, start=2))
    assert result(offers, bulk.reprice(ITEM, offers, TEN_UP, NOW)) == {offer(5, end=2), offer(11, start=2)}


def test_a_dated_change_keeps_the_price_under_a_promotion():
    offers = stored(offer(200), offer(100, start=6, end=7))
    edits = bulk.reprice(ITEM, offers, TEN_UP, Timing(month(2), month(4)))
    assert result(offers, edits) == {offer(200, end=4), offer(220, start=4), offer(110, start=6, end=7)}


def test_ending_cuts_running_offers_and_removes_later_ones():
    offers = stored(offer(7), offer(6, 10, end=3), offer(5, 20, start=8))
    assert result(offers, bulk.end_offers(offers, month(5))) == {offer(7, end=5), offer(6, 10, end=3)}


@pytest.mark.parametrize(("replace", "others"), [(False, {offer(8, 21)}), (True, set())])
def test_tiers_come_from_the_first_one(replace, others):
    trade = offer(4, 21, audience="group:trade")
    selected = stored(offer(10, 1, 20), offer("9.9", 10), offer(8, 21))
    offers = selected | {9: trade}
    edits = bulk.generate_tiers(ITEM, selected, offers, PATTERN, None, NOW, replace=replace)
    assert result(offers, edits) == {offer(10, 1, 9), offer("9.5", 10), offer(9, 50), trade, *others}


def test_tiers_up_to_the_minimum_order_are_left_out():
    reels = Item("P", (make_sales_unit("each", 0, Decimal(20), Decimal(20)),))
    offers = stored(offer(10))
    edits = bulk.generate_tiers(reels, offers, offers, PATTERN, None, Timing(month(2), month(4)))
    assert result(offers, edits) == {offer(10), offer(9, 50, start=4)}


def test_a_copy_replaces_the_running_price_whenever_that_began():
    target = stored(offer(1, end=1), offer(2, start=1), offer(3, currency="EUR"))
    edits = bulk.copy_offers(ITEM, stored(offer(7)), target, Arithmetic(), "", NOW, replace=True)
    assert result(target, edits) == {offer(1, end=1), offer(7, start=1), offer(3, currency="EUR")}


def test_a_copy_ends_where_a_price_is_scheduled_to_follow():
    target = stored(offer(2, end=8), offer(9, start=8))
    edits = bulk.copy_offers(ITEM, stored(offer(7)), target, Arithmetic(), "", Timing(month(2), month(4)))
    assert result(target, edits) == {offer(2, end=4), offer(7, start=4, end=8), offer(9, start=8)}


months = st.none() | st.integers(1, 8)
offers_by_list = st.lists(
    st.builds(offer, st.integers(1, 4), st.sampled_from([1, 10]), st.none(), months, months).filter(
        lambda each: not each.period.is_empty
    ),
    max_size=5,
).map(lambda offers: stored(*offers))


def running(offers, number):
    return {(each.price, each.min_quantity) for each in offers if each.runs_at(month(number))}


@given(offers_by_list, offers_by_list, st.sampled_from([None, 4]), st.booleans())
def test_copying_twice_changes_nothing_more(source, target, effective, replace):
    timing = Timing(month(2), month(effective))
    once = edited(
        target.values(), bulk.copy_offers(ITEM, source, target, TEN_UP, "", timing, replace=replace)
    )
    assert bulk.copy_offers(ITEM, source, stored(*once), TEN_UP, "", timing, replace=replace) == []
    assert not any(each.period.is_empty for each in once)
    for number in range(1, effective or 0):
        assert running(once, number) == running(target.values(), number)


@given(offers_by_list, offers_by_list)
def test_a_replacing_copy_mirrors_its_source_from_its_date(source, target):
    source = source | {9: offer(5)}
    edits = bulk.copy_offers(ITEM, source, target, Arithmetic(), "", Timing(month(2), month(4)), replace=True)
    for number in range(1, 10):
        assert running(result(target, edits), number) == running(
            (source if number >= 4 else target).values(), number
        )


@pytest.mark.parametrize(
    "text", ["1,000+ at −10%; 10+ at -5.5%", "10:-5.5%\n1000 at 10% off", "10+ 5.5% off,1000+ -10 %"]
)
def test_patterns_are_read_as_people_write_them(text):
    assert show_pattern(read_pattern(text)) == "10+ at −5.5%, 1,000+ at −10%"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10+ at 5%", "Write -5% for a discount"),
        ("10+ at -5,5%", "is not a pattern"),
        ("10+ at -5%, lots", "“lots” is not a pattern"),
        ("", "is not a pattern"),
        ("10+ at -5%, 10+ at -6%", "given twice"),
        ("0+ at -5%", "above zero"),
        ("1234567890123456+ at -5%", "more than 15 digits"),
        (", ".join(f"{number}+ at -1%" for number in range(1, 22)), "at most 20"),
    ],
)
def test_a_bad_pattern_says_why(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_pattern(text)
