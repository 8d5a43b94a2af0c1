"""The promises that must hold for any shop."""

from dataclasses import replace
from datetime import UTC
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.periods import Period
from pricing.engine.health.findings import Kind
from pricing.engine.health.list_checks import check_shelf
from pricing.engine.health.shopper_checks import ShopperCheck
from pricing.engine.offers import Shelf, TierMode
from pricing.engine.optimizer import DefaultOptimizer
from pricing.engine.quote.context import Visit
from pricing.engine.quote.explanation import explain
from pricing.engine.quote.pricer import Error, Pricer
from pricing.engine.quote.tier_table import display
from tests.engine import strategies as some
from tests.engine.strategies import MONTHS, sellable

any_visit = st.booleans().flatmap(some.visits)


def pricer(shop, shopper, shelves, item):
    return Pricer(Visit(shop, shopper), shelves, item, item.ladders[0])


def optimized(shelf):
    return Shelf(shelf.tier_mode, DefaultOptimizer().optimize(shelf.offers, shelf.tier_mode))


def holds(row, quantity):
    return row.min <= quantity and (row.max is None or quantity <= row.max)


def assert_table_is_charge(visit, shelves, item):
    table = pricer(*visit, shelves, item).table
    for quantity in sellable(item):
        [row] = [row for row in table if holds(row, quantity)]
        charged = pricer(*visit, shelves, item).charge(quantity)
        assert charged.amount == row.price
        assert (charged.error == Error.QUANTITY_GAP) == (row.price is None and len(table) > 1)


@settings(max_examples=200)
@given(some.visits(), some.shelves, some.items)
def test_the_table_is_the_charge_in_merged_lists(visit, shelves, item):
    assert_table_is_charge(visit, shelves, item)


@settings(max_examples=200)
@given(some.visits(with_contracts=True), some.shelves, some.items)
def test_the_table_is_the_charge_under_rules_and_contracts(visit, shelves, item):
    assert_table_is_charge(visit, shelves, item)


@settings(max_examples=200)
@given(any_visit, some.shelves, some.items)
def test_optimized_prices_quote_as_the_entered_offers_do(visit, shelves, item):
    shop, shopper = visit
    published = {code: {sku: optimized(shelf) for sku, shelf in own.items()} for code, own in shelves.items()}
    for at in MONTHS:
        before, after = (pricer(shop, replace(shopper, at=at), own, item) for own in (shelves, published))
        assert [row[:3] for row in after.table] == [row[:3] for row in before.table]
        assert after.rate == before.rate


@given(some.shelf)
def test_optimizing_twice_changes_nothing_more(shelf):
    once = optimized(shelf)
    assert set(optimized(once).offers) == set(once.offers)


@given(some.visits(with_contracts=True), some.shelves, some.items)
def test_first_list_display_is_true_wherever_it_names_no_hidden_break(visit, shelves, item):
    shop, shopper = visit
    shopper = replace(shopper, store=replace(shopper.store, first_list_display=True))
    own = pricer(shop, shopper, shelves, item)
    rows, hidden = display(own)
    for quantity in sellable(item):
        [row] = [row for row in rows if holds(row, quantity)]
        if not any(row.min < tier.min <= quantity for tier in hidden):
            assert row.price == own.price(quantity).amount


@given(any_visit, some.shelves, some.items, st.data())
def test_every_price_explains_itself(visit, shelves, item, data):
    own = pricer(*visit, shelves, item)
    quantity = data.draw(st.sampled_from(sellable(item)))
    why = explain(own, quantity)
    used = [story for story in why.lists if story.used]
    assert {story.code for story in used} == {origin.price_list for origin in own.price(quantity).origins}
    assert all(sum(offer.won for offer in story.offers) == 1 for story in used)
    assert all(offer.won != bool(offer.reason) for story in why.lists for offer in story.offers)


@given(any_visit, some.shelves, some.items)
def test_a_shopper_meets_just_the_gaps_that_were_found_beforehand(visit, shelves, item):
    shop, shopper = visit
    shopper = replace(shopper, currency="USD")
    found = ShopperCheck(shop, shopper, Period(MONTHS[0])).check(item, shelves)
    for at in MONTHS:
        now = [finding for finding in found if finding.period.covers(at)]
        own = pricer(shop, replace(shopper, at=at), shelves, item)
        for quantity in sellable(item):
            error = own.charge(quantity).error
            assert (error == Error.QUANTITY_GAP) == any(
                f.kind == Kind.GAP and holds(f, quantity) for f in now
            )
            assert (error == Error.NO_PRICE) == any(f.kind == Kind.UNPRICED for f in now)


@given(some.shelf, some.items)
def test_an_offer_that_the_optimizer_drops_is_reported_as_never_used(shelf, item):
    undated = Shelf(
        shelf.tier_mode, [offer._replace(valid_from=None, valid_until=None) for offer in shelf.offers]
    )
    unused = [f for f in check_shelf(item, undated, MONTHS[0], UTC) if f.kind == Kind.NEVER_USED]
    assert len(unused) >= len(undated.offers) - len(optimized(undated).offers)


@st.composite
def nearly_plain_shelves(draw):
    """Rising minimums and falling prices, with maximums that meet, miss or overrun the next tier."""
    lows = sorted(draw(st.sets(st.integers(0, 7), min_size=1, max_size=4)))
    terms = draw(some.offers())
    offers = []
    for index, (low, following) in enumerate(zip(lows, [*lows[1:], None], strict=True)):
        reach = draw(st.sampled_from([None, None, -1, -1, -2, 0]))
        high = None if reach is None or following is None else Decimal(max(low, following + reach))
        offers.append(terms._replace(price=Decimal(9 - index), min_quantity=Decimal(low), max_quantity=high))
    return Shelf(draw(st.sampled_from(TierMode)), offers)


@settings(max_examples=300)
@given(nearly_plain_shelves(), some.items)
def test_the_short_cuts_for_a_plain_ladder_change_nothing(shelf, item):
    """They are taken only for offers in rising order, so the same offers reversed go the long way."""
    backwards = Shelf(shelf.tier_mode, shelf.offers[::-1])
    assert check_shelf(item, shelf, MONTHS[0], UTC) == check_shelf(item, backwards, MONTHS[0], UTC)
    assert set(optimized(shelf).offers) == set(optimized(backwards).offers)
