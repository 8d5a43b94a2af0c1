from playwright.sync_api import expect

from tests.browser.chromium import serious_faults
from tests.shop import one_list


def test_a_token_is_made_tried_and_revoked(page):
    one_list("1:5")
    page.goto("/admin/")
    page.get_by_role("link", name="API tokens").first.click()
    page.goto(f"{page.url}add/")
    page.locator("[name=name]").fill("Web shop")
    page.locator("[name=_save]").click()
    secret = page.get_by_label("Token", exact=True).input_value()
    assert serious_faults(page) == []

    def quote():
        cart = {"lines": [{"sku": "P", "quantity": "2"}]}
        return page.request.post("/api/v1/quotes", data=cart, headers={"Authorization": f"Bearer {secret}"})

    assert quote().json()["total"] == "10.00"
    page.get_by_role("link", name="I have copied it").click()
    page.get_by_role("link", name="Web shop").click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("1 token is revoked.")).to_be_visible()
    assert quote().status == 401


def test_the_reference_needs_no_outside_asset(page):
    page.goto("/api/v1/")
    page.get_by_text("/api/v1/quotes").click()
    expect(page.get_by_text("Price a cart for a shopper")).to_be_visible()
