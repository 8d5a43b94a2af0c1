"""Mending a draft's version of an object in the object's own form."""

import pytest
from django.urls import reverse

from contracts.models import Account, Contract, Store
from pricing.models import ChangeSet, PricingSettings, Rate, Rule
from pricing.services.changes.applying import apply, send_for_approval
from pricing.services.changes.approval import approval_fault
from pricing.services.changes.drafts import reject, reopen
from tests.admin.reading import words
from tests.admin.saving.forms import list_ids, marked_down, newest, page_of, told
from tests.catalog.screens import address, filled_in, preview, submit
from tests.shop import price
from tests.uploads import press


def mend_route(change_set, at=0):
    return reverse("pricing:mend-object", args=[change_set.object_changes.all()[at].pk])


def drafted(client, url, changes):
    """The address of the form that mends the last change of a new draft."""
    assert submit(client, url, changes | {"_draft": ""}).status_code == 302
    return client.get(mend_route(newest(), newest().object_count - 1)).url


def test_a_rejected_rule_is_mended_by_another_who_then_cannot_approve_it(
    editor, approver, admin_client, admin_user, everything_waits
):
    submit(editor, page_of(Rule, "off"), marked_down(50) | {"_reason": "Clearance"})
    change_set = newest()
    reject(change_set, user=approver.user, reason="Too deep")
    reopen(change_set)
    url = admin_client.get(mend_route(change_set)).url
    assert "It was rejected because: Too deep" in words(admin_client.get(url))
    assert '"-50"' in filled_in(admin_client, url)["steps"][0]

    response = submit(admin_client, url, marked_down(15) | {"_reason": "Less deep"})
    assert response.url == address(ChangeSet, "change", change_set.pk)
    assert (newest(), newest().reason, price(customer="buyer")) == (
        change_set,
        "Clearance\nLess deep",
        "95.00",
    )
    send_for_approval(newest(), user=editor.user)
    assert approval_fault(newest(), admin_user) == "A second person must approve your change."
    apply(newest(), user=approver.user)
    assert price(customer="buyer") == "85.00"


def test_a_new_object_is_mended_with_its_lists(editor):
    url = drafted(editor, address(Account, "add"), {"code": "new", "assignments-0-lists": list_ids("sale")})
    assert filled_in(editor, url)["assignments-0-lists"] == list_ids("sale")
    submit(editor, url, {"code": "newer", "assignments-0-lists": list_ids("own")})
    assert (newest().summary, Account.objects.count()) == ("1 account added, 1 assignment added", 2)
    apply(newest(), user=editor.user)
    added = Account.objects.values_list("code", "assignments__lists__price_list__code").order_by("pk").last()
    assert added == ("newer", "own")


@pytest.mark.parametrize("owner", ["system", "account", "store"])
def test_assigned_lists_are_mended_on_their_owners_page(editor, owner):
    url, field = {
        "system": (reverse("pricing:system-lists"), "lists"),
        "account": (page_of(Account, "acme"), "assignments-0-lists"),
        "store": (page_of(Store), "assignments-0-lists"),
    }[owner]
    mending = drafted(editor, url, {field: list_ids("own", "l")})
    assert (mending.partition("?")[0], filled_in(editor, mending)[field]) == (url, list_ids("own", "l"))
    submit(editor, mending, {field: list_ids("sale")})
    assert (newest().object_count, price(customer="buyer")) == (1, "95.00")
    apply(newest(), user=editor.user)
    assert price(customer="buyer") == "76.00"


def test_the_settings_are_mended(admin_client, admin_user):
    url = drafted(admin_client, address(PricingSettings, "change", 1), {"combining": "lowest"})
    submit(admin_client, url, {"interval_minutes": "5"})
    apply(newest(), user=admin_user)
    assert PricingSettings.objects.values_list("combining", "interval_minutes").get() == ("lowest", 5)


def test_the_rest_of_a_file_stays_in_the_draft(editor):
    file = "base,currency,rate\nUSD,EUR,0.25\nUSD,GBP,0.75\n"
    press(editor, preview(editor, Rate, file), "confirm", _draft="")
    submit(editor, editor.get(mend_route(newest(), 1)).url, {"rate": "0.7"})
    apply(newest(), user=editor.user)
    assert [price(currency=currency) for currency in ("EUR", "GBP")] == ["25.00", "70.00"]


def test_mending_brings_a_draft_up_to_date_with_what_changed_since(editor):
    url, change_set = drafted(editor, page_of(Rate), {"rate": "0.7"}), newest()
    submit(editor, page_of(Rate), {"valid_until": "2099-06-30"})
    submit(editor, url, {})
    apply(change_set, user=editor.user)
    assert (price(currency="EUR"), Rate.objects.get().valid_until.year) == ("70.00", 2099)


def test_two_who_mend_at_once_get_a_conflict(editor, admin_client):
    url = drafted(editor, page_of(Rate), {"rate": "0.7"})
    opened = filled_in(editor, url)
    submit(admin_client, url, {"rate": "0.81"})
    page = words(editor.post(url, opened | {"rate": "0.92"}))
    assert "someone else has changed this" in page
    assert "0.81 0.92" in page
    assert newest().object_changes.get().after["rate"] == "0.81"


def test_a_draft_that_was_sent_meanwhile_is_not_mended_and_the_typing_is_kept(editor):
    url = drafted(editor, page_of(Rate), {"rate": "0.7"})
    opened = filled_in(editor, url)
    send_for_approval(newest(), user=editor.user)
    page = editor.post(url, opened | {"rate": "0.92"})
    assert "only a draft can be mended" in words(page)
    assert 'value="0.92"' in page.text
    assert (newest().object_changes.get().after["rate"], price(currency="EUR")) == ("0.7", "50.00")


def test_a_deletion_has_no_form(editor):
    editor.post(page_of(Contract, page="delete"), {"post": "yes", "_draft": ""})
    assert "so there is nothing in it to edit" in told(editor, editor.get(mend_route(newest())))[-1]


def test_a_version_that_names_what_is_gone_says_so(editor):
    url = drafted(editor, page_of(Contract), {"dated_rules-0-rule": Rule.objects.get(code="half").pk})
    change_set = newest()
    editor.post(page_of(Rule, "half", "delete"), {"post": "yes"})
    response = editor.get(url)
    assert response.url == address(ChangeSet, "change", change_set.pk)
    assert "There is no price rule “half”" in told(editor, response)[-1]


def test_mending_takes_the_permissions_to_make_the_change(editor, approver):
    url = drafted(editor, page_of(Rate), {"rate": "0.7"})
    assert [approver.get(each).status_code for each in (mend_route(newest()), url)] == [403, 403]
