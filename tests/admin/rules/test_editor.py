import json

import pytest
from django.urls import reverse
from django.utils import timezone

from pricing.models import Constant, PriceList, Rule
from pricing.services.health.checking import refresh_findings
from pricing.services.rules.review import saved_steps
from tests.admin.rules.conftest import COST_PLUS
from tests.api.calls import user_in
from tests.shop import load, price

pytestmark = pytest.mark.usefixtures("bolt_shop")


def page_of(model, code, action="change"):
    return reverse(f"admin:pricing_{model._meta.model_name}_{action}", args=[model.objects.get(code=code).pk])


def save(client, url, steps, **fields):
    form = client.get(url).context["adminform"].form
    return client.post(url, {**form.initial, "steps": json.dumps(steps), **fields})


def test_a_new_rule_is_saved_with_its_references(admin_client):
    assert save(admin_client, reverse("admin:pricing_rule_add"), COST_PLUS, code="new").status_code == 302
    rule = Rule.objects.get(code="new")
    assert saved_steps(rule) == COST_PLUS
    assert sorted(rule.references.values_list("price_list__code", flat=True)) == ["costs", "surcharge"]


def test_a_saved_change_reaches_the_shopper(admin_client):
    save(admin_client, page_of(Rule, "base"), [*COST_PLUS, {"do": "adjust", "percent": "-50"}])
    assert price() == "6.00"


def test_a_mistake_comes_back_on_its_card_with_all_that_was_typed(admin_client):
    steps = [
        COST_PLUS[0],
        {"do": "branch", "paths": [{"steps": [{"do": "calculate", "formula": "price + * 2"}]}]},
    ]
    response = save(admin_client, page_of(Rule, "base"), steps, name="Typed")
    editor = response.context["editor"]
    assert editor["steps"] == steps
    assert editor["review"]["cards"]["1.0.0"]["mistakes"][0]["position"] == 9
    assert editor["review"]["cards"]["0"]["title"] == "Get price from Costs"
    assert 'value="Typed"' in response.text
    assert (Rule.objects.get(code="base").name, price()) == ("Base", "11.00")


def test_a_change_that_would_leave_a_contract_without_a_price_is_refused(admin_client):
    response = save(admin_client, page_of(Rule, "base"), [{"do": "adjust", "percent": "5"}])
    assert "Contract “default”: Rule “plus” needs an incoming price" in response.text
    assert price() == "11.00"


@pytest.mark.parametrize("text", ["", "{", "7", "null", "[1]", '[{"do": "branch", "paths": 3}]', "[" * 5000])
def test_unreadable_steps_change_nothing(admin_client, text):
    response = admin_client.post(page_of(Rule, "base"), {"code": "base", "steps": text})
    assert response.context["errors"]
    assert response.context["editor"]["steps"] == COST_PLUS == saved_steps(Rule.objects.get(code="base"))


def test_save_as_new_leaves_the_original(admin_client):
    save(admin_client, page_of(Rule, "base"), COST_PLUS[:1], code="copy", _saveasnew="1")
    assert saved_steps(Rule.objects.get(code="copy")) == COST_PLUS[:1]
    assert price() == "11.00"


def test_the_page_says_where_the_rule_is_used_and_what_is_ignored(admin_client):
    assert "Default terms</a>" in admin_client.get(page_of(Rule, "plus")).text
    assert "Plus fee</a>" in admin_client.get(page_of(Rule, "base")).text
    spare = admin_client.get(page_of(Rule, "spare"))
    assert "Nowhere yet" in spare.text
    assert [card["ignored"] for card in spare.context["editor"]["review"]["cards"].values()] == [True, False]


def test_a_viewer_reads_but_cannot_save(client):
    client.force_login(user_in("Viewer"))
    assert client.get(page_of(Rule, "base")).context["editor"]["readOnly"]
    assert client.post(page_of(Rule, "base"), {"code": "base", "steps": "[]"}).status_code == 403


