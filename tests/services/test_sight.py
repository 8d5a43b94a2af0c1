"""Which lists, rules and change sets are hidden from someone who may not see costs."""

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from contracts.models import Contract, Store
from pricing import models
from pricing.services.changes.applying import submit
from pricing.services.changes.undo import undo
from pricing.services.config.lists import set_lists
from pricing.services.config.saving import delete_list, save_objects
from pricing.services.editing.bulk import draft_bulk
from pricing.services.editing.bulk_changes import BulkChange, Copy
from pricing.services.errors import NotAllowed
from pricing.services.rules.storage import save_rules
from pricing.services.sight import visible
from tests.drafts import draft_of
from tests.shop import load, offers

GET = {code: {"do": "get_price", "list": code} for code in ("costs", "supplier", "standard", "unused")}


@pytest.fixture(autouse=True)
def _shop(db):
    load(
        products=[{"sku": "P"}],
        price_lists=[{"code": code, "offers": offers("1:10")} for code in GET],
        assignments=[{"lists": [{"list": "standard"}]}],
        settings={"cost_list": "costs"},
        constants=[{"code": code, "value": "1.4"} for code in ("factor", "fee")],
        rules=[
            {"code": "markup", "steps": [{"do": "calculate", "formula": "price * const('factor')"}]},
            {"code": "landed", "steps": [GET["supplier"], {"do": "nest", "rule": "markup"}]},
            {"code": "around", "steps": [{"do": "nest", "rule": "landed"}]},
            {
                "code": "plain",
                "steps": [GET["standard"], {"do": "calculate", "formula": "price + const('fee')"}],
            },
        ],
        stores=[{"code": "shop"}],
        contracts=[{"code": "first", "rules": [{"rule": "around"}]}, {"code": "second"}],
    )


@pytest.fixture
def editor(make_staff):
    return make_staff("editor", "pricing.view_offer", "pricing.change_offer")


def seen(model, user):
    return set(visible(model.objects.all(), User.objects.get(pk=user.pk)).values_list("code", flat=True))


def sees(change_set, user):
    return visible(models.ChangeSet.objects.filter(pk=change_set.pk), User.objects.get(pk=user.pk)).exists()


def price_list(code):
    return models.PriceList.objects.get(code=code)


def setting(row, **values):
    for name, value in values.items():
        setattr(row, name, value)
    return row.save


def test_the_cost_list_and_one_that_only_feeds_rules_are_hidden(editor):
    assert seen(models.PriceList, editor) == {"standard", "unused"}


def test_someone_who_only_looks_sees_only_the_lists_that_shoppers_are_given(make_staff):
    assert seen(models.PriceList, make_staff("seller", "pricing.view_offer")) == {"standard"}


def test_the_permission_shows_everything(make_staff):
    user = make_staff("buyer", "pricing.view_cost")
    assert seen(models.PriceList, user) == set(GET)
    assert seen(models.Rule, user) == {"markup", "landed", "around", "plain"}


def test_the_cost_list_stays_hidden_when_it_is_assigned(editor):
    load(assignments=[{"lists": [{"list": "standard"}, {"list": "costs"}, {"list": "supplier"}]}])
    assert seen(models.PriceList, editor) == {"standard", "supplier", "unused"}


def test_a_former_cost_list_stays_hidden_under_a_new_code(editor):
    load(settings={"cost_list": "unused"})
    assert seen(models.PriceList, editor) == {"standard"}
    save_objects(setting(price_list("costs"), code="old"), user=None)
    assert seen(models.PriceList, editor) == {"standard"}


def test_a_markup_is_hidden_inside_and_around_the_rule_that_reads_costs(editor):
    assert seen(models.Rule, editor) == {"plain"}
    assert seen(models.Constant, editor) == {"fee"}


def test_a_change_set_is_hidden_with_its_list(editor):
    assert [sees(draft_of(offers("1:5"), code=code), editor) for code in GET] == [False, False, True, True]


def test_the_history_of_a_deleted_list_is_for_its_authors(editor):
    deletion = delete_list(price_list("unused").pk, user=editor)
    other = User.objects.create_user("other")
    assert (sees(deletion, editor), sees(deletion, other)) == (True, False)


def test_a_copy_from_the_cost_list_is_refused_and_its_markup_hidden(editor):
    copy = BulkChange(selection={"list": "costs"}, action=Copy(to_list="unused", percent=40, replace=True))
    with pytest.raises(NotAllowed, match="The price list “costs” may give costs away"):
        draft_bulk(copy, user=editor, now=timezone.now())
    made = draft_bulk(copy, user=None, now=timezone.now())
    assert ("+40%" in made.reason, sees(made, editor)) == (True, False)


def test_a_hidden_list_cannot_be_edited_by_an_undo(editor):
    submit(change_set := draft_of(offers("1:5"), code="supplier"), user=None)
    with pytest.raises(NotAllowed, match="“supplier”"):
        undo(change_set, user=editor)


def rule_steps(code, *steps):
    return lambda: save_rules({models.Rule.objects.get(code=code): list(steps)})


def giving(rule):
    def give():
        contract = Contract.objects.get(code="second")
        contract.dated_rules.create(rule=models.Rule.objects.get(code=rule))
        contract.save()

    return give


WAYS_TO_A_COST = {
    "assign": lambda: set_lists(models.Assignment.objects.get(), [(price_list("supplier"), True)]),
    "net prices": lambda: setting(
        Contract.objects.get(code="second"), net_prices_id=price_list("costs").pk
    )(),
    "list prices": lambda: setting(Store.objects.get(), list_prices_id=price_list("costs").pk)(),
    "no cost list": lambda: setting(models.PricingSettings.load(), cost_list_id=None)(),
    "read it": rule_steps("plain", GET["costs"]),
    "read an unused list": rule_steps("plain", GET["unused"]),
    "nest": rule_steps("plain", {"do": "nest", "rule": "landed"}),
    "constant": rule_steps("plain", GET["standard"], {"do": "calculate", "formula": "const('factor')"}),
    "drop the markup": rule_steps("landed", GET["supplier"]),
    "set the markup": lambda: setting(models.Constant.objects.get(code="factor"), value=1)(),
    "an inner rule": giving("landed"),
}


def test_no_change_may_bring_a_cost_into_sight(editor):
    for write in WAYS_TO_A_COST.values():
        with pytest.raises(NotAllowed, match="permission to view costs"):
            save_objects(write, user=editor, as_draft=True)


def test_a_rule_that_prices_one_contract_may_be_given_to_another(editor):
    assert sees(save_objects(giving("around"), user=editor), editor)


def test_a_harmless_rule_can_be_changed(editor):
    assert sees(save_objects(rule_steps("plain", GET["standard"]), user=editor), editor)
