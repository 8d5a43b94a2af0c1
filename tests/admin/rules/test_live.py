import json

import pytest
from django.urls import reverse

from catalog.models import Product
from pricing.models import PriceList, Rule
from tests.admin.rules.conftest import COST_PLUS
from tests.shop import load

pytestmark = pytest.mark.usefixtures("bolt_shop")
HALF = {"do": "adjust", "percent": "-50"}


def ask(client, steps, rule=None, **trial):
    url = reverse("pricing:rule-review", args=[Rule.objects.get(code=rule).pk] if rule else [])
    fields = {f"trial-{name}": value for name, value in {"sku": "P", **trial}.items()}
    return client.post(url, {"steps": json.dumps(steps), **fields})


def rows(table):
    """As ["1:7.00", "11:-"], where a dash is a quantity that does not reach the step."""
    return [
        f"{span.min}:{span.value.amount if span.value else '-'}{way and f' {way}'}" for span, way in table
    ]


def stages(response):
    return {stage.label: rows(stage.rows) for stage in response.context["stages"]}


def branch(when, *steps):
    return {"do": "branch", "paths": [{"when": when, "steps": list(steps)}]}


def test_the_trial_gives_the_table_after_each_step(admin_client, django_assert_max_num_queries):
    with django_assert_max_num_queries(30):
        response = ask(admin_client, COST_PLUS)
    assert stages(response) == {
        "step 1": ["1:7.00", "11:6.00", "21:5.00"],
        "step 2": ["1:10.00", "6:9.00", "11:8.00", "16:7.00", "21:6.00"],
    }
    assert rows(response.context["result"]) == stages(response)["step 2"]


def test_a_step_in_a_branch_shows_the_quantities_that_reach_it(admin_client):
    found = stages(ask(admin_client, [COST_PLUS[0], branch({"in_list": "other"}, HALF)]))
    assert found["step 2, path 1, step 1"] == ["1:-", "10:3.50", "11:3.00", "20:-"]
    assert found["step 2"][:2] == ["1:7.00 no path fits", "10:3.50 path 1"]


def test_a_choice_names_the_rule_that_won(admin_client):
    found = stages(ask(admin_client, [{"do": "choose", "pick": "highest", "rules": ["base", "plus"]}]))
    assert found["step 1"][0] == "1:11.00 Plus fee"


@pytest.mark.parametrize("shopper", [{"customer": "buyer"}, {"account": "acme"}, {"group": "trade"}])
def test_the_trial_is_for_the_chosen_shopper(admin_client, shopper):
    steps = [{"do": "get_combined"}, branch({"groups": ["trade"]}, HALF)]
    assert rows(ask(admin_client, steps, **shopper).context["result"]) == ["1:None", "10:2.00", "20:None"]
    assert "No price list is assigned." in ask(admin_client, steps).json()["trial"]


def test_the_trial_is_for_the_chosen_date_and_currency(admin_client):
    steps = [COST_PLUS[0], branch({"from": "2090-01-01"}, HALF)]
    assert rows(ask(admin_client, steps, at="2090-01-01").context["result"])[0] == "1:3.50"
    assert rows(ask(admin_client, steps, currency="eur").context["result"])[0] == "1:3.50"
    assert rows(ask(admin_client, steps).context["result"])[0] == "1:7.00"


def test_a_rule_that_needs_a_price_is_tried_on_a_typed_one(admin_client):
    response = ask(admin_client, [{"do": "adjust", "percent": "-5"}], incoming="0.5292")
    assert response.json()["needsPrice"]
    assert rows(response.context["result"]) == ["1:0.5027"]
    converted = ask(admin_client, COST_PLUS[1:], incoming="10", currency="EUR")
    assert rows(converted.context["result"]) == ["1:11.50", "6:11.00", "16:10.50"]


def test_a_product_that_is_priced_per_100_is_tried_per_100(admin_client):
    load(products=[{"sku": "P", "price_per": 100}])
    response = ask(admin_client, [{"do": "adjust", "percent": "-12"}], incoming="48")
    assert rows(response.context["result"]) == ["1:0.4224"]
    assert "$42.24 per 100" in response.text


@pytest.mark.parametrize(
    ("trial", "problem"),
    [
        ({"sku": "nope"}, "There is no product “nope”."),
        ({"store": "nope"}, "There is no store “nope”."),
        ({"unit": "kg"}, "P is not sold in “kg”."),
        ({"incoming": "NaN"}, "Incoming price: Enter a number such as 1250.5"),
        ({"customer": "buyer", "group": "trade"}, "not several"),
    ],
)
def test_a_bad_choice_in_the_trial_is_named(admin_client, trial, problem):
    assert problem in ask(admin_client, COST_PLUS, **trial).context["problem"]


