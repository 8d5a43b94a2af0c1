import pytest
from playwright.sync_api import expect

from catalog.models import Product
from pricing.models import Offer, PriceList
from tests.browser.chromium import serious_faults
from tests.shop import entered, load, offers, one_list, price


def test_the_second_editor_of_a_form_sees_the_conflict(page, open_page, make_staff):
    one_list("1:7")
    other = open_page(make_staff("merchandiser-b", "pricing.view_offer", "pricing.change_offer").username)
    for each, typed in ((page, "7.25"), (other, "7.75")):
        each.goto("/admin/pricing/offer/?list=l")
        each.get_by_role("link", name="Edit").click()
        each.get_by_label("Price", exact=True).fill(typed)
    page.get_by_label("Reason").fill("Steel went up")
    for each in (other, page):
        each.get_by_role("button", name="Save", exact=True).click()
        each.wait_for_load_state()

    expect(page.get_by_role("alert")).to_contain_text("merchandiser-b changed this offer")
    expect(page.get_by_role("alert").locator("td")).to_have_text(["7.00", "7.75", "7.25"])
    expect(page.get_by_label("Reason")).to_have_value("Steel went up")
    assert (price(), serious_faults(page)) == ("7.75", [])
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("is saved")).to_be_visible()
    assert price() == "7.25"


def test_a_group_is_given_a_price_from_the_products_page(page):
    one_list("1:7")
    load(groups=[{"code": "trade"}])
    page.goto(f"/admin/catalog/product/{Product.objects.get().pk}/change/")
    page.get_by_role("link", name="Prices", exact=True).click()
    page.get_by_role("link", name="Add a tier").click()
    page.get_by_label("Price", exact=True).fill("6")
    page.get_by_label("For", exact=True).select_option("group")
    page.get_by_label("Which one").fill("tr")
    expect(page.get_by_role("listbox").get_by_role("option", name="trade")).to_have_count(1)
    page.get_by_label("Which one").fill("trade")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("cell", name="group trade", exact=True)).to_be_visible()
    assert Offer.objects.get(price=6).audience == "group:trade"


def test_ticked_offers_are_removed(page):
    one_list("1:7", "11:6", "21:5")
    page.goto("/admin/pricing/offer/")
    page.get_by_label("Tick all on this page").check()
    page.get_by_label("$7.00 for 1 or more").uncheck()
    page.get_by_role("button", name="Remove").click()
    page.get_by_role("button", name="Remove 2 offers").click()
    expect(page.get_by_text("2 prices removed")).to_be_visible()
    assert entered() == ["1:7"]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_pages_are_accessible(open_page, admin_user, scheme):
    one_list("1:7")
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "offers": offers("1:8", "5:9")}])
    page = open_page(color_scheme=scheme)
    for address in (
        "pricing/offer/",
        "pricing/offer/add/",
        f"pricing/pricelist/{PriceList.objects.get().pk}/change/",
        f"catalog/product/{Product.objects.get().pk}/prices/",
    ):
        page.goto(f"/admin/{address}")
        expect(page.get_by_role("button", name="Recalculate now")).to_be_visible()
        assert serious_faults(page) == []


def test_a_list_typed_by_its_name_becomes_its_code(page):
    one_list("1:7")
    PriceList.objects.update(name="Standard prices")
    page.goto("/admin/pricing/offer/")
    box = page.get_by_label("Price list")
    box.fill("standard prices")
    box.press("Tab")
    expect(box).to_have_value("l")
    page.get_by_role("button", name="Filter").click()
    page.wait_for_url("**/?list=l&*")
    expect(page.get_by_role("cell", name="$7.00", exact=True)).to_be_visible()
