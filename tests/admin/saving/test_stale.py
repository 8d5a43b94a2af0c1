"""A save from a form that was opened before someone else's change."""

import pytest
from django.urls import reverse

from contracts.models import Account, Contract, CustomerGroup, Store
from pricing.models import ChangeSet, Constant, ConstantValue, Rate, Rule
from tests.admin.reading import words
from tests.admin.saving.forms import list_ids, marked_down, page_of
from tests.asking import anyway
from tests.catalog.screens import filled_in, submit, values_in
from tests.shop import load, price

CONFLICT = "Not saved yet: someone else has changed this since you opened it"


@pytest.fixture
def overtaken(editor, admin_client):
    """The editor's page after saving `mine` in a form that was open while another saved `theirs`."""

    def save(url, *, theirs, mine):
        opened = filled_in(editor, url)
        assert submit(admin_client, url, theirs).status_code == 302
        return editor.post(url, opened | mine)

    return save


def save_again(client, page, **changes):
    assert (
        anyway(client, client.post(page.request["PATH_INFO"], values_in(page) | changes)).status_code == 302
    )


def test_both_versions_are_shown_and_saving_again_keeps_the_users(editor, overtaken):
    page = overtaken(
        page_of(Rule, "off"), theirs=marked_down(10) | {"_reason": "Agreed"}, mine=marked_down(50)
    )
    theirs, mine = words(page).split(CONFLICT)[1].split("What saving again would change")
    assert all(text in theirs for text in ("by admin", "Agreed", "Mark down 5%", "Mark down 10%"))
    assert "Mark down 10%" in mine
    assert "Mark down 50%" in mine
    assert price(customer="buyer") == "90.00"
    save_again(editor, page)
    assert price(customer="buyer") == "50.00"


def test_changes_to_different_fields_are_both_kept(editor, overtaken):
    half = Rule.objects.get(code="half").pk
    mine = {"valid_until": "2099-12-31", "_reason": "Renewed"}
    page = overtaken(page_of(Contract), theirs={"dated_rules-0-rule": half}, mine=mine)
    assert CONFLICT in words(page)
    assert Contract.objects.get().valid_until is None
    save_again(editor, page)
    assert (price(customer="buyer"), Contract.objects.get().valid_until.year) == ("50.00", 2100)
    assert ChangeSet.objects.first().reason == "Renewed"


def test_a_third_change_is_a_conflict_again(editor, admin_client, overtaken):
    url = page_of(Rate)
    page = overtaken(url, theirs={"rate": "0.6"}, mine={"rate": "0.7"})
    submit(admin_client, url, {"rate": "0.8"})
    assert CONFLICT in words(editor.post(url, values_in(page)))
    assert price(currency="EUR") == "80.00"


def test_a_row_that_the_other_removed_is_a_conflict_like_any_other(editor, overtaken):
    theirs, mine = {"currency_values-0-DELETE": "on"}, {"currency_values-1-value": "3"}
    page = overtaken(page_of(Constant), theirs=theirs, mine=mine)
    assert CONFLICT in words(page)
    save_again(editor, page, **{"currency_values-0-DELETE": "on"})
    assert list(ConstantValue.objects.values_list("currency", "value")) == [("USD", 3)]


def test_rows_with_new_ids_but_the_same_values_are_no_conflict(editor, admin_client):
    url = page_of(Constant)
    opened = filled_in(editor, url)
    for value in ("9", "2"):
        submit(admin_client, url, {"currency_values-1-value": value})
    assert editor.post(url, opened | {"currency_values-0-value": "4"}).status_code == 302
    assert dict(ConstantValue.objects.values_list("currency", "value")) == {"EUR": 4, "USD": 2}


def test_sending_a_form_twice_is_no_conflict(editor):
    url = page_of(Contract)
    typed = filled_in(editor, url) | {"dated_rules-0-valid_from": "2020-01-01"}
    count = ChangeSet.objects.count()
    assert [editor.post(url, typed).status_code for _ in range(2)] == [302, 302]
    assert ChangeSet.objects.count() == count + 1


