"""The promises that must hold for any contracts with net prices and discounts."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.engine.contracts import Discount
from pricing.engine.quote.explanation import explain
from pricing.engine.terms import ContractDiscount, NetPrices, clashing_discounts
from tests.engine import strategies as some
from tests.engine.strategies import one_of, sellable
from tests.engine.test_properties import assert_table_is_charge, pricer

MENTIONS = [("V", None), ("P", None), (None, "tools"), (None, None), (None, "paint")]
"""The most specific first, and last one that fits no product."""

discounts = st.builds(
    lambda percent, mention, minimum, period: Discount(Decimal(percent), *mention, Decimal(minimum), period),
    one_of(["0", "5", "12.5", "40", "100"]),
    one_of(MENTIONS),
    one_of(["0", "0", "2", "4.5", "7", "13"]),
    some.periods,
)
terms = st.tuples(
    one_of([None, *some.LISTS]),
    st.lists(discounts, max_size=4).filter(lambda rows: not clashing_discounts(rows)),
    st.booleans(),
)


def with_terms(context, drawn):
    shop, shopper = context
    contracts = {
        code: replace(own, net_prices=net, discounts=tuple(rows), rules=own.rules if has_rules else ())
        for (code, own), (net, rows, has_rules) in zip(shop.contracts.items(), drawn, strict=True)
    }
    return replace(shop, contracts=contracts), shopper


deals = st.builds(with_terms, some.contexts(with_contracts=True), st.tuples(*[terms] * 4))


@settings(max_examples=200)
@given(deals, some.offers_by_list, some.items)
def test_the_table_is_the_charge_under_terms(context, offers_by_list, item):
    assert_table_is_charge(context, offers_by_list, item)


@given(deals, some.offers_by_list, some.items)
def test_the_discount_taken_is_the_best_placed_of_all_that_fit(context, offers_by_list, item):
    own = pricer(*context, offers_by_list, item)
    mentions = MENTIONS[item.sku == "P" : -1]
    for quantity in sellable(item):
        price = own.price(quantity)
        if price.amount is None or isinstance(price.term, NetPrices):
            continue
        [chain] = [each.chain for each in own.contracts if each.contract.code == price.contract]
        fitting = {
            (mentions.index(row.mention), place, -row.min_quantity): ContractDiscount(contract.code, row)
            for place, contract in enumerate(chain)
            for row in contract.discounts
            if row.mention in mentions and row.min_quantity <= quantity and row.period.covers(context[1].at)
        }
        assert price.term == (fitting[min(fitting)] if fitting else None)


@given(deals, some.offers_by_list, some.items, st.data())
def test_every_price_under_terms_explains_itself(context, offers_by_list, item, data):
    own = pricer(*context, offers_by_list, item)
    quantity = data.draw(one_of(sellable(item)))
    why, price = explain(own, quantity), own.price(quantity)
    used = [story for story in why.lists if story.used]
    assert {story.code for story in used} == {origin.price_list for origin in price.sources}
    assert all(sum(offer.won for offer in story.offers) == 1 for story in used)
    assert ("net price" in why.summary) == isinstance(price.term, NetPrices)
    assert ("% off" in why.summary) == isinstance(price.term, ContractDiscount)
