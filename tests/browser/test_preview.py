from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from pricing.models import ChangeSet, ObjectChange
from pricing.services.setup import load_setup
from tests.browser.chromium import serious_faults
from tests.drafts import draft_of
from tests.preview.pages import product_url
from tests.shop import offers

PHONE = {"width": 375, "height": 740}


def test_a_quantity_is_priced_as_it_is_typed_and_a_gap_stops_the_checkout(sample_shop, page):
    page.goto("/preview/")
    page.get_by_role("searchbox").fill("compressor")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="Workshop air compressor").click()
    expect(page.get_by_text("100–199: no price")).to_be_visible()
    page.locator("#quantity").fill("200")
    expect(page.locator("#total")).to_have_text("$99,800.00")
    page.locator("#quantity").fill("150")
    expect(page.locator("#quote")).to_contain_text("There is no price for 100–199.")
    page.get_by_role("button", name="Add to cart").click()
    page.get_by_role("button", name="Check out").click()
    expect(page.get_by_role("alert")).to_contain_text("Checkout is refused")
    page.get_by_label("Quantity of COMPRESSOR").fill("99")
    page.keyboard.press("Enter")
    expect(page.locator("#total")).to_have_text("$59,301.00")
    with page.expect_download() as download:
        page.get_by_role("link", name="Price sheet").click()
    assert download.value.suggested_filename.startswith("prices-guest-b2b-")
    assert download.value.path().read_bytes().startswith(b"PK")


def test_a_quantity_typed_before_the_script_arrives_is_priced(sample_shop, page):
    held = []
    page.route("**/quantity.js", lambda route: held.append(route))
    with page.expect_request("**/quantity.js"):
        page.goto(product_url("COMPRESSOR"), wait_until="commit")
    page.locator("#quantity").fill("200")
    expect(page.locator("#total")).to_have_text("$599.00")
    held.pop().continue_()
    expect(page.locator("#total")).to_have_text("$99,800.00")


def test_changing_the_customer_keeps_the_quantity_and_drops_their_contract(
    sample_shop, open_page, admin_user
):
    page = open_page(viewport=PHONE)
    page.goto(product_url("BOLT") + "?customer=buyer-a&contract=contract-a")
    page.locator("#quantity").fill("6")
    expect(page.locator("#unit-price")).to_have_text("$8.55")
    page.get_by_role("button", name="Change").click()
    page.get_by_label("Customer").fill("facilities")
    page.get_by_role("option", name="buyer-c").click()
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#unit-price")).to_have_text("$8.10")
    page.locator("#quantity").press("Enter")
    page.wait_for_url("**unit=each&quantity=6")
    assert "csrf" not in page.url


@pytest.mark.parametrize(("theme", "system", "viewport"), [("light", "dark", PHONE), ("dark", "light", None)])
def test_every_page_follows_the_admins_theme_fits_and_is_accessible(
    sample_shop, page, theme, system, viewport
):
    page.emulate_media(color_scheme=system)
    page.goto("/admin/")
    page.evaluate("theme => localStorage.setItem('adminTheme', JSON.stringify(theme))", theme)
    if viewport:
        page.set_viewport_size(viewport)
    page.goto(product_url("COMPRESSOR") + "?quantity=150")
    page.get_by_role("button", name="Add to cart").click()
    page.wait_for_url("**/cart/*")
    draft = draft_of(offers("1-5:8", sku="VEST"), code="standard")
    for address in (
        "/preview/?category=safety&list=standard",
        product_url("BOLT") + "?customer=buyer-a&quantity=20",
        product_url("VEST-S") + f"?draft={draft.pk}&quantity=9",
        "/preview/checkout/",
        "/preview/compare/?category=power-tools&b-customer=buyer-b",
        "/preview/?customer=nobody",
    ):
        page.goto(address)
        assert page.evaluate("document.documentElement.classList.contains('dark')") == (theme == "dark")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
        assert serious_faults(page) == []


def test_a_drafted_rule_is_followed_into_the_shop_and_a_past_date_has_the_old_one(sample_shop, page):
    def less(percent):
        steps = [{"do": "nest", "rule": "list-price"}, {"do": "adjust", "percent": f"-{percent}"}]
        return {"rules": [{"code": "less-5", "steps": steps}]}

    yesterday = timezone.now() - timedelta(days=1)
    for records in (ChangeSet.objects, ObjectChange.objects):
        records.update(applied_at=yesterday)
    ChangeSet.objects.update(published_at=yesterday)
    load_setup(less(20))
    [draft] = load_setup(less(50), draft=True)
    page.goto(f"/preview/?draft={draft.pk}")
    page.get_by_role("link", name="the contract “Builders' merchant”").click()
    page.get_by_role("link", name="T-Handle Bolt").click()
    expect(page.locator("#unit-price")).to_have_text("$5.00")
    page.get_by_label("Date").fill(timezone.localdate(yesterday).isoformat())
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#past-notice")).to_contain_text("as it stood at the end of")
    expect(page.locator("#unit-price")).to_have_text("$9.50")
    page.locator("#quantity").fill("6")
    expect(page.locator("#total")).to_have_text("$51.30")
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert serious_faults(page) == []
    page.get_by_role("link", name="Back to today").click()
    page.get_by_role("link", name="Leave this draft").click()
    expect(page.locator("#total")).to_have_text("$43.20")


def test_the_sizes_in_a_cart_add_up_to_reach_a_tier(sample_shop, page):
    page.goto("/preview/cart/?store=b2b")
    for sku, quantity, total in (("GLOVE-S", "6", "$38.40"), ("GLOVE-XL", "4", "$58.90")):
        page.get_by_label("Add by SKU").fill(sku)
        page.get_by_label("How many").fill(quantity)
        page.get_by_role("button", name="Add", exact=True).click()
        expect(page.locator("#total")).to_have_text(total)
    expect(page.get_by_text("Priced at a pooled quantity of 10")).to_have_count(2)
    assert serious_faults(page) == []
    page.get_by_role("link", name="Why this price of GLOVE-XL").click()
    expect(page.locator("#unit-price")).to_have_text("$5.89")
    expect(page.locator("#why")).to_contain_text("pooled quantity of 10")