def test_the_list_words_each_rule_in_a_fixed_number_of_queries(admin_client, django_assert_max_num_queries):
    load(rules=[{"code": f"z{number}", "steps": COST_PLUS} for number in range(60)])
    with django_assert_max_num_queries(15):
        text = admin_client.get(reverse("admin:pricing_rule_changelist")).text
    assert "Get price from Costs → Calculate price +" in text
    assert "1 contract" in text


@pytest.mark.parametrize(
    ("model", "code", "user"),
    [
        (Rule, "plus", "Default terms"),
        (Rule, "base", "Plus fee"),
        (Constant, "fee", "Plus fee"),
        (PriceList, "surcharge", "Base"),
    ],
)
def test_what_is_in_use_cannot_be_deleted_and_its_user_is_named(admin_client, model, code, user):
    response = admin_client.post(page_of(model, code, "delete"), {"post": "yes"})
    assert f"{user}</a>" in response.text
    assert price() == "11.00"


def test_nor_can_it_be_deleted_with_a_selection(admin_client):
    chosen = {
        "action": "delete_selected",
        "post": "yes",
        "_selected_action": Rule.objects.values_list("pk", flat=True),
    }
    assert "Default terms" in admin_client.post(reverse("admin:pricing_rule_changelist"), chosen).text
    assert Rule.objects.count() == 3


def test_a_merchandiser_deletes_an_unused_rule_that_has_references_and_findings(client):
    refresh_findings(now=timezone.now())
    assert Rule.objects.get(code="spare").findings.exists()
    client.force_login(user_in("Merchandiser"))
    assert client.post(page_of(Rule, "spare", "delete"), {"post": "yes"}).status_code == 302
    assert not Rule.objects.filter(code="spare").exists()


def inline(prefix, rows=(), saved=0):
    fields = {
        f"{prefix}-{index}-{name}": value for index, row in enumerate(rows) for name, value in row.items()
    }
    return {f"{prefix}-TOTAL_FORMS": len(rows), f"{prefix}-INITIAL_FORMS": saved, **fields}


def test_renaming_a_list_a_constant_and_a_rule_breaks_nothing(admin_client):
    renamed = [
        admin_client.post(
            page_of(PriceList, "surcharge"),
            {"code": "extra", "active": "on", "tier_mode": "lowest", **inline("schedule")},
        ),
        admin_client.post(
            page_of(Constant, "fee"), {"code": "handling", "value": "1", **inline("currency_values")}
        ),
    ]
    steps = admin_client.get(page_of(Rule, "base")).context["editor"]["steps"]
    renamed.append(save(admin_client, page_of(Rule, "base"), steps, code="floor"))
    assert [response.status_code for response in renamed] == [302] * 3
    assert steps[1]["formula"] == "price + list('extra')"
    assert admin_client.get(page_of(Rule, "plus")).context["editor"]["steps"] == [
        {"do": "nest", "rule": "floor"},
        {"do": "calculate", "formula": "price + const('handling')"},
    ]
    assert price() == "11.00"


def test_a_constant_has_one_number_or_one_per_currency(admin_client):
    url = page_of(Constant, "fee")
    assert "Give one value" in admin_client.post(url, {"code": "fee", **inline("currency_values")}).text
    twice = [{"currency": "usd", "value": "2.5"}, {"currency": "USD", "value": "3"}]
    assert admin_client.post(url, {"code": "fee", **inline("currency_values", twice)}).context["errors"]
    admin_client.post(url, {"code": "fee", **inline("currency_values", twice[:1])})
    assert price() == "12.50"
    assert "2.5 in USD" in admin_client.get(reverse("admin:pricing_constant_changelist")).text


def test_an_unused_constant_is_added_and_deleted(admin_client):
    url = reverse("admin:pricing_constant_add")
    assert "No rule yet" in admin_client.get(url).text
    admin_client.post(
        url, {"code": "spare", **inline("currency_values", [{"currency": "EUR", "value": "1"}])}
    )
    admin_client.post(page_of(Constant, "spare", "delete"), {"post": "yes"})
    assert [constant.code for constant in Constant.objects.all()] == ["fee"]