def test_a_failed_provider_is_named(admin_client):
    PriceList.objects.filter(code="surcharge").update(provider="gone")
    assert "did not give its prices" in ask(admin_client, COST_PLUS).context["problem"]


@pytest.mark.parametrize(
    ("step", "place", "field", "message", "position"),
    [
        ({"do": "get_price", "list": ""}, "1", "list", "Choose a price list.", None),
        ({"do": "get_price", "list": "gone"}, "1", "list", "There is no price list “gone”.", None),
        ({"do": "adjust", "percent": "-"}, "1", "percent", "Enter a number", None),
        ({"do": "adjust", "percent": "-101"}, "1", "percent", "more than 100%", None),
        ({"do": "round", "step": "0"}, "1", "step", "more than zero", None),
        ({"do": "calculate", "formula": "price +"}, "1", "formula", "position 8", 8),
        ({"do": "calculate", "formula": "2 * const('x')"}, "1", "formula", "There is no constant “x”", 5),
        ({"do": "choose", "rules": []}, "1", "rules", "at least one rule", None),
        ({"do": "nest", "rule": "plus"}, "1", "rule", "“Plus fee” applies this rule", None),
        ({"do": "nest", "rule": "base"}, "1", "rule", "“Base” is this rule", None),
        ({"do": "branch", "paths": []}, "1", "paths", "at least one path", None),
        (branch({"categories": []}), "1.0", "categories", "or remove this condition", None),
        (branch({"until": "soon"}), "1.0", "until", "“soon” is not a date", None),
        (branch({"from": "2031-01-01", "until": "2030-01-01"}), "1.0", "", "end must come after", None),
        (branch({"compare": "price"}), "1.0", "compare", "position 6", 6),
        (branch({}, branch({"skus": ["gone"]})), "1.0.0.0", "skus", "There is no product “gone”.", None),
    ],
)
def test_each_mistake_is_put_on_its_card(admin_client, step, place, field, message, position):
    cards = ask(admin_client, [COST_PLUS[0], step], rule="base").json()["cards"]
    [(key, mistake)] = [(key, mistake) for key, card in cards.items() for mistake in card["mistakes"]]
    assert (key, mistake["field"], mistake["position"]) == (place, field, position)
    assert message in mistake["message"]


def test_the_limits_are_stated(admin_client):
    deep = HALF
    for _ in range(11):
        deep = branch({}, deep)
    assert ask(admin_client, [deep]).json()["faults"] == ["Branches may be nested at most 10 deep."]
    [fault] = ask(admin_client, [{"do": "nest", "rule": "base"}] * 200).json()["faults"]
    assert fault.startswith("This rule has more than 500 steps")


def test_paths_are_worded_with_names_and_one_that_cannot_be_reached_is_marked(admin_client):
    paths = [{"when": {"categories": ["bolts"], "groups": ["trade"]}}, {}, {"when": {"skus": ["P"]}}]
    cards = ask(admin_client, [{"do": "branch", "paths": paths}]).json()["cards"]
    assert cards["0.0"]["title"] == "When the product is in Bolts and the shopper's group is Trade"
    assert [key for key, card in cards.items() if card["unreachable"]] == ["0.2"]


def test_markup_in_a_name_stays_text(admin_client):
    Product.objects.update(name="<b>Bolt</b>")
    assert "&lt;b&gt;Bolt" in ask(admin_client, COST_PLUS).json()["trial"]


def test_the_trial_needs_the_right_to_see_prices(client, make_staff):
    client.force_login(make_staff("nobody"))
    assert ask(client, COST_PLUS).status_code == 403
    client.force_login(make_staff("reader", "pricing.view_rule"))
    assert "trial" not in ask(client, COST_PLUS).json()


def test_a_picker_searches_what_the_user_may_see_with_the_exact_code_first(client, make_staff):
    Product.objects.bulk_create(Product(sku=f"A-{number}", name="Pin") for number in range(30))
    client.force_login(make_staff("reader", "catalog.view_product"))
    url = reverse("pricing:search-codes")
    found = client.get(url, {"kind": "product", "q": "P"}).json()
    assert (found["results"][0]["code"], len(found["results"]), found["more"]) == ("P", 20, True)
    assert client.get(url, {"kind": "product", "q": "none\0"}).json()["results"] == []
    assert client.get(url, {"kind": "customer"}).status_code == 403
    assert client.get(url, {"kind": "user"}).status_code == 404
