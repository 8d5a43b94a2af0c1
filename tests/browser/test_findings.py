from playwright.sync_api import expect

from tests.browser.chromium import serious_faults
from tests.shop import load, offers, one_list


def test_findings_are_filtered_with_a_picker_and_a_fix_leads_back_to_the_preview(open_page, admin_user):
    one_list("1-99:599", "200:499", name="Standard")
    page = open_page(color_scheme="dark")
    page.goto("/admin/pricing/findings/")
    page.get_by_role("button", name="Check now").click()
    expect(page.get_by_role("heading", name="2 findings")).to_be_visible()
    page.get_by_role("combobox", name="Price list").fill("stan")
    expect(page.get_by_role("option", name="Standard")).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_role("option", name="Standard").click()
    page.get_by_role("button", name="Filter", exact=True).click()
    expect(page.get_by_role("heading", name="1 finding")).to_be_visible()

    page.get_by_role("link", name="See it in the shop").click()
    page.get_by_role("link", name="Fix the gap").first.click()
    page.get_by_label("Price in USD for 100–199").fill("549")
    page.get_by_role("button", name="Add a tier").click()
    expect(page.locator("#tiers .tier-price")).to_have_text(["$599.00", "$549.00", "$499.00"])


def test_a_boxs_gap_is_fixed_in_the_piece_prices_of_a_list_that_converts(page):
    load(units=[{"code": "box"}], rates=[{"base": "EUR", "currency": "USD", "rate": "1.25"}])
    one_list(product={"units": ["each", "box"], "unit_sizes": {"box": "250"}, "price_per": 100})
    in_euros = offers("1-499:0.048", "2000:0.04", currency="EUR")
    load(price_lists=[{"code": "l", "convert": True, "offers": in_euros}])
    page.goto("/preview/product/?sku=P&unit=box")
    page.get_by_role("link", name="Fix the gap").first.click()
    expect(page.get_by_text("Prices in USD by the box are converted from these")).to_be_visible()
    page.get_by_label("Price per 100 in EUR for 500–1,999").fill("4.40")
    page.get_by_role("button", name="Add a tier").click()
    expect(page.locator("#tiers .tier-price")).to_have_text(["$15.00", "$13.75", "$12.50"])
