"""Forms, deletions and files save as change sets: at once, as a draft, or to wait for approval."""

import pytest
from django.contrib.admin.models import LogEntry
from django.urls import reverse

from catalog.models import Product, Unit
from contracts.models import Account, Contract, CustomerGroup, Store
from pricing.models import ChangeSet, Job, PriceList, PricingSettings, Rate, Rule
from pricing.services.changes import jobs
from pricing.services.changes.applying import apply, send_for_approval
from pricing.services.data.objects import PRODUCTS
from pricing.services.jobs.running import perform
from tests.admin.reading import words
from tests.admin.saving.forms import list_ids, marked_down, newest, page_of, told
from tests.catalog.screens import address, filled_in, preview, submit
from tests.drafts import draft_of
from tests.shop import load, offers, price
from tests.uploads import press


def test_a_save_is_one_click_and_one_change_set_with_its_reason(editor):
    response = submit(editor, page_of(Rule, "off"), marked_down(50) | {"_reason": " Clearance "})
    saved = newest()
    assert price(customer="buyer") == "50.00"
    assert (saved.status, saved.author, saved.reason) == ("applied", editor.user, "Clearance")
    assert told(editor, response) == [
        f"The price rule “Discount” was changed successfully. {saved} records it."
    ]
    assert not LogEntry.objects.exists()


def test_a_form_that_is_saved_as_it_was_makes_no_change_set(admin_client):
    count = ChangeSet.objects.count()
    for url in (page_of(Contract), page_of(Account, "acme"), page_of(Store), reverse("pricing:system-lists")):
        assert told(admin_client, submit(admin_client, url, {})) == ["Nothing was changed."]
    assert ChangeSet.objects.count() == count


def test_a_new_object_and_its_lists_are_one_change_set(editor):
    typed = {"code": "new", "assignments-0-lists": list_ids("sale"), "_continue": ""}
    response = submit(editor, address(Account, "add"), typed)
    assert response.url == page_of(Account, "new")
    assert newest().summary == "1 account added, 1 assignment added"


def test_a_draft_moves_no_price_and_leads_to_its_page(editor):
    response = submit(editor, page_of(Rule, "off"), marked_down(50) | {"_draft": ""})
    assert response.url == address(ChangeSet, "change", newest().pk)
    assert (newest().status, price(customer="buyer")) == ("draft", "95.00")
    apply(newest(), user=editor.user)
    assert price(customer="buyer") == "50.00"


def test_a_change_that_waits_is_not_called_made_and_shows_on_its_page(editor, approver, everything_waits):
    url = page_of(Rule, "off")
    response = submit(editor, url, marked_down(50))
    assert told(editor, response) == [
        f"{newest()} is waiting for approval (1 price rule changed). Until then, nothing changes."
    ]
    assert price(customer="buyer") == "95.00"
    page = words(approver.get(url))
    assert "A change to this awaits approval" in page
    assert "Mark down 50%" in page
    apply(newest(), user=approver.user)
    assert "awaits approval" not in words(approver.get(url))


def test_a_list_and_a_product_say_when_changes_to_their_offers_wait(editor, everything_waits):
    send_for_approval(draft_of(offers("1:90")), user=editor.user)
    note = f"Changes to its offers await approval: {newest()}."
    pages = (page_of(PriceList, "l"), page_of(Product), page_of(PriceList, "sale"))
    assert [note in words(editor.get(url)) for url in pages] == [True, True, False]


def test_an_object_that_waits_to_be_added_has_no_page_to_continue_on(editor, everything_waits):
    response = submit(editor, address(CustomerGroup, "add"), {"code": "trade", "_continue": ""})
    assert response.url == address(CustomerGroup, "changelist")
    assert (newest().status, CustomerGroup.objects.count()) == ("pending", 0)


def test_a_pop_up_hands_back_the_new_object_unless_that_waits(editor):
    url = address(CustomerGroup, "add") + "?_popup=1&_to_field=id"
    assert "Save as draft" not in words(editor.get(url))
    response = submit(editor, url, {"code": "trade"})
    assert f'"value": "{CustomerGroup.objects.get().pk}"' in response.context["popup_response_data"]

    load(settings={"approval": "everything"})
    response = submit(editor, url, {"code": "retail"})
    assert "popup_response_data" not in response.context
    assert "is waiting for approval (1 customer group added)" in words(response)


