import pytest
from playwright.sync_api import expect

from pricing.models import PriceList
from tests.browser.chromium import serious_faults
from tests.browser.test_grid import cell, retype
from tests.shop import one_list, price

SLIP = "$169.00 becomes $1,690.00"


@pytest.fixture(autouse=True)
def _shop(transactional_db):
    one_list("1:169")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_slip_in_a_form_is_shown_first_and_can_be_corrected(page):
    page.goto("/admin/pricing/offer/?list=l")
    page.get_by_role("link", name="Edit").click()
    page.get_by_label("Price", exact=True).fill("1690")
    page.get_by_label("Reason").fill("Spring prices")
    press(page, "Save")
    expect(page.get_by_role("form", name="Not saved yet")).to_contain_text(SLIP)
    assert (price(), serious_faults(page)) == ("169.00", [])

    press(page, "Go back")
    expect(page.get_by_label("Price", exact=True)).to_have_value("1690")
    expect(page.get_by_label("Reason")).to_have_value("Spring prices")
    page.get_by_label("Price", exact=True).fill("179")
    press(page, "Save")
    page.get_by_role("link", name="Change set").last.click()
    expect(page.locator("#impact")).to_contain_text("$169.00 → $179.00")
    assert (price(), serious_faults(page)) == ("179.00", [])


def test_a_slip_in_the_grid_is_shown_first_and_can_be_saved_anyway(page):
    page.goto(f"/admin/pricing/grid/{PriceList.objects.get().pk}/")
    retype(page, 0, 1, "1690")
    press(page, "Save")
    expect(page.get_by_role("dialog", name="Not saved yet")).to_contain_text(SLIP)
    assert serious_faults(page) == []
    page.keyboard.press("Escape")
    expect(page.locator("#grid-status")).to_have_text("1 unsaved change")
    expect(cell(page, 0, 1)).to_contain_text("1690")
    assert price() == "169.00"

    press(page, "Save")
    press(page, "Save anyway")
    expect(page.get_by_text("is saved")).to_be_visible()
    assert price() == "1690.00"
