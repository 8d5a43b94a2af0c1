"""The promises that must hold for any shop."""

from dataclasses import replace
from datetime import UTC
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.engine.health.findings import FindingKind
from pricing.engine.health.list_checks import check_offers
from pricing.engine.health.roster import Buyer
from pricing.engine.offers import ProductOffers, TierMode
from pricing.engine.optimizer import DefaultOptimizer
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.explanation import explain
from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.quote.tier_table import shown_table
from tests.engine import strategies as some
from tests.engine.shop import met_by
from tests.engine.strategies import MONTHS, sellable

any_visit = st.booleans().flatmap(some.contexts)


def pricer(shop, shopper, offers_by_list, item):
    return Pricer(ShopperContext(shop, shopper), offers_by_list, item, item.sales_units[0])


def optimized(product_offers):
    return ProductOffers(
        product_offers.tier_mode, DefaultOptimizer().optimize(product_offers.offers, product_offers.tier_mode)
    )


def holds(row, quantity):
    return row.min <= quantity and (row.max is None or quantity <= row.max)


def assert_table_is_charge(context, offers_by_list, item):
    table = pricer(*context, offers_by_list, item).table
    for quantity in sellable(item):
        [row] = [row for row in table if holds(row, quantity)]
        charged = pricer(*context, offers_by_list, item).charge(quantity)
        assert charged.amount == row.price
        assert (charged.error == LineError.QUANTITY_GAP) == (row.price is None and len(table) > 1)


@settings(max_examples=200)
@given(some.contexts(), some.offers_by_list, some.items)
def test_the_table_is_the_charge_in_merged_lists(context, offers_by_list, item):
    assert_table_is_charge(context, offers_by_list, item)


@settings(max_examples=200)
@given(some.contexts(with_contracts=True), some.offers_by_list, some.items)
def test_the_table_is_the_charge_under_rules_and_contracts(context, offers_by_list, item):
    assert_table_is_charge(context, offers_by_list, item)


@settings(max_examples=200)
@given(any_visit, some.offers_by_list, some.items)
def test_optimized_prices_quote_as_the_entered_offers_do(context, offers_by_list, item):
    shop, shopper = context
    published = {
        code: {sku: optimized(product_offers) for sku, product_offers in own.items()}
        for code, own in offers_by_list.items()
    }
    for at in MONTHS:
        before, after = (
            pricer(shop, replace(shopper, at=at), own, item) for own in (offers_by_list, published)
        )
        assert [row[:3] for row in after.table] == [row[:3] for row in before.table]
        assert after.rate == before.rate


@given(some.product_offers)
def test_optimizing_twice_changes_nothing_more(product_offers):
    once = optimized(product_offers)
    assert set(optimized(once).offers) == set(once.offers)


@given(some.contexts(with_contracts=True), some.offers_by_list, some.items)
def test_first_list_display_is_true_wherever_it_names_no_hidden_break(context, offers_by_list, item):
    shop, shopper = context
    shopper = replace(shopper, store=replace(shopper.store, first_list_display=True))
    own = pricer(shop, shopper, offers_by_list, item)
    rows, hidden = shown_table(own)
    for quantity in sellable(item):
        [row] = [row for row in rows if holds(row, quantity)]
        if not any(row.min < tier.min <= quantity for tier in hidden):
            assert row.price == own.price(quantity).amount


@given(any_visit, some.offers_by_list, some.items, st.data())
def test_every_price_explains_itself(context, offers_by_list, item, data):
    own = pricer(*context, offers_by_list, item)
    quantity = data.draw(st.sampled_from(sellable(item)))
    why = explain(own, quantity)
    used = [story for story in why.lists if story.used]
    assert {story.code for story in used} == {origin.price_list for origin in own.price(quantity).sources}
    assert all(sum(offer.won for offer in story.offers) == 1 for story in used)
    assert all(offer.won != bool(offer.reason) for story in why.lists for offer in story.offers)


@given(any_visit, some.offers_by_list, some.items)
def test_a_shopper_meets_just_the_gaps_that_were_found_beforehand(context, offers_by_list, item):
    shop, shopper = context
    shopper = replace(shopper, currency="USD")
    store, buyer = replace(shopper.store, market=shopper.market), Buyer(None, shopper.account, shopper.group)
    found = met_by(shop, [store], {"": buyer}, MONTHS[0], item, offers_by_list)
    for at in MONTHS:
        now = [finding for finding in found if finding.period.covers(at)]
        own = pricer(shop, replace(shopper, at=at), offers_by_list, item)
        for quantity in sellable(item):
            error = own.charge(quantity).error
            assert (error == LineError.QUANTITY_GAP) == any(
                f.kind == FindingKind.GAP and holds(f, quantity) for f in now
            )
            assert (error == LineError.NO_PRICE) == any(f.kind == FindingKind.UNPRICED for f in now)


@given(some.product_offers, some.items)
def test_an_offer_that_the_optimizer_drops_is_reported_as_never_used(product_offers, item):
    undated = ProductOffers(
        product_offers.tier_mode,
        [offer._replace(valid_from=None, valid_until=None) for offer in product_offers.offers],
    )
    unused = [f for f in check_offers(item, undated, MONTHS[0], UTC) if f.kind == FindingKind.NEVER_USED]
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
    return ProductOffers(draw(st.sampled_from(TierMode)), offers)


@settings(max_examples=300)
@given(nearly_plain_shelves(), some.items)
def test_the_short_cuts_for_a_plain_ladder_change_nothing(product_offers, item):
    """They are taken only for offers in rising order, so the same offers reversed go the long way."""
    backwards = ProductOffers(product_offers.tier_mode, product_offers.offers[::-1])
    assert check_offers(item, product_offers, MONTHS[0], UTC) == check_offers(item, backwards, MONTHS[0], UTC)
    assert set(optimized(product_offers).offers) == set(optimized(backwards).offers)
