from playwright.sync_api import expect


def test_signing_in_leads_to_the_grouped_sidebar(sample_shop, page):
    expect(page.get_by_role("link", name="Price lists").first).to_be_visible()
    expect(page.get_by_text("Rules and contracts")).to_be_visible()
