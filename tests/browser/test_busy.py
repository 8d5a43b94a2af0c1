"""Saving while an import holds the lock, and trying again when it has ended."""

import pytest
from django.db import connection
from playwright.sync_api import expect

from contracts.models import Account, Market
from pricing.admin.pages import record_link
from pricing.models import PriceList, Rule
from pricing.services.rules.review import saved_steps
from tests.browser.chromium import serious_faults
from tests.browser.conftest import session_cookies
from tests.browser.test_deals import they_pay, type_in
from tests.browser.test_grid import cell, retype
from tests.browser.test_rules import load_shop, open_editor
from tests.browser.test_uploads import upload
from tests.deals import hardware_shop
from tests.locks import import_under_way
from tests.shop import entered, one_list
from tests.steps import adjust, get_price

sqlite_only = pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has no one write lock.")


@pytest.fixture
def visitor(browser, live_server, settings, admin_user):
    """A page of its own, since `open_page` takes the console's note of a 503 for a fault."""
    settings.TIERBOOK_WRITE_WAIT = 0
    with browser.new_context(base_url=live_server.url) as context:
        yield context.new_page()


@pytest.fixture
def page(visitor, live_server):
    visitor.context.add_cookies(session_cookies("admin", live_server.url))
    return visitor


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_busy(page):
    expect(page.get_by_role("heading")).to_contain_text("Tierbook is busy")


def test_a_form_is_kept_however_often_it_is_turned_away(page):
    page.goto("/admin/contracts/market/add/")
    page.get_by_label("Code").fill("north")
    page.get_by_label("Name").fill("The North")
    with import_under_way():
        press(page, "Save")
        expect_busy(page)
        assert serious_faults(page) == []
        with page.expect_navigation():
            press(page, "Try again")
        expect_busy(page)
    press(page, "Try again")
    expect(page.get_by_text("was added successfully")).to_be_visible()
    assert Market.objects.get().name == "The North"


def test_the_grid_keeps_its_cells(page):
    one_list("1:10")
    page.goto(f"/admin/pricing/grid/{PriceList.objects.get().pk}/")
    with import_under_way():
        retype(page, 0, 1, "11")
        press(page, "Save")
        expect(page.get_by_text("Not saved: Tierbook is busy")).to_be_visible()
        expect(cell(page, 0, 1)).to_contain_text("11")
    with page.expect_navigation():
        press(page, "Save")
    assert entered() == ["1:11"]


def test_a_deal_is_still_tried_out_and_keeps_its_rows(page):
    hardware_shop()
    page.goto(record_link(Account.objects.get(code="acme")))
    with import_under_way():
        page.get_by_role("link", name="New deal").click()
        type_in(page, "Product, net price 1", "BOLT")
        type_in(page, "Net price, net price 1", "9")
        expect(they_pay(page, "net_prices")).to_have_text(["$9.00", ""])
        press(page, "Save deal")
        expect_busy(page)
    press(page, "Try again")
    expect(page.get_by_role("region", name="Deals")).to_contain_text("1 net price")


def test_a_rule_is_still_tried_out_and_keeps_its_steps(page):
    load_shop(rules=[{"code": "markup", "steps": [get_price("costs"), adjust("20")]}])
    with import_under_way():
        open_editor(page, "markup")
        with page.expect_response(lambda response: "35" in (response.request.post_data or "")) as review:
            page.locator(".rule-list input").last.fill("35")
        assert review.value.ok
        press(page, "Save")
        expect_busy(page)
    press(page, "Try again")
    expect(page.get_by_text("was changed successfully")).to_be_visible()
    assert saved_steps(Rule.objects.get())[1]["percent"] == "35"


@sqlite_only
def test_an_upload_keeps_its_file(page):
    one_list("1:10")
    with import_under_way():
        upload(page, b"sku,price\nP,11.25\n")
        expect_busy(page)
    press(page, "Try again")
    expect(page.get_by_text("11.25").first).to_be_visible()


@sqlite_only
def test_signing_in_needs_no_typing_again(visitor):
    visitor.goto("/admin/login/?next=/admin/")
    visitor.locator("[name=username]").fill("admin")
    visitor.locator("[name=password]").fill("password")
    with import_under_way():
        visitor.keyboard.press("Enter")
        expect_busy(visitor)
    press(visitor, "Try again")
    visitor.wait_for_url(lambda url: url.endswith("/admin/") and "login" not in url)