def delete_selected(client, model, **more):
    chosen = list(model.objects.values_list("pk", flat=True))
    typed = {"action": "delete_selected", "post": "yes", "_selected_action": chosen, **more}
    return client.post(address(model, "changelist"), typed)


def test_deleting_several_names_the_change_set(editor):
    response = delete_selected(editor, Rate, _reason="Ended")
    assert told(editor, response) == [f"Successfully deleted 1 exchange rate. {newest()} records it."]
    assert (newest().reason, Rate.objects.count()) == ("Ended", 0)


def test_a_deletion_that_waits_is_not_called_done(editor, everything_waits):
    waits = "is waiting for approval (1 exchange rate removed). Until then, nothing changes."
    assert told(editor, delete_selected(editor, Rate)) == [f"{newest()} {waits}"]
    response = editor.post(page_of(Rate, page="delete"), {"post": "yes"})
    assert told(editor, response) == [f"{newest()} {waits}"]
    assert Rate.objects.count() == 1


def test_a_deletion_can_be_a_draft(editor):
    for url in (page_of(Contract, page="delete"), page_of(PriceList, "sale", "delete")):
        assert "Save as draft" in words(editor.get(url))
        response = editor.post(url, {"post": "yes", "_draft": ""})
        assert (response.url, newest().status) == (address(ChangeSet, "change", newest().pk), "draft")
    assert (Contract.objects.count(), PriceList.objects.count()) == (1, 3)


def test_a_large_list_is_deleted_by_a_job(editor, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 1)
    response = editor.post(page_of(PriceList, "sale", "delete"), {"post": "yes", "_reason": "Over"})
    assert response.url == reverse("pricing:job", args=[Job.objects.get().pk])
    assert PriceList.objects.count() == 3
    perform(Job.objects.get())
    assert (Job.objects.get().change_set, newest().reason) == (newest(), "Over")
    assert (newest().removed, PriceList.objects.count()) == (1, 2)


@pytest.mark.parametrize(
    ("button", "status", "euros"), [({}, "applied", "25.00"), ({"_draft": ""}, "draft", "50.00")]
)
def test_a_file_takes_a_reason_and_can_be_a_draft(editor, button, status, euros):
    press(
        editor,
        preview(editor, Rate, "base,currency,rate\nUSD,EUR,0.25\n", reason="June"),
        "confirm",
        **button,
    )
    assert (newest().status, newest().source, newest().reason) == (status, "file", "June")
    assert price(currency="EUR") == euros


def test_everything_cannot_need_approval_while_nobody_else_could_give_it(admin_client, request):
    url = address(PricingSettings, "change", 1)
    assert "Nobody else may approve" in words(submit(admin_client, url, {"approval": "everything"}))
    assert PricingSettings.load().approval == "lists"
    request.getfixturevalue("approver")
    submit(admin_client, url, {"approval": "everything"})
    submit(admin_client, url, {"approval": "lists"})
    assert (PricingSettings.load().approval, newest().status) == ("everything", "pending")


def test_a_program_that_posts_only_the_fields_it_knows_leaves_the_rest(editor):
    terms = {"units": ["each", "box"], "unit_sizes": {"box": "10"}, "price_per": 100, "pool": "bolts"}
    load(products=[{"sku": "P", **terms}])
    url, newer = page_of(Product), ("_opened", "_reason", "price_per", "pool", "unit_links-0-size")
    known = {name: value for name, value in filled_in(editor, url).items() if name not in newer}
    assert editor.post(url, known | {"name": "Bolt"}).status_code == 302
    _, entry = PRODUCTS.by_key(["P"])["P"]
    assert (entry.name, entry.price_per, entry.pool, entry.unit_sizes) == ("Bolt", 100, "bolts", {"box": 10})


def test_the_forms_set_sizes_pools_and_converting(editor):
    row = {"unit_links-TOTAL_FORMS": "1", "unit_links-0-unit": Unit.objects.get(code="box").pk}
    submit(editor, page_of(Product), row | {"unit_links-0-size": "10", "price_per": "100", "pool": "bolts"})
    submit(editor, page_of(Store), {"pooling": "variants"})
    submit(editor, page_of(PriceList, "l"), {"convert": "on"})
    assert Product.objects.values_list("price_per", "pool", "unit_links__size").get() == (100, "bolts", 10)
    assert (Store.objects.get().pooling, PriceList.objects.get(code="l").convert) == ("variants", True)
