"""Whatever the offers, a fix prices its gap and moves no other price of the shoppers who meet it."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.engine.editing.edits import edited
from pricing.engine.editing.gap_fixes import ShopperOffers, Side, find_gaps
from pricing.engine.offers import Offer, ProductOffers, TierMode, offer_faults, rank, winner
from pricing.engine.quantities import make_sales_unit
from pricing.engine.shop import Shopper, Store

NOW = datetime(2030, 1, 10, tzinfo=UTC)
DAYS = [NOW + timedelta(days=number) for number in range(6)]


@st.composite
def offers(draw):
    low = draw(st.integers(0, 12))
    high = draw(st.none() | st.integers(low, low + 3))
    start, end = sorted(draw(st.lists(st.integers(-2, 7), min_size=2, max_size=2, unique=True)))
    return Offer(
        Decimal(draw(st.integers(1, 9))),
        Decimal(low),
        None if high is None else Decimal(high),
        valid_from=draw(st.sampled_from([None, NOW + timedelta(days=start)])),
        valid_until=draw(st.sampled_from([None, NOW + timedelta(days=end)])),
        precedence=draw(st.sampled_from([0, 0, 1])),
        audience=draw(st.sampled_from(["", "", "group:a", "group:b"])),
    )


def price(listed, mode, quantity, at):
    live = sorted(
        (offer for offer in listed if offer.audience != "group:b" and offer.runs_at(at)), key=rank(mode)
    )
    found = winner(live, quantity)
    return found and found.price


@settings(max_examples=200)
@given(
    st.lists(offers(), max_size=6), st.sampled_from(TierMode), st.sampled_from([1, 2]), st.sampled_from(DAYS)
)
def test_a_fix_prices_the_gap_and_nothing_else(listed, mode, step, at):
    sales_unit = make_sales_unit("each", 0, None, Decimal(step))
    met = ShopperOffers(ProductOffers(mode, listed), Shopper(Store(), at, group="a"), sales_unit)
    quantities = [Decimal(quantity) for quantity in range(step, 20, step)]
    gaps = find_gaps(met, Decimal(0), None, now=NOW, since=NOW)

    def within(gap, quantity):
        return gap.min <= quantity <= (gap.max or quantity)

    for quantity in quantities:
        assert any(within(gap, quantity) for gap in gaps) == (not price(listed, mode, quantity, at))
    for gap in gaps:
        fixes = [(gap.stretch(side), near.price) for side in Side if (near := gap.neighbour(side))]
        for edits, wanted in [*fixes, (gap.fill(Decimal(50)), 50)]:
            assert not any(offer_faults(edit.after) for edit in edits)
            fixed = edited(listed, edits)
            for quantity in quantities:
                if within(gap, quantity):
                    assert price(fixed, mode, quantity, at) == wanted
                for day in DAYS:
                    if not (within(gap, quantity) and gap.period.covers(day)):
                        assert price(fixed, mode, quantity, day) == price(listed, mode, quantity, day)
