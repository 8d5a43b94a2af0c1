import pytest
from playwright.sync_api import expect

from contracts.models import Account, Contract
from pricing.admin.pages import link, record_link
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.deals import day, give_deal, hardware_shop, pays, tiers

COUNT_CLICKS = """addEventListener("pointerdown", () => window.countClick(), true)"""


@pytest.fixture
def clicks():
    """One item for each press of the mouse."""
    return []


@pytest.fixture
def page(open_page, clicks):
    """A merchandiser, on the page of the account Acme."""
    hardware_shop()
    page = open_page(user_in("Merchandiser").username, permissions=["clipboard-read", "clipboard-write"])
    page.expose_function("countClick", lambda: clicks.append(1))
    page.add_init_script(COUNT_CLICKS)
    page.goto(record_link(Account.objects.get(code="acme")))
    return page


def type_in(page, label, text):
    page.get_by_label(label).click()
    page.keyboard.type(text)


def keys(page, *texts):
    """Types the texts, with Tab between them."""
    for at, text in enumerate(texts):
        if at:
            page.keyboard.press("Tab")
        page.keyboard.type(text)


def tab_to(page, control):
    for _ in range(80):
        if control.evaluate("control => control === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {control}")


def paste(page, label, text):
    page.get_by_label(label).focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def they_pay(page, table):
    return page.locator(f"[data-rows={table}] td[data-result=price]")


def expect_in_shop(page, totals, on=None):
    """What Acme's buyer is charged in the shop preview, by SKU and quantity."""
    for (sku, quantity), total in totals.items():
        page.goto(
            link("preview:product-by-sku", sku=sku, quantity=quantity, customer="ann", at=on and day(on))
        )
        expect(page.locator("#total")).to_have_text(total)


def test_a_deal_is_made_in_at_most_20_clicks(page, clicks):
    page.get_by_role("link", name="New deal").click()
    type_in(page, "Applies to, discount 1", "nuts")
    page.get_by_role("option", name="Category: Nuts and bolts").click()
    page.keyboard.type("12%")
    type_in(page, "Applies to, discount 2", "Everything")
    type_in(page, "Discount, discount 2", "5%")
    for number, (product, price) in enumerate([("Hammer drill", "80"), ("BOLT", "9"), ("RIVET", "42")], 1):
        type_in(page, f"Product, net price {number}", product)
        type_in(page, f"Net price, net price {number}", price)
    expect(they_pay(page, "discounts")).to_have_text(["$1.76", "$47.50", ""])
    expect(they_pay(page, "net_prices")).to_have_text(["$80.00", "$9.00", "$42.00 per 100", ""])
    expect(page.locator("[data-rows=net_prices] td[data-result=margin]")).to_have_text(
        ["12.5%", "33.3%", "28.6%", ""]
    )
    assert serious_faults(page) == []
    page.get_by_role("button", name="Save deal").click()
    expect(page.get_by_role("region", name="Deals")).to_contain_text("2 discounts and 3 net prices")
    assert len(clicks) == 12
    assert serious_faults(page) == []
    made = {("NUT", 1): "$1.76", ("SAW", 1): "$47.50", ("DRILL", 1): "$80.00", ("BOLT", 1): "$9.00"}
    expect_in_shop(page, made | {("RIVET", 100): "$42.00"})
    expect_in_shop(page, {("DRILL", 1): "$80.00"}, on=364)
    expect_in_shop(page, {("DRILL", 1): "$100.00", ("NUT", 1): "$2.00"}, on=366)


def test_a_deal_with_no_end_can_be_renewed_once_a_first_day_is_typed(page):
    give_deal(until=None)
    page.goto(link("pricing:renew", contract=Contract.objects.get().pk))
    expect(page.get_by_role("button", name="Renew", exact=True)).to_have_count(0)
    type_in(page, "Raise net prices by", "3%")
    type_in(page, "First day", str(day(31)))
    expect(page.get_by_text("DRILL: $82.40")).to_be_visible()
    page.get_by_role("button", name="Renew", exact=True).click()
    expect(page.get_by_role("region", name="Deals")).to_contain_text("Renewed")
    assert (pays("DRILL", on=30), pays("DRILL", on=31)) == ("80.00", "82.40")


def test_a_deal_is_made_mended_and_renewed_by_keyboard(page, clicks):
    press = page.keyboard.press
    tab_to(page, page.get_by_role("link", name="New deal"))
    press("Enter")
    tab_to(page, page.get_by_label("Applies to, discount 1"))
    keys(page, "tool")
    expect(page.get_by_role("option", name="Category: Tools")).to_be_visible()
    press("Enter")
    expect(page.get_by_label("Discount, discount 1")).to_be_focused()
    keys(page, "10")
    press("Enter")
    keys(page, "nails", "5")
    tab_to(page, page.get_by_label("Product, net price 1"))
    keys(page, "DRILL", "", "80")
    press("Enter")
    keys(page, "", "10", "75")
    tab_to(page, page.get_by_role("button", name="Save deal"))
    press("Enter")

    expect(page.get_by_role("alert")).to_contain_text("1 row below must be put right")
    expect(page.get_by_text("There is no product or category “nails”.")).to_be_visible()
    expect(page.get_by_label("Applies to, discount 2")).to_be_focused()
    tab_to(page, page.get_by_label("Remove discount 2"))
    press("Enter")
    tab_to(page, page.get_by_role("button", name="Save deal"))
    press("Enter")

    tab_to(page, page.get_by_role("link", name="Renew Acme"))
    press("Enter")
    tab_to(page, page.get_by_label("Raise net prices by"))
    keys(page, "5")
    press("Enter")
    expect(page.get_by_text("DRILL: $84.00")).to_be_visible()
    tab_to(page, page.get_by_role("button", name="Renew", exact=True))
    press("Enter")
    expect(page.get_by_role("region", name="Deals")).to_contain_text("Renewed")
    assert (pays("SAW"), tiers("DRILL"), pays("DRILL", on=400)) == (
        "45.00",
        ["1-9:80.00", "10:75.00"],
        "84.00",
    )
    assert (Contract.objects.count(), clicks) == (2, [])


def test_rows_are_pasted_from_a_spreadsheet(page):
    page.get_by_role("link", name="New deal").click()
    paste(page, "Applies to, discount 1", "Discount\tCategory\tNote\r\n12%\tNuts and bolts\tx\r\n\t\t\r\n")
    expect(page.get_by_text("Pasted 1 row. Columns left out: Note.")).to_be_visible()
    paste(page, "Applies to, discount 2", "Everything\t5%\t10\n")
    paste(page, "Product, net price 1", "SKU\t1\t10+\nDRILL\t$80.00\t$75.00\nSAW\t41\t\n")
    paste(page, "Product, net price 4", "GLOVE\t7.10\nBOLT\t9\n")
    paste(page, "Net price, net price 4", "7.20\n9.10\n")
    expect(they_pay(page, "net_prices")).to_have_text(
        ["$80.00", "$75.00from 10", "$41.00", "$7.20", "$9.10", ""]
    )
    page.get_by_role("button", name="Save deal").click()
    expect(page.get_by_role("region", name="Deals")).to_contain_text("2 discounts and 5 net prices")
    assert (pays("NUT"), pays("RIVET", 9), pays("RIVET", 10), pays("GLOVE")) == (
        "1.76",
        "0.48",
        "0.456",
        "7.20",
    )