@pytest.mark.parametrize("owner", ["system", "account", "store"])
def test_assigned_lists_are_part_of_their_owners_form(editor, overtaken, owner):
    url, field = {
        "system": (reverse("pricing:system-lists"), "lists"),
        "account": (page_of(Account, "acme"), "assignments-0-lists"),
        "store": (page_of(Store), "assignments-0-lists"),
    }[owner]
    page = overtaken(url, theirs={field: list_ids("sale")}, mine={field: list_ids("l", "sale")})
    assert CONFLICT in words(page)
    assert price(customer="buyer") == "76.00"
    save_again(editor, page)
    assert price(customer="buyer") == "95.00"


def test_lists_that_the_user_removed_stay_removed_in_the_joined_form(editor, overtaken):
    page = overtaken(page_of(Account, "acme"), theirs={"name": "Acme"}, mine={"assignments-0-DELETE": "on"})
    save_again(editor, page)
    assert Account.objects.values_list("name", "assignments").get(code="acme") == ("Acme", None)


def test_changes_that_do_not_fit_together_leave_the_form_as_it_was_typed(editor, overtaken):
    page = overtaken(page_of(Rate), theirs={"valid_from": "2031-01-01"}, mine={"valid_until": "2030-06-30"})
    assert CONFLICT in words(page)
    assert "do not fit together" in words(page)
    save_again(editor, page)
    assert (Rate.objects.get().valid_from, Rate.objects.get().valid_until.year) == (None, 2030)


def test_a_mistake_does_not_hide_the_conflict(editor, overtaken):
    url = page_of(Rate)
    page = overtaken(url, theirs={"rate": "0.6"}, mine={"rate": "much"})
    assert CONFLICT in words(editor.post(url, values_in(page) | {"rate": "0.7"}))


def test_an_object_that_was_deleted_meanwhile_can_be_added_again(editor, admin_client):
    load(groups=[{"code": "trade"}], assignments=[{"group": "trade", "lists": [{"list": "sale"}]}])
    url = page_of(CustomerGroup)
    opened = filled_in(editor, url)
    admin_client.post(page_of(CustomerGroup, page="delete"), {"post": "yes"})
    page = editor.post(url, opened | {"name": "Trade"})
    assert "someone else has deleted this" in words(page)
    assert not CustomerGroup.objects.exists()
    save_again(editor, page)
    group = CustomerGroup.objects.values_list("code", "name", "assignments__lists__price_list__code").get()
    assert group == ("trade", "Trade", "sale")


def test_a_change_made_with_no_change_set_is_noticed_too(editor):
    opened = filled_in(editor, page_of(Rate))
    Rate.objects.update(rate="0.61")
    page = words(editor.post(page_of(Rate), opened | {"rate": "0.72"}))
    assert CONFLICT in page
    assert "0.61" in page
    assert "0.72" in page


def test_a_form_from_before_a_new_secret_key_is_checked_rather_than_trusted(editor):
    page = submit(editor, page_of(Rate), {"rate": "0.7", "_opened": "signed:by:another"})
    assert CONFLICT in words(page)
    save_again(editor, page)
    assert price(currency="EUR") == "70.00"


def test_a_post_that_does_not_say_what_it_was_based_on_is_saved(editor, overtaken):
    mine = {"_opened": "", "dated_rules-0-rule": Rule.objects.get(code="half").pk}
    assert overtaken(page_of(Contract), theirs={"name": "Deal"}, mine=mine).status_code == 302
    assert price(customer="buyer") == "50.00"


def test_saving_as_new_never_conflicts(overtaken):
    mine = marked_down(50) | {"code": "copy", "_saveasnew": ""}
    assert overtaken(page_of(Rule, "off"), theirs=marked_down(10), mine=mine).url == page_of(Rule, "copy")
    assert price(customer="buyer") == "90.00"
