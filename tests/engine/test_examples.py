"""The examples with numbers that the engine's docstrings give."""

from datetime import UTC, datetime
from decimal import Decimal

from pricing.engine.editing.bulk import Arithmetic, Timing, reprice
from pricing.engine.editing.edits import edited
from pricing.engine.editing.phasing import phase_in_tier
from pricing.engine.offers import Offer, TierMode
from pricing.engine.optimizer import DefaultOptimizer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit

JAN, FEB, MAR, APR = (datetime(2030, month, 1, tzinfo=UTC) for month in (1, 2, 3, 4))


def offer(price, low=1, start=None, end=None, **fields):
    return Offer(Decimal(price), Decimal(low), valid_from=start, valid_until=end, **fields)


def test_combining(shop):
    shop.price_list("promotion", "1:8")
    shop.price_list("standard", "1:10", "10:9", "50:7")
    shop.assign("promotion", "standard")
    assert [shop.price(quantity) for quantity in (5, 10, 50)] == ["8.00", "8.00", "7.00"]
    assert [[each.note for each in shop.explain(quantity).lists] for quantity in (5, 10, 50)] == [
        ["", "Lost: its tier does not start above that of a higher list."],
        ["", "Lost: it is no cheaper than a higher list."],
        ["Lost: a lower list's tier takes over.", ""],
    ]
    shop.assign("promotion", "standard", unmerged=["promotion"])
    assert shop.table() == ["1:8.00"]
    assert shop.explain(50).lists[1].note == "Left out: a higher list does not merge."


def test_phasing_in():
    old, promotion = offer(9), offer(5, start=MAR, end=APR)
    assert set(phase_in_tier([old, promotion], [offer(11)], FEB)) == {
        offer(9, end=FEB),
        offer(11, start=FEB, end=MAR),
        promotion,
        offer(11, start=APR),
    }
    item = Item("P", (make_sales_unit("each", 0),))
    edits = reprice(item, {1: old}, Arithmetic(amount=2), Timing(JAN, FEB))
    assert set(edited([old, promotion], edits)) == {offer(9, end=FEB), offer(11, start=FEB), promotion}


def test_optimizing():
    def optimized(promotion):
        offers = [offer(10), offer(9, 10), offer("9.50", 20), promotion]
        return set(DefaultOptimizer().optimize(offers, TierMode.LOWEST)) - {promotion}

    assert optimized(offer(8, start=MAR, end=APR)) == {
        offer(10, end=MAR),
        offer(10, start=APR),
        offer(9, 10, end=MAR),
        offer(9, 10, start=APR),
    }
    assert optimized(offer(8, start=MAR, end=APR, audience="group:trade")) == {offer(10), offer(9, 10)}
