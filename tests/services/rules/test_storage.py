"""Saving rules, and reading them back for a quote."""

import pytest
from django.db.models import ProtectedError

from catalog.models import Category
from pricing import models
from pricing.services.data.shop import load_rules
from pricing.services.errors import Refusal
from tests.shop import line, load, offers, price, table
from tests.steps import COMBINED, adjust, branch, calculate, get_price, nest

COSTS = get_price("costs")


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


def test_a_store_with_first_list_display_quotes_the_breaks_that_it_hides():
    use(COSTS, calculate("price + list('surcharge')"))
    load(stores=[{"code": "us", "tier_display": "first_list"}])
    assert table() == ["1-10:10.00", "11-20:8.00", "21:6.00"]
    assert (price(16), line(16)["hidden_breaks"]) == ("7.00", ["6", "16"])


def test_a_constant_has_a_value_for_any_currency_or_for_some():
    load(price_lists=[{"code": "costs", "offers": offers("1:10") + offers("1:20", currency="EUR")}])
    use(COSTS, calculate("price * const('margin') + const('fee')"))
    assert (price(currency="EUR"), price()) == ("28.00", "no_price")


def test_only_the_explanation_names_the_list_that_a_formula_lacks():
    use(COSTS, calculate("price + list('sale')"))
    answer = line(31, explain=True)
    assert answer["unit_price"] is None
    assert answer["explanation"]["contracts"][0]["steps"][1]["note"] == "No price: list “sale” has no price."
    assert "sale" not in answer["message"]


def test_all_that_a_condition_names_is_read_back():
    when = {
        "categories": ["tools"],
        "skus": ["P"],
        "groups": ["trade"],
        "accounts": ["acme"],
        "customers": ["a"],
        "in_list": "surcharge",
        "compare": "price < list('sale')",
        "from": "2030-06-01",
        "until": "2030-06-30",
    }
    use(COSTS, branch((when, adjust("100"))))
    assert price(21, "V", customer="a", at="2030-06-30T23:30") == "10.00"
    assert price(21, "V", customer="a", at="2030-07-01") == "5.00"
    assert price(21, "V", at="2030-06-30T23:30") == "5.00"


def test_the_rules_to_choose_from_are_read_with_their_lists():
    use({"do": "choose", "pick": "lowest", "rules": ["x", "y"]}, x=[COMBINED], y=[COSTS])
    assert table() == ["1-20:5.50", "21:5.00"]


def test_a_rounding_step_is_read_back_exactly():
    use(COSTS, calculate("price / 21"), {"do": "round", "step": "0.005"})
    assert price() == "0.335"


def nested(depth):
    return [branch((None, *nested(depth - 1)))] if depth else [COSTS]


@pytest.mark.parametrize(
    ("steps", "others", "words"),
    [
        ([nest("x")], {"x": [nest("main")]}, "main → x → main"),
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
    use(nest("x"), x=[COSTS])
    with pytest.raises(Refusal, match="Contract “default”: Rule “main” needs an incoming price"):
        load(rules=[{"code": "x", "steps": [adjust("5")]}])


def test_what_a_rule_names_can_be_renamed_but_not_deleted():
    use(
        COSTS,
        nest("x"),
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
