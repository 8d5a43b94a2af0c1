"""Getting about by keyboard: Ctrl+K, the skip links, and Enter in a picker."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from pricing.models import PriceList
from tests.browser.chromium import serious_faults
from tests.shop import load, offers


@pytest.fixture(autouse=True)
def _shop(transactional_db):
    load(
        products=[{"sku": "NUT", "name": "<img src=x> Écrou"}],
        accounts=[{"code": "acme"}],
        price_lists=[
            {"code": "a-less", "name": "List price less 10%"},
            {"code": "list", "name": "List price", "offers": offers("1:7", sku="NUT")},
        ],
        settings={"cost_list": "a-less"},
    )


def test_ctrl_k_opens_the_search_even_from_a_box_and_enter_goes_to_the_match(page):
    page.goto("/admin/contracts/account/")
    page.locator("#searchbar").focus()
    page.keyboard.press("Control+K")
    page.keyboard.press("Enter")
    page.keyboard.type("ecrou")
    expect(page.get_by_role("option")).to_have_text("<img src=x> Écrou NUTProduct")
    assert serious_faults(page, "#site-search") == []
    page.keyboard.press("Escape")
    expect(page.locator("#searchbar")).to_be_focused()
    page.keyboard.press("Control+K")
    page.keyboard.type("List price")
    page.keyboard.press("Enter")
    expect(page.locator("#id_code")).to_have_value("list")


def test_the_first_tab_skips_to_the_page_or_to_the_grid(page):
    page.goto("/admin/pricing/offer/")
    for key in ("Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.locator("#content :focus")).to_be_visible()
    page.goto(f"/admin/pricing/grid/{PriceList.objects.get(code='list').pk}/")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the grid")).to_be_in_viewport()
    page.keyboard.press("Enter")
    expect(page.locator("#grid :focus")).to_have_text("$7.00")


def test_an_exact_name_wins_in_the_admin_s_autocompletes_however_fast_it_is_typed(page):
    page.goto("/admin/pricing/pricingsettings/1/change/")
    page.locator("#id_cost_list + .select2 .select2-selection").click(position={"x": 20, "y": 10})
    expect(page.locator(".select2-results__option[aria-selected]")).to_have_count(2)
    page.locator(".select2-search__field").fill("List price")
    page.keyboard.press("Enter")
    expect(page.locator("#id_cost_list option:checked")).to_have_text("List price")

    page.goto(reverse("pricing:system-lists"))
    page.get_by_role("combobox", name="Add a price list").click()
    expect(page.locator(".select2-results__option[aria-selected]")).to_have_count(2)
    page.locator(".select2-search__field").fill("List price")
    page.keyboard.press("Enter")
    expect(page.locator(".ordered-lists__name")).to_have_text(["List price"])
