"""An object's History."""

import re

from django.contrib.admin.models import CHANGE, LogEntry
from django.urls import reverse

from catalog.models import Product
from contracts.models import Account, Contract
from pricing.admin.saving import views
from pricing.models import PriceList, Rate, Rule
from pricing.services.changes.drafts import discard, reject
from tests.admin.reading import words
from tests.admin.saving.forms import list_ids, marked_down, newest, page_of
from tests.catalog.screens import address, submit
from tests.shop import load


def test_it_shows_old_beside_new_with_who_and_why(editor):
    submit(editor, page_of(Rule, "off"), marked_down(50) | {"_reason": "<b>Clearance</b>"})
    submit(editor, page_of(Rule, "half"), marked_down(60))
    page = words(editor.get(page_of(Rule, "off", "history")))
    latest = page.split("Change set")[-2]
    assert latest.index("Mark down 5%") < latest.index("Mark down 50%")
    assert f"by {editor.user}" in latest
    assert "Reason: <b>Clearance</b>" in latest
    assert "60%" not in page
    assert "adjust" not in page


def test_it_has_rejected_changes_but_not_withdrawn_ones(editor, approver, everything_waits):
    submit(editor, page_of(Rule, "off"), marked_down(50))
    reject(newest(), user=approver.user)
    submit(editor, page_of(Rule, "off"), marked_down(60))
    discard(newest(), user=editor.user)
    page = words(editor.get(page_of(Rule, "off", "history")))
    assert "Rejected" in page
    assert f"rejected by {approver.user}" in page
    assert "Mark down 50%" in page
    assert "60%" not in page


def test_what_was_logged_before_change_sets_stays_readable(editor):
    message = [{"changed": {"fields": ["Steps"]}}]
    LogEntry.objects.log_actions(editor.user.pk, Rule.objects.filter(code="off"), CHANGE, message)
    assert "Changed Steps." in words(editor.get(page_of(Rule, "off", "history")))
    assert "Changed Steps." not in words(editor.get(page_of(Rule, "half", "history")))


def test_it_outlasts_its_object(editor):
    url = page_of(Contract, page="history")
    editor.post(page_of(Contract, page="delete"), {"post": "yes"})
    assert "This has been deleted" in words(editor.get(url))
    assert editor.get(address(Contract, "history", "nothing")).status_code == 302


def test_assigned_lists_are_in_their_owners_for_those_who_may_see_them(editor, client, make_staff):
    load(price_lists=[{"code": "sale", "name": "Winter sale"}])
    submit(editor, page_of(Account, "acme"), {"assignments-0-lists": list_ids("sale")})
    system, url = reverse("pricing:system-lists-history"), page_of(Account, "acme", "history")
    assert "Winter sale" in words(editor.get(url))
    for other in (page_of(Account, "spare", "history"), system):
        assert "Winter sale" not in words(editor.get(other))
    client.force_login(make_staff("clerk", "contracts.view_account"))
    assert "Winter sale" not in words(client.get(url))
    submit(editor, reverse("pricing:system-lists"), {"lists": list_ids("sale")})
    assert "Winter sale" in words(editor.get(system))


def test_that_of_a_list_or_a_product_leads_on_to_its_prices_even_once_it_is_deleted(editor):
    load(products=[{"sku": "Q"}])
    for record in (PriceList.objects.get(code="sale"), Product.objects.get(sku="Q")):
        editor.post(address(type(record), "delete", record.pk), {"post": "yes"})
        page = editor.get(address(type(record), "history", record.pk))
        assert "has been deleted" in words(page)
        assert editor.get(page.context["price_history"]).status_code == 200


def test_it_is_read_a_page_at_a_time(editor, monkeypatch):
    monkeypatch.setattr(views, "HISTORY_PAGE", 2)
    for rate in ("0.61", "0.62", "0.63"):
        submit(editor, page_of(Rate), {"rate": rate})
    first, second = (words(editor.get(page_of(Rate, page="history"), {"page": page})) for page in (1, 2))
    assert re.findall(r"Rate (0\S+) (0\S+)", first) == [("0.62", "0.63"), ("0.61", "0.62")]
    assert re.findall(r"Rate (0\S+) (0\S+)", second) == [("0.5", "0.61")]
