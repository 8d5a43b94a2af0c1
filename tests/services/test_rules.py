import pytest
from django.db.models import ProtectedError

from catalog.models import Category
from pricing import models
from pricing.services.errors import Refusal
from pricing.services.rules.storage import load_rules
from tests.shop import line, load, offers, price, table

COSTS = {"do": "get_price", "list": "costs"}


@pytest.fixture(autouse=True)
def _shop(db):
    load(
        categories=[{"code": "tools"}, {"code": "drills", "parent": "tools"}],
        products=[{"sku": "P", "category": "drills"}, {"sku": "V", "parent": "P"}],
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "a", "account": "acme"}],
        stores=[{"code": "us", "default_contract": "default"}],
        contracts=[{"code": "default"}],
        constants=[{"code": "fee", "values": {"EUR": "2"}}, {"code": "margin", "value": "1.3"}],
        price_lists=[
            {"code": "costs", "offers": offers("1:7", "11:6", "21:5")},
            {"code": "surcharge", "offers": offers("1:3", "6:2", "16:1")},
            {"code": "sale", "offers": offers("1-30:5.5")},
        ],
        assignments=[{"lists": [{"list": "sale"}]}],
    )


def use(*steps, **others):
    rules = [{"code": code, "steps": own} for code, own in {"main": list(steps), **others}.items()]
    load(rules=rules, contracts=[{"code": "default", "rules": [{"rule": "main"}]}])


def calculate(formula):
    return {"do": "calculate", "formula": formula}


def adjust(percent):
    return {"do": "adjust", "percent": percent}


def branch(*paths):
    return {"do": "branch", "paths": [{"when": when, "steps": list(steps)} for when, *steps in paths]}


def costing(*tiers):
    load(price_lists=[{"code": "costs", "offers": offers(*tiers)}])


def test_two_lists_added_show_all_five_tiers():
    use(COSTS, calculate("price + list('surcharge')"))
    assert table() == ["1-5:10.00", "6-10:9.00", "11-15:8.00", "16-20:7.00", "21:6.00"]


def test_first_list_display_names_the_breaks_that_it_hides_and_charges_right():
    use(COSTS, calculate("price + list('surcharge')"))
    load(stores=[{"code": "us", "tier_display": "first_list"}])
    assert table() == ["1-10:10.00", "11-20:8.00", "21:6.00"]
    assert (price(16), line(16)["hidden_breaks"]) == ("7.00", ["6", "16"])


def test_the_first_list_is_the_first_that_the_price_depends_on():
    use(COSTS, {"do": "get_price", "list": "surcharge"})
    load(stores=[{"code": "us", "tier_display": "first_list"}])
    assert table() == ["1-5:3.00", "6-15:2.00", "16:1.00"]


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
def test_a_price_is_exact_between_steps_and_rounded_once(cost, steps, result):
    costing(f"1:{cost}")
    use(COSTS, *steps)
    assert price() == result


@pytest.mark.parametrize(
    ("formula", "note"),
    [
        ("price - 5.5", "No price: the formula's result is negative."),
        ("price / (price - 5)", "No price: the formula divides by zero."),
        ("price + list('sale')", "No price: list “sale” has no price."),
        ("price + const('fee')", "No price: constant “fee” has no value in USD."),
    ],
)
def test_the_explanation_says_why_a_formula_has_no_price(formula, note):
    use(COSTS, calculate(formula), adjust("10"))
    answer = line(31, explain=True)
    assert answer["unit_price"] is None
    assert answer["explanation"]["contracts"][0]["steps"][1]["note"] == note
    assert "sale" not in answer["message"]


def test_a_rule_that_keeps_squaring_gives_no_price_and_does_not_hang():
    costing("1:0.999")
    use(COSTS, *[calculate("price * price")] * 200)
    assert price() == "no_price"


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
def test_conditions(when, holds):
    use(COSTS, branch((when, adjust("100"))))
    assert price(31, "V", customer="a", at="2030-06-30T23:30") == ("10.00" if holds else "5.00")


