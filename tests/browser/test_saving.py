from playwright.sync_api import expect

from contracts.models import Contract
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.catalog.screens import address
from tests.shop import load, one_list, price
from tests.steps import COMBINED, adjust


def test_two_tabs_on_one_contract_lose_neither_change(page, open_page):
    one_list("1:100")
    load(
        rules=[{"code": "off", "name": "Discount", "steps": [COMBINED, adjust("-5")]}],
        contracts=[{"code": "deal", "rules": [{"rule": "off"}]}],
        stores=[{"code": "us", "default_contract": "deal"}],
    )
    other = open_page(user_in("Merchandiser").username)
    for tab in (page, other):
        tab.goto(address(Contract, "change", Contract.objects.get().pk))
    other.locator("[name=dated_rules-0-valid_from]").fill("2020-01-01")
    other.get_by_label("Reason for this change").fill("As signed")
    other.get_by_label("Reason for this change").press("Enter")
    expect(other.get_by_text("was changed successfully")).to_be_visible()

    page.get_by_label("Name").fill("Framework agreement")
    page.get_by_role("button", name="Save", exact=True).click()
    conflict = page.get_by_role("region", name="Not saved yet")
    for text in ("As signed", "Discount, from 1 Jan 2020", "Framework agreement"):
        expect(conflict).to_contain_text(text)
    expect(page.locator("[name=dated_rules-0-valid_from]")).to_have_value("2020-01-01")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Save and continue editing").click()

    page.get_by_role("link", name="history History").click()
    expect(page.locator("ins")).to_have_text(["Framework agreement", "Discount, from 1 Jan 2020"])
    assert serious_faults(page) == []
    assert price() == "95.00"
