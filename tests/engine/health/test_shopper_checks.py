from tests.engine.shop import period
from tests.steps import adjust, get_price


def test_a_gap_is_an_error_for_a_shopper_unless_another_list_fills_it(shop):
    shop.sell("1-99:599", "200:499")
    assert shop.shopper_findings() == ["error gap P No price for 100–199."]
    shop.price_list("m", "100-199:550")
    shop.assign("l", "m")
    assert shop.shopper_findings() == []


def test_a_product_whose_only_list_ends_is_unpriced_from_then(shop):
    shop.sell("1:9", schedule=(period(until="2030-06-30"),))
    assert shop.shopper_findings() == [
        "error unpriced P No price at all. No assigned list has a price. from 1 Jul 2030"
    ]


def test_a_box_is_compared_with_the_cost_of_its_pieces(shop):
    shop.product("P", units=["each", "box"], sizes={"box": 100})
    shop.sell("1:0.68")
    shop.offer("l", "1:59", "10:49", unit="box")
    shop.price_list("costs", "1:0.50")
    shop.settings(cost_list="costs")
    assert shop.shopper_findings() == [
        "warning below_cost P $49.00 for 10 box or more is under the cost of $50.00."
    ]


def test_a_cost_in_a_suppliers_currency_is_compared_at_each_days_rate(shop):
    shop.sell("1:10")
    shop.price_list("costs", convert=True)
    shop.offer("costs", "1:9", currency="EUR")
    shop.settings(cost_list="costs")
    shop.rate("EUR", "0.9")
    assert shop.shopper_findings() == []
    shop.rate("EUR", "0.75", start="2030-07-01")
    assert shop.shopper_findings() == [
        "warning below_cost P $10.00 for 1 or more is under the cost of $12.00. from 1 Jul 2030"
    ]


def test_a_price_that_only_rounding_takes_under_its_cost_is_at_cost(shop):
    shop.sell(convert=True)
    shop.offer("l", "1:10", currency="EUR")
    shop.settings(cost_list="l")
    shop.rate("EUR", "0.9")
    assert (shop.price(), shop.shopper_findings()) == ("11.11", [])
    shop.sell_by(get_price("l"), adjust("-1"))
    assert shop.shopper_findings() == [
        "warning below_cost P $11.00 for 1 or more is under the cost of $11.11."
    ]
