from playwright.sync_api import expect

from tests.browser.chromium import sign_in


def test_signing_in_leads_to_the_grouped_sidebar(sample_shop, admin_user, open_page):
    page = open_page(None)
    sign_in(page)
    expect(page.get_by_role("link", name="Price lists").first).to_be_visible()
    expect(page.get_by_text("Rules and contracts")).to_be_visible()
