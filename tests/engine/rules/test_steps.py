"""What each step of a price rule does to a price."""

import pytest

from tests.steps import COMBINED, adjust, branch, calculate, get_price, nest

COSTS = get_price("costs")
BUYER = {"customer": "a", "account": "acme", "group": "trade"}


@pytest.fixture
def shop(shop):
    """Everyone is priced by the rule `main`, which each test gives."""
    shop.product("P", categories=("drills", "tools"))
    shop.product("V", categories=("drills", "tools"), parent="P")
    shop.store("us", default_contract="default")
    shop.contract("default", "main")
    shop.constant("fee", EUR="2")
    shop.constant("margin", "1.3")
    shop.price_list("costs", "1:7", "11:6", "21:5")
    shop.price_list("surcharge", "1:3", "6:2", "16:1")
    shop.price_list("sale", "1-30:5.5")
    shop.assign("sale")
    return shop


def test_two_lists_added_show_all_five_tiers(shop):
    shop.rule("main", COSTS, calculate("price + list('surcharge')"))
    assert shop.table() == ["1-5:10.00", "6-10:9.00", "11-15:8.00", "16-20:7.00", "21:6.00"]


def test_first_list_display_names_the_breaks_that_it_hides_and_charges_right(shop):
    shop.rule("main", COSTS, calculate("price + list('surcharge')"))
    shop.store("us", default_contract="default", first_list_display=True)
    assert shop.table() == ["1-10:10.00", "11-20:8.00", "21:6.00"]
    assert (shop.price(16), shop.hidden_breaks()) == ("7.00", ["6", "16"])


def test_the_first_list_is_the_first_that_the_price_depends_on(shop):
    shop.rule("main", COSTS, get_price("surcharge"))
    shop.store("us", default_contract="default", first_list_display=True)
    assert shop.table() == ["1-5:3.00", "6-15:2.00", "16:1.00"]


@pytest.mark.parametrize(
    ("cost", "steps", "result"),
    [
        ("16.50", [adjust("25")], "20.63"),
        ("0.5292", [adjust("-5")], "0.5027"),
        ("0.004645669", [adjust("25")], "0.005807086"),
        ("0.99", [adjust("-50"), adjust("100")], "0.99"),
        (
            "10",
            [calculate("price / 3"), calculate("price * 3"), {"do": "round", "step": "1", "mode": "down"}],
            "10.00",
        ),
        ("10", [calculate("price * const('margin')")], "13.00"),
        ("12.10", [{"do": "round", "ending": "0.99"}], "12.99"),
        ("11.99", [{"do": "round", "ending": "0.99"}], "11.99"),
        ("12.10", [{"do": "round", "ending": "9.95"}], "19.95"),
        ("0", [{"do": "round", "ending": "0.99"}], "0.00"),
        ("1.025", [{"do": "round", "step": "0.05"}], "1.05"),
        ("1.01", [{"do": "round", "step": "0.05", "mode": "up"}], "1.05"),
        ("1", [calculate("price / 3"), {"do": "round", "step": "0.005"}], "0.335"),
    ],
)
def test_a_price_is_exact_between_steps_and_rounded_once(shop, cost, steps, result):
    shop.price_list("costs", f"1:{cost}")
    shop.rule("main", COSTS, *steps)
    assert shop.price() == result


@pytest.mark.parametrize(
    ("formula", "note"),
    [
        ("price - 5.5", "No price: the formula's result is negative."),
        ("price / (price - 5)", "No price: the formula divides by zero."),
        ("price + list('sale')", "No price: list “sale” has no price."),
        ("price + const('fee')", "No price: constant “fee” has no value in USD."),
    ],
)
def test_the_explanation_says_why_a_formula_has_no_price(shop, formula, note):
    shop.rule("main", COSTS, calculate(formula), adjust("10"))
    assert shop.charge(31).amount is None
    assert shop.explain(31).contracts[0].steps[1].note == note


def test_a_rule_that_keeps_squaring_gives_no_price_and_does_not_hang(shop):
    shop.price_list("costs", "1:0.999")
    shop.rule("main", COSTS, *[calculate("price * price")] * 200)
    assert shop.price() == "no_price"


@pytest.mark.parametrize(
    ("when", "holds"),
    [
        ({"categories": ["tools"]}, True),
        ({"skus": ["P"]}, True),
        ({"groups": ["trade"], "accounts": ["acme"], "customers": ["a"]}, True),
        ({"groups": ["trade"], "compare": "price > 5"}, False),
        ({"compare": "price < list('sale')"}, False),
        ({"in_list": "sale"}, False),
        ({"in_list": "surcharge"}, True),
        ({"from": "2030-06-01", "until": "2030-06-30"}, True),
        ({"until": "2030-06-29"}, False),
    ],
)
def test_conditions(shop, when, holds):
    shop.rule("main", COSTS, branch((when, adjust("100"))))
    assert shop.price(31, "V", at="2030-06-30T23:30", **BUYER) == ("10.00" if holds else "5.00")


def test_the_first_path_that_holds_is_taken_and_the_rule_goes_on(shop):
    shop.rule(
        "main",
        COSTS,
        branch(({"groups": ["trade"]}, adjust("-50")), (None, adjust("-10"))),
        calculate("price + 1"),
    )
    assert (shop.price(**BUYER), shop.price()) == ("4.50", "7.30")


@pytest.mark.parametrize(
    ("pick", "rows"),
    [
        ("lowest", ["1-20:5.50", "21:5.00"]),
        ("highest", ["1-10:7.00", "11-20:6.00", "21-30:5.50", "31:5.00"]),
        ("first", ["1-30:5.50", "31:5.00"]),
    ],
)
def test_choosing_leaves_out_the_rules_with_no_price(shop, pick, rows):
    shop.rule("x", COMBINED)
    shop.rule("y", COSTS)
    shop.rule("main", {"do": "choose", "pick": pick, "rules": ["x", "y"]})
    assert shop.table() == rows


def test_a_nested_rule_runs_on_the_price_so_far(shop):
    shop.rule("double", adjust("100"))
    shop.rule("main", COSTS, nest("double"))
    steps = shop.explain().contracts[0].steps
    assert [(step.depth, step.text, step.price) for step in steps] == [
        (0, "Get price from costs", "7.00"),
        (0, "Apply rule double", "14.00"),
        (1, "Mark up 100%", "14.00"),
    ]
