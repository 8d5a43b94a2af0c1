"""Whatever the offers, a fix prices its hole and moves no other price of the shoppers who meet it."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.engine.editing.edits import edited
from pricing.engine.editing.gap_fixes import Scope, Side, find_holes
from pricing.engine.offers import Offer, Shelf, TierMode, offer_faults, rank, winner
from pricing.engine.quantities import ladder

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


def price(listed, mode, scope, quantity, at):
    live = sorted((offer for offer in scope.offers(listed) if offer.runs_at(at)), key=rank(mode))
    found = winner(live, quantity)
    return found and found.price


@settings(max_examples=200)
@given(
    st.lists(offers(), max_size=6), st.sampled_from(TierMode), st.sampled_from([1, 2]), st.sampled_from(DAYS)
)
def test_a_fix_prices_the_hole_and_nothing_else(listed, mode, step, at):
    scope = Scope("USD", ladder("each", 0, None, Decimal(step)), "", frozenset(["", "group:a"]), at)
    quantities = [Decimal(quantity) for quantity in range(step, 20, step)]
    holes = find_holes(Shelf(mode, listed), scope, Decimal(0), None, now=NOW, since=NOW)

    def within(hole, quantity):
        return hole.min <= quantity <= (hole.max or quantity)

    for quantity in quantities:
        assert any(within(hole, quantity) for hole in holes) == (not price(listed, mode, scope, quantity, at))
    for hole in holes:
        fixes = [(hole.stretch(side), near.price) for side in Side if (near := hole.neighbour(side))]
        for edits, wanted in [*fixes, (hole.fill(Decimal(50)), 50)]:
            assert not any(offer_faults(edit.after) for edit in edits)
            fixed = edited(listed, edits)
            for quantity in quantities:
                if within(hole, quantity):
                    assert price(fixed, mode, scope, quantity, at) == wanted
                for day in DAYS:
                    if not (within(hole, quantity) and hole.period.covers(day)):
                        assert price(fixed, mode, scope, quantity, day) == price(
                            listed, mode, scope, quantity, day
                        )
