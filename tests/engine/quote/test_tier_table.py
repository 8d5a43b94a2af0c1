"""The hint and the comparison, checked against the charge at every quantity."""

from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.money import line_total
from pricing.engine.quote.comparison import side_by_side
from pricing.engine.quote.tier_table import better_buy, nearest_priced
from tests.engine import strategies as some
from tests.engine.test_properties import any_visit, holds, pricer


@given(any_visit, some.offers_by_list, some.items)
def test_the_hint_is_the_cheapest_of_all_larger_quantities(context, offers_by_list, item):
    own = pricer(*context, offers_by_list, item)
    prices = {quantity: own.charge(quantity).amount for quantity in some.sellable(item)}
    totals = {at: line_total(price, at, own.currency) for at, price in prices.items() if price is not None}
    for quantity in prices:
        cheaper = [
            (total, at) for at, total in totals.items() if at > quantity and total < totals.get(quantity, 0)
        ]
        hint = better_buy(own, quantity)
        assert (hint and (hint.total, hint.quantity)) == min(cheaper, default=None)
        if hint:
            assert hint.total + hint.saves == totals[quantity]
        if quantity not in totals:
            below, above = [at for at in totals if at < quantity], [at for at in totals if at > quantity]
            assert nearest_priced(own.table, quantity) == below[-1:] + above[:1]


@given(any_visit, some.offers_by_list, some.items, st.sampled_from(some.MONTHS))
def test_side_by_side_shows_what_each_shopper_is_charged(context, offers_by_list, item, moment):
    shop, shopper = context
    first, second = (
        pricer(shop, each, offers_by_list, item) for each in (shopper, replace(shopper, at=moment))
    )
    rows = side_by_side(first, second)
    for quantity in some.sellable(item):
        [pair] = [row.value for row in rows if holds(row, quantity)]
        charged = first.charge(quantity).amount, second.charge(quantity).amount
        assert (pair.first.amount, pair.second.amount) == charged
        assert pair.differs == (charged[0] != charged[1])
