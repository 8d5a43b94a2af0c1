"""Small generated shops, in which offers, lists, rules and contracts often collide.

Each strategy is made once. One that is made while an example is drawn is validated anew for each example,
which takes far longer than the test.
"""

from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, partial

from hypothesis import strategies as st

from contracts.periods import Period
from pricing.engine.assignments import AssignedList, Assignment, Combining, Level
from pricing.engine.contracts import CatalogFilter, Contract, DatedRule
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.engine.rules.steps import Rule
from pricing.engine.shop import PriceList, Rate, Shop, Shopper, Store

MONTHS = [datetime(2030, month, 1, tzinfo=UTC) for month in (1, 2, 3, 4)]
LISTS = ["a", "b", "c"]
LARGEST = 14
"""Above every minimum and maximum."""

one_of = st.sampled_from
periods = one_of(
    [Period()] * 8
    + [
        Period(start, end)
        for start in (None, *MONTHS[1:])
        for end in (*MONTHS[1:], None)
        if not Period(start, end).is_empty
    ]
)


@cache
def offers():
    def offer(low, span, price, currency, period, **scope):
        high = None if span is None else Decimal(low + span)
        return Offer(Decimal(price), Decimal(low), high, currency, "each", *period, **scope)

    return st.builds(
        offer,
        low=one_of([0, 0, 1, 1, 2, 3, 5, 8, Decimal("4.5")]),
        span=one_of([None, None, 0, 1, 2, 4]),
        price=one_of(["0", "1", "2", "3", "3", "4.25", "7", "0.5292"]),
        currency=one_of(["USD"] * 7 + ["EUR"]),
        period=periods,
        precedence=one_of([0, 0, 0, 1]),
        market=one_of(["", "", "", "US"]),
        audience=one_of(["", "", "", "", "group:g", "account:x"]),
    )


product_offers = st.builds(ProductOffers, one_of(TierMode), st.lists(offers(), max_size=6))
offers_by_list = st.fixed_dictionaries(
    {code: st.fixed_dictionaries({"P": product_offers}, optional={"V": product_offers}) for code in LISTS}
)
sales_units = st.builds(
    make_sales_unit,
    st.just("each"),
    st.just(0),
    one_of([None, Decimal(3)]),
    one_of([None, None, Decimal(2), Decimal(3)]),
) | st.just(make_sales_unit("each", 1, None, Decimal("0.5")))
items = st.builds(
    lambda sku, own: Item(sku, (own,), parent="P" if sku == "V" else None, categories=("tools",)),
    one_of("PV"),
    sales_units,
)

_plain_steps = one_of(
    [
        *({"do": "get_price", "list": code} for code in LISTS),
        {"do": "get_combined"},
        {"do": "adjust", "percent": "-12.5"},
        {"do": "calculate", "formula": "price + list('b')"},
        {"do": "calculate", "formula": "max(price - 2, list('c') / 3)"},
        {"do": "calculate", "formula": "price / list('a') - 1"},
        {"do": "round", "ending": "0.99"},
        {"do": "round", "step": "0.5", "mode": "down"},
    ]
)
_conditions = one_of(
    [
        None,
        {"in_list": "b"},
        {"compare": "price > list('c')"},
        {"groups": ["g"]},
        {"skus": ["V"]},
        {"from": "2030-03-01"},
    ]
)
_paths = st.fixed_dictionaries({"when": _conditions, "steps": st.lists(_plain_steps, max_size=2)})
_inner_steps = _plain_steps | st.fixed_dictionaries(
    {"do": st.just("branch"), "paths": st.lists(_paths, min_size=1, max_size=2)}
)
_outer_steps = _inner_steps | one_of(
    [
        {"do": "nest", "rule": "x"},
        *({"do": "choose", "pick": pick, "rules": ["x", "y"]} for pick in ("lowest", "highest", "first")),
    ]
)


def _rules():
    def rules(**steps):
        return {code: Rule(code=code, steps=own) for code, own in steps.items()}

    nested = st.lists(_inner_steps, min_size=1, max_size=2)
    start = one_of([{"do": "get_price", "list": "a"}, {"do": "get_combined"}])
    whole = st.builds(lambda first, rest: [first, *rest], start, st.lists(_outer_steps, max_size=3))
    return st.builds(rules, x=nested, y=nested, r=whole, s=whole)


def _contracts():
    def contract(code, bases, **shoppers):
        return st.builds(
            partial(Contract, code, **shoppers),
            base=one_of(bases),
            period=periods,
            rules=st.lists(st.builds(DatedRule, one_of("rs"), periods), max_size=1).map(tuple),
            filter=one_of([None, None, None, CatalogFilter(exclude_skus=frozenset("V"))]),
        )

    return st.fixed_dictionaries(
        {
            "base": st.just(Contract("base", rules=(DatedRule("r"),))),
            "default": contract("default", ["base"]),
            "own": contract("own", [None, "base"], accounts=frozenset("x")),
            "shared": contract("shared", ["base"], groups=frozenset("g")),
        }
    )


@cache
def contexts(with_contracts=False):
    """A shop and a shopper in it."""

    def shop(order, merges, **fields):
        links = tuple(map(AssignedList, order, merges))
        return Shop(
            lists={code: PriceList(code) for code in LISTS},
            assignments={(Level.SYSTEM, None, None): Assignment(Level.SYSTEM, lists=links)},
            rates=[Rate("USD", "EUR", Decimal("0.9"))],
            **fields,
        )

    shops = st.builds(
        shop,
        order=st.permutations(LISTS),
        merges=st.tuples(*[one_of([True, True, False])] * len(LISTS)),
        contracts=_contracts() if with_contracts else st.just({}),
        rules=_rules() if with_contracts else st.just({}),
        combining=one_of(Combining),
    )
    shoppers = st.builds(
        partial(Shopper, Store("us", default_contract="default" if with_contracts else None)),
        at=one_of(MONTHS),
        currency=one_of(["USD", "USD", "USD", "EUR"]),
        market=one_of(["", "US"]),
        account=one_of([None, "x"]),
        group=one_of([None, "g"]),
    )
    return st.tuples(shops, shoppers)


def sellable(item):
    own = item.sales_units[0]
    return [own.first + own.step * count for count in range(int(LARGEST / own.step) + 2)]
