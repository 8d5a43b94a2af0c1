from decimal import Decimal

import pytest

from pricing.engine.health.roster import Buyer
from tests.engine.shop import period
from tests.steps import adjust, branch, get_price, round_to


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


def deals(shop, **percents):
    """Each account gets a contract with that percentage off the list `l`. Gives them as buyers."""
    for code, percent in percents.items():
        shop.rule(code, get_price("l"), adjust(percent))
        shop.contract(code, code, accounts=[code])
    return {f"account:{code}": Buyer(account=code) for code in percents}


def costs(shop, cost, **settings):
    shop.price_list("costs", f"1:{cost}")
    shop.settings(cost_list="costs", **settings)


def test_a_group_that_only_a_rule_names_is_checked(shop):
    shop.sell("1:10")
    shop.price_list("own")
    shop.sell_by(branch(({"groups": ["trade"]}, get_price("own")), (None, get_price("l"))))
    assert shop.shopper_findings(**{"group:trade": Buyer(group="trade")}) == [
        "error unpriced P group:trade No price at all. List “own” has no price."
    ]


def test_each_unit_currency_and_market_needs_a_price(shop):
    shop.store("us", market="US", markets=("CA",), currencies=("EUR",))
    shop.product("P", units=["each", "box"])
    shop.sell("1:10")
    shop.offer("l", "1:90", unit="box", market="US")
    shop.rate("EUR", "0.9", until="2030-06-30")
    no_rate = "No price at all. There is none in EUR, and no rate from USD. from 1 Jul 2030"
    assert sorted(shop.shopper_findings()) == [
        "error unpriced P CA No price at all. No assigned list has a price.",
        "error unpriced P CA No price at all. No assigned list has a price.",
        f"error unpriced P {no_rate}",
    ]


def test_only_the_deals_that_go_too_deep_are_reported(shop):
    shop.sell("1:10")
    costs(shop, "7", min_margin=Decimal(10))
    assert shop.shopper_findings(**deals(shop, a="-5", b="-22", c="-23", d="-31", e="1")) == [
        "warning low_margin P account:c $7.70 for 1 or more leaves a margin of 9.1% on the cost of $7.00. "
        "The minimum is 10%.",
        "warning below_cost P account:d $6.90 for 1 or more is under the cost of $7.00.",
        "warning above_public P account:e $10.10 for 1 or more is more than the $10.00 that a guest pays.",
    ]


def test_a_list_price_under_cost_is_one_finding_whatever_comes_off_it(shop):
    shop.sell("1:5")
    costs(shop, "6")
    assert shop.shopper_findings(**deals(shop, a="-5", b="-10")) == [
        "warning below_cost P $5.00 for 1 or more is under the cost of $6.00."
    ]


def test_a_rise_that_only_one_discount_rounds_into_being_is_found(shop):
    shop.sell("1:10", "10:9.9999")
    assert shop.shopper_findings(**deals(shop, a="-10", b="-4.96")) == [
        "warning price_rises P account:b The price rises from $9.50 to $9.5039 for 10 or more."
    ]


def test_a_computed_price_of_zero_is_reported_but_not_an_entered_one(shop):
    shop.sell("1:0.40", "100:0")
    assert shop.shopper_findings() == []
    shop.sell_by(get_price("l"), round_to(step="1"))
    assert shop.shopper_findings() == ["warning free P The price for 1 or more comes to nothing."]


@pytest.mark.parametrize("condition", [{"in_list": "own"}, {"compare": "list('own') > 0"}])
def test_a_path_that_a_currency_misses_is_reported_until_its_list_converts(shop, condition):
    shop.store("us", currencies=("EUR",))
    shop.sell("1:100")
    shop.offer("l", "1:95", currency="EUR")
    shop.price_list("own", "1:60")
    shop.rate("EUR", "0.9")
    shop.sell_by(get_price("l"), branch((condition, adjust("-10"))))
    assert shop.shopper_findings() == [
        "warning currency_differs P In EUR, the price for 1 or more passes over list “own”, "
        "which has no offer in that currency."
    ]
    shop.price_list("own", "1:60", convert=True)
    assert shop.shopper_findings() == []
