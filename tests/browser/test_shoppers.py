from playwright.sync_api import expect

from contracts.models import Account, Contract, Store
from tests.browser.chromium import serious_faults
from tests.catalog.screens import address
from tests.shop import load, offers, price


def pick(page, card, label, text):
    card.get_by_role("combobox", name=label).last.click()
    page.keyboard.type(text)
    expect(page.locator(".select2-results__option")).to_have_text([text])
    page.keyboard.press("Enter")


def test_an_account_orders_its_lists_by_dragging_and_by_keyboard(page):
    names = ["First", "Second", "<b>Third</b>"]
    load(
        products=[{"sku": "P"}],
        stores=[{"code": "us"}, {"code": "canada"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer", "account": "acme"}],
        price_lists=[
            {"code": f"l{n}", "name": name, "offers": offers(f"1:{n}")} for n, name in enumerate(names, 1)
        ],
    )
    page.goto(address(Account, "change", Account.objects.get().pk))
    page.locator("#tabs-items").get_by_role("link", name="Price lists").click()
    card = page.locator("[data-assignment]").first
    for name in names:
        pick(page, card, "Add a price list", name)
    rows, order = card.locator("ol li"), card.locator(".ordered-lists__name")
    rows.nth(2).locator(".list-grip").drag_to(rows.nth(0))
    expect(order).to_have_text(["<b>Third</b>", "First", "Second"])
    card.get_by_role("button", name="Move up Second").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(card.locator("p[role=status]")).to_have_text("Second is number 1 of 3.")
    card.get_by_role("button", name="Remove First").click()

    page.get_by_role("button", name="Add lists for another store").click()
    card = page.locator("[data-assignment]").last
    pick(page, card, "Store", "canada")
    pick(page, card, "Add a price list", "First")
    card.get_by_label("Fall back to the next level").uncheck()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Save and continue editing").click()

    expect(page.locator("[data-levels]", has_text="In canada")).to_contain_text("no level below counts")
    expect(order).to_have_text(["Second", "<b>Third</b>"])
    expect(order.first).to_be_visible()
    assert [price(customer="buyer", store=store) for store in ("us", "canada")] == ["2.00", "1.00"]


def test_the_drawn_pages_are_accessible_in_light_and_dark(page, sample_shop):
    contract, store = Contract.objects.get(code="contract-d"), Store.objects.get(code="b2b")
    for url, words in (
        (address(Contract, "change", contract.pk), "No rule: no prices"),
        (address(Store, "change", store.pk), "Default contract"),
        ("/admin/pricing/system-lists/", "Standard prices"),
    ):
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            page.goto(url)
            expect(page.locator(".tb").get_by_text(words).first).to_be_visible()
            assert serious_faults(page) == []