def test_the_first_path_that_holds_is_taken_and_the_rule_goes_on():
    use(COSTS, branch(({"groups": ["trade"]}, adjust("-50")), (None, adjust("-10"))), calculate("price + 1"))
    assert (price(customer="a"), price()) == ("4.50", "7.30")


@pytest.mark.parametrize(
    ("pick", "rows"),
    [
        ("lowest", ["1-20:5.50", "21:5.00"]),
        ("highest", ["1-10:7.00", "11-20:6.00", "21-30:5.50", "31:5.00"]),
        ("first", ["1-30:5.50", "31:5.00"]),
    ],
)
def test_choosing_leaves_out_the_rules_with_no_price(pick, rows):
    use({"do": "choose", "pick": pick, "rules": ["x", "y"]}, x=[{"do": "get_combined"}], y=[COSTS])
    assert table() == rows


def test_a_nested_rule_runs_on_the_price_so_far():
    use(COSTS, {"do": "nest", "rule": "double"}, double=[adjust("100")])
    steps = line(explain=True)["explanation"]["contracts"][0]["steps"]
    assert [(step["depth"], step["text"], step["price"]) for step in steps] == [
        (0, "Get price from costs", "7.00"),
        (0, "Apply rule double", "14.00"),
        (1, "Mark up 100%", "14.00"),
    ]


def nested(depth):
    return [branch((None, *nested(depth - 1)))] if depth else [COSTS]


@pytest.mark.parametrize(
    ("steps", "others", "words"),
    [
        ([{"do": "nest", "rule": "x"}], {"x": [{"do": "nest", "rule": "main"}]}, "main → x → main"),
        ([adjust("-5")], {}, "“main” needs an incoming price"),
        ([branch(({"groups": ["trade"]}, COSTS))], {}, "“main” needs an incoming price"),
        ([COSTS, calculate("price ** 2")], {}, "step 2, formula: the formula has a mistake at position 8"),
        ([COSTS, branch(({"compare": "price"}, COSTS))], {}, "step 2, path 1, when, compare: .* position 6"),
        ([calculate("list('nope')")], {}, "there is no price list “nope”"),
        ([COSTS, branch(({"skus": ["nope"]}, COSTS))], {}, "there is no product “nope”"),
        ([COSTS, {"do": "round"}], {}, "step 2: give either a step or an ending"),
        ([{"do": "guess"}], {}, "step 1: .*guess"),
        (nested(11), {}, "nested more than 10 deep"),
        ([{"do": "choose", "rules": ["x"] * 30}], {"x": [COSTS] * 30}, "more than 500 steps"),
    ],
)
def test_a_mistake_is_refused_on_saving(steps, others, words):
    with pytest.raises(Refusal, match=words):
        use(*steps, **others)
    assert not models.Rule.objects.exists()


def test_a_nested_rule_cannot_be_changed_so_that_a_contract_loses_its_price():
    use({"do": "nest", "rule": "x"}, x=[COSTS])
    with pytest.raises(Refusal, match="Contract “default”: Rule “main” needs an incoming price"):
        load(rules=[{"code": "x", "steps": [adjust("5")]}])


def test_what_a_rule_names_can_be_renamed_but_not_deleted():
    use(
        COSTS,
        {"do": "nest", "rule": "x"},
        x=[branch(({"categories": ["drills"]}, calculate("list('surcharge') * const('margin')")))],
    )
    used = {models.PriceList: "surcharge", models.Constant: "margin", models.Rule: "x", Category: "drills"}
    for model, code in used.items():
        model.objects.filter(code=code).update(code=f"new-{code}")
        with pytest.raises(ProtectedError):
            model.objects.get(code=f"new-{code}").delete()
    assert price() == "3.90"
    assert (
        load_rules()["new-x"].steps[0].paths[0].steps[0].formula
        == "list('new-surcharge') * const('new-margin')"
    )
