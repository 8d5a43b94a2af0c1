"""The promises that hold for any shop with cheap parts, second currencies, boxes and pools."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pricing.engine.assignments import AssignedList, Assignment, Combining, Level
from pricing.engine.contracts import Contract, DatedRule
from pricing.engine.editing.edits import edited
from pricing.engine.editing.gap_fixes import ListedProduct, Side
from pricing.engine.offers import Offer, OffersByList, ProductOffers, TierMode
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.engine.quote.cart import CartLine, price_cart
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.explanation import explain
from pricing.engine.quote.pricer import Pricer
from pricing.engine.rules.steps import Rule
from pricing.engine.shop import Pooling, PriceList, Rate, Shop, Shopper, Store
from tests.engine.strategies import LISTS, MONTHS, one_of, sellable
from tests.steps import COMBINED, adjust, branch, calculate, get_price, round_to

NOW = MONTHS[0]
DOLLAR = {"USD": Fraction(1), "EUR": Fraction(10, 11), "JPY": Fraction(150)}
RATES = [
    Rate("EUR", "USD", Decimal("1.1")),
    Rate("USD", "JPY", Decimal(150)),
    Rate("EUR", "JPY", Decimal(165)),
]
"""They agree with `DOLLAR`, so a price is worth the same by any way round."""
HALF_A_PERCENT = Fraction(1, 200)

PERCENTAGES = (adjust("-12.5"), adjust("-55"), adjust("4"))
PROPORTIONAL = (
    *PERCENTAGES,
    calculate("price + list('b') / 3"),
    branch(({"compare": "price < list('c')"}, get_price("c"))),
)
"""Steps that give twice the result for twice the prices."""
ANY_STEPS = (*PROPORTIONAL, calculate("price + 2"), round_to(ending="0.99"), round_to(step="0.05"))
STEPS = {"percentages": PERCENTAGES, "proportional": PROPORTIONAL, "any": ANY_STEPS}


class Visit(NamedTuple):
    """A shopper in a generated shop, and a product that is sold by the piece and by the box."""

    context: ShopperContext
    offers_by_list: OffersByList
    item: Item

    def pricer(self, unit):
        return Pricer(*self, self.item.sales_unit(unit))

    def quantities(self, unit):
        return sellable(self.item) if unit == "each" else [Decimal(count) for count in range(1, 11)]


@cache
def visits(steps="any", offered_units=("each", "each", "box"), poolings=(Pooling.LINE,)):
    def offer(price, low, span, currency, unit):
        return Offer(
            Decimal(price), Decimal(low), None if span is None else Decimal(low + span), currency, unit
        )

    def visit(offers_by_list, converts, merges, combining, rule, pooling, currency, sku, limits, size, per):
        links = tuple(map(AssignedList, LISTS, merges))
        shop = Shop(
            lists={code: PriceList(code, convert=own) for code, own in zip(LISTS, converts, strict=True)},
            assignments={(Level.SYSTEM, None, None): Assignment(Level.SYSTEM, lists=links)},
            contracts={"default": Contract("default", rules=(DatedRule("r"),))},
            rules={"r": Rule(code="r", steps=[COMBINED, *rule])},
            rates=RATES,
            combining=combining,
        )
        store = Store("us", default_contract="default", pooling=pooling)
        units = make_sales_unit("each", 0, *limits), make_sales_unit("box", 0, size=Decimal(size))
        item = Item(sku, units, parent="P" if sku == "V" else None, price_per=per)
        return Visit(ShopperContext(shop, Shopper(store, NOW, currency)), offers_by_list, item)

    offers = st.builds(
        offer,
        price=one_of(["0.02", "0.01", "0.48", "0.5292", "0.99", "3", "7.25", "59.99"]),
        low=one_of([0, 1, 1, 2, 3, 5, 8]),
        span=one_of([None, None, None, 0, 1, 4]),
        currency=one_of(["USD"] * 4 + ["EUR", "EUR", "JPY"]),
        unit=one_of(offered_units),
    )
    listed = st.builds(ProductOffers, one_of(TierMode), st.lists(offers, min_size=1, max_size=4))
    by_sku = st.fixed_dictionaries({"P": listed}, optional={"V": listed})
    return st.builds(
        visit,
        offers_by_list=st.fixed_dictionaries(dict.fromkeys(LISTS, by_sku)),
        converts=st.tuples(*[st.booleans()] * len(LISTS)),
        merges=st.tuples(*[one_of([True, True, False])] * len(LISTS)),
        combining=one_of(Combining),
        rule=st.lists(one_of(STEPS[steps]), max_size=2),
        pooling=one_of(poolings),
        currency=one_of(list(DOLLAR)),
        sku=one_of("PV"),
        limits=one_of([(None, None), (None, None), (Decimal(3), None), (None, Decimal(2))]),
        size=one_of([2, 3, 4, 6]),
        per=one_of([1, 1, 100]),
    )


units = one_of(["each", "box"])


@settings(max_examples=150)
@given(visits(), units)
def test_the_table_is_the_charge_and_each_row_explains_itself(visit, unit):
    table = visit.pricer(unit).table
    for quantity in visit.quantities(unit):
        [row] = [row for row in table if row.covers(quantity)]
        assert visit.pricer(unit).charge(quantity).amount == row.price
    for row in table:
        why, price = explain(visit.pricer(unit), row.min), row.parts[0].value
        assert all(sum(offer.won for offer in each.offers) == 1 for each in why.lists if each.used)
        assert all(offer.won != bool(offer.reason) for each in why.lists for offer in each.offers)
        assert bool(why.conversions) == (price.converted or any(source.units for source in price.sources))


@settings(max_examples=150)
@given(visits("percentages"), units)
def test_without_a_round_step_a_price_is_within_half_a_percent_of_the_exact_one(visit, unit):
    """The exact one is worked out here, from the offer that won."""
    sizes = {each.code: Fraction(each.size) for each in visit.item.sales_units}
    pricer = visit.pricer(unit)
    for _, _, price in pricer.ranges():
        for offer in (source.offer for source in price.sources):
            exact = Fraction(offer.price) * sizes[unit] / sizes[offer.unit]
            exact *= DOLLAR[pricer.currency] / DOLLAR[offer.currency]
            for step in visit.context.shop.rules["r"].steps[1:]:
                exact *= 1 + Fraction(step.percent) / 100
            assert abs(Fraction(price.amount) - exact) <= exact * HALF_A_PERCENT


@settings(max_examples=300)
@given(visits("proportional", offered_units=("each",)))
def test_a_box_with_no_price_of_its_own_costs_what_its_pieces_do(visit):
    boxes, pieces = visit.pricer("box"), visit.pricer("each")
    # Where the shopper's currency prices only what no whole box comes to, just the box falls back.
    assume(boxes.rate == pieces.rate)
    size = boxes.sales_unit.size
    for count in visit.quantities("box"):
        if not pieces.sales_unit.fault(count * size):
            box, piece = boxes.charge(count), pieces.charge(count * size)
            assert (box.amount is None) == (piece.amount is None)
            if piece.amount is not None:
                exact = piece.exact.value * Fraction(size)
                assert box.exact.value == exact
                for charged in (box.amount, piece.amount * size):
                    assert abs(Fraction(charged) - exact) <= exact * HALF_A_PERCENT


@settings(max_examples=150)
@given(visits(poolings=(Pooling.PRODUCT, Pooling.VARIANTS)), units, st.data())
def test_with_pooling_splitting_a_line_changes_no_unit_price(visit, unit, data):
    pricer = visit.pricer(unit)
    parts = data.draw(st.lists(one_of(visit.quantities(unit)[:5]), min_size=2, max_size=3))
    [whole] = price_cart([CartLine(pricer, sum(parts))])
    split = price_cart([CartLine(pricer, part) for part in parts])
    for part, line in zip(parts, split, strict=True):
        if whole.price.amount is None:
            assert line == (pricer.charge(part), None)
        else:
            assert (line.price.amount, line.pooled_quantity) == (whole.price.amount, sum(parts))


@settings(max_examples=150)
@given(visits(), units, one_of([*Side, None]))
def test_fixing_a_lists_gaps_prices_them_and_moves_no_converted_price(visit, unit, side):
    shop, shopper = visit.context.shop, replace(visit.context.shopper, currency="USD")
    only_a = ShopperContext(replace(shop, rules={"r": Rule(code="r", steps=[get_price("a")])}), shopper)
    by_sku = {"V": ProductOffers(TierMode.LOWEST, []), **visit.offers_by_list["a"]}

    def pricer():
        return Pricer(only_a, {"a": dict(by_sku)}, visit.item, visit.item.sales_unit(unit))

    before = pricer()
    for row in (row for row in before.table if row.is_gap):
        listed = ListedProduct(shop.lists["a"], by_sku, visit.item, before.sales_unit, shopper, RATES)
        sku, gaps, too_small_for = listed.gaps(row.min, row.max, now=NOW, since=NOW)
        assert gaps or too_small_for
        for gap in gaps:
            edits = (side and gap.stretch(side)) or gap.fill(Decimal(50))
            by_sku[sku] = by_sku[sku]._replace(offers=edited(by_sku[sku].offers, edits))
    after = pricer()
    for quantity in visit.quantities(unit):
        old, new = before.price(quantity).amount, after.price(quantity).amount
        if old is not None:
            assert new == old
        elif new is None:
            assert after.lookup.competing_offers("a").counted(quantity) is None
