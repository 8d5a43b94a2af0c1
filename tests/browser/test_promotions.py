"""A promotion and the margin report, as a merchandiser works them, and then their prices in the shop."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from pricing.models import PriceList
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.wholesaler import load_wholesaler


@pytest.fixture
def page(open_page, transactional_db):
    load_wholesaler()
    page = open_page(user_in("Merchandiser").username)
    page.goto("/admin/")
    return page


def day(offset):
    return timezone.localdate() + timedelta(days=offset)


def expect_saw(page, prices, *, at, audience=""):
    page.goto(f"/preview/product/?sku=SAW&at={at}&audience={audience}")
    expect(page.locator("#tiers .tier-price")).to_have_text(prices)


def test_a_promotion_of_typed_prices_keeps_them_through_a_mistake(page):
    page.get_by_role("link", name="New promotion").click()
    page.get_by_label("Name", exact=True).fill("Trade week")
    page.get_by_label("Last day").fill(str(day(7)))
    page.get_by_label("Prices of its own").check()
    page.get_by_label("Product, price 1").fill("SAW")
    page.get_by_label("Price, price 1").fill("9o")
    page.get_by_label("Some groups or accounts").check()
    page.get_by_role("combobox", name="Groups", exact=True).fill("Trade")
    page.get_by_role("option", name="Trade").click()
    page.get_by_role("button", name="Preview the promotion").click()
    expect(page.get_by_text("This is not a number")).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_label("Price, price 1").fill("90")
    page.get_by_role("button", name="Preview the promotion").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("button", name="Undo")).to_be_visible()
    expect_saw(page, ["$90.00", "$70.00"], at=day(1), audience="account:member")


def test_finding_every_product_under_ten_percent_margin(page):
    page.get_by_role("link", name="Margins").click()
    expect(page.get_by_label("Margin under")).to_have_value("10%")
    page.get_by_role("button", name="Find the prices").click()
    expect(page.get_by_role("heading", name="1 product is sold under 10% margin")).to_be_visible()
    expect(page.locator("#margins strong")).to_have_text(["−14.3%", "−1.0%", "9.1%", "9.3%"])
    assert serious_faults(page) == []
    for at, price in enumerate(["$70.00", "$79.20", "$88.00", "$88.20"]):
        row = page.locator("#margins tbody tr").nth(at)
        expect(row).to_contain_text(price)
        row.get_by_role("link", name="See it in the shop").click()
        expect(page.locator("#tiers [aria-current] .tier-price")).to_have_text(price)
        page.go_back()


def test_the_grids_margin_follows_the_typing(page):
    page.goto(f"/admin/pricing/grid/{PriceList.objects.get(code='standard').pk}/")
    margins = page.locator("#grid td.margin")
    expect(margins).to_have_text(["50.0%cost $5.00", "11.1% to 20.0%cost $80.00", "no cost"])
    page.locator("#grid td.cell").first.click()
    for key in (*"5.50", "Enter"):
        page.keyboard.press(key)
    expect(margins.first).to_have_text("9.1%cost $5.00under 10%")
    assert serious_faults(page) == []
