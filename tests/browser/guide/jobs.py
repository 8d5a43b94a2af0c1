"""The jobs of docs/guide.md, step by step. Each starts on any page of the admin, as a merchandiser."""

import re
from datetime import date, timedelta
from io import BytesIO
from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser.guide.reader import Reader

JOBS = {}
"""By the guide's heading, in its order."""


def job(heading):
    return lambda steps: JOBS.setdefault(heading, steps)


def follow(page, headings, *, today, takes_pictures=False):
    for heading in headings:
        reader = Reader(page, heading, takes_pictures=takes_pictures)
        JOBS[heading](reader, page, today)
        reader.finish()
        if "/admin/" not in page.url:
            page.goto("/admin/")


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def row(place, text):
    return place.get_by_role("row").filter(has_text=text).first


def first_card(page):
    return page.locator("#content .tb-card").first


def confirm(you, page):
    you.press("Confirm")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()


def upload(you, price_list):
    you.open("Upload prices")
    you.box("Or paste cells").fill(you.file)
    you.choose("Price list", price_list)
    you.press("Upload and preview")


def open_account(you, page, code):
    you.open("Accounts")
    page.get_by_role("link", name=you.typed(code), exact=True).click()


def printed(day):
    return f"{day.day} {day:%b %Y}"


def month_after_next(today):
    year, month = divmod(today.year * 12 + today.month + 1, 12)
    return date(year, month + 1, 1)


@job("Fix a gap")
def fix_a_gap(you, page, today):
    you.open("Dashboard")
    you.sees(first_card(page), "2 problems block a purchase")
    you.finds_it_accessible()
    you.press("Fix the gap")
    you.sees(page.get_by_role("table"), "$599.00", "no price", "$499.00")
    you.type("Price in USD for 100–199", "549")
    you.picture("gap", first_card(page))
    you.finds_it_accessible()
    you.press("Add a tier")
    you.sees(page.locator("#content"), "This gap is fixed")
    you.press("See it in the shop")
    you.sees(row(page.locator("#tiers"), "100–199"), "$549.00")


@job("Upload prices")
def upload_prices(you, page, today):
    upload(you, "Standard prices")
    for heading in ("What shoppers would pay", "What would change", "How it was read"):
        you.sees(page.locator("body"), you.label(heading))
    you.sees(row(region(page, "Changed offers"), "HELMET"), "$18.75", "$19.50", "+4%")
    you.picture("upload", page.locator("#rows"))
    confirm(you, page)
    you.sees_price("$11.90", "GOGGLES")


@job("Undo a mistake")
def undo_a_mistake(you, page, today):
    you.open("Price lists")
    you.press("Price grid", row(page, "Standard prices"))
    you.choose("Category", "Power tools")
    you.press("Show")
    page.wait_for_url(re.compile("category="))
    row(page.locator("#grid"), "DRIVER-18V").locator("td.cell").first.click()
    page.keyboard.type(you.typed("196") + "\n")
    you.type("Reason", "Spring prices")
    you.sees(row(page.locator("#grid"), "DRIVER-18V"), "40.2% to 52.6%")
    you.picture("grid", page.locator("#grid"), you.box("Reason"))
    you.press("Save")
    expect(page.get_by_text("is saved")).to_be_visible()
    you.sees_price("$196.00", "DRIVER-18V")

    you.open("Change sets")
    row(page, "Spring prices").get_by_role("link").first.click()
    you.sees(region(page, "Changed offers"), "$169.00", "$196.00")
    you.picture("undo", first_card(page), region(page, "Whose prices move").get_by_role("row").nth(2))
    you.press("Undo")
    you.finds_it_accessible()
    you.press("Put the prices back")
    expect(page.get_by_text("It undoes")).to_be_visible()
    you.sees_price("$169.00", "DRIVER-18V")


@job("Make a deal")
def make_a_deal(you, page, today):
    open_account(you, page, "account-d")
    you.press("New deal")
    page.get_by_role("group", name=you.label("It replaces")).get_by_role("checkbox").check()
    for box, text in {
        "Applies to, discount 1": "Tools",
        "Discount, discount 1": "10%",
        "Applies to, discount 2": "Hand tools",
        "Discount, discount 2": "15%",
        "Product, net price 1": "DRILL-18V",
        "Net price, net price 1": "125",
        "From quantity, net price 2": "5",
        "Net price, net price 2": "119",
    }.items():
        page.get_by_label(box).fill(you.typed(text))
    discounts, net_prices = (region(page, you.label(name)) for name in ("Discounts", "Net prices"))
    you.sees(discounts, you.label("They pay"), you.label("Margin"), "$6.30", "$5.36")
    you.sees(net_prices, "$149.00", "$125.00", "$119.00")
    you.picture("deal", discounts, net_prices)
    you.press("Save deal")
    you.sees(region(page, "Deals"), "2 discounts and 2 net prices")
    you.sees_price("$119.00", "JIGSAW-700")
    for price, sku in (("$107.10", "JIGSAW-700"), ("$5.36", "WRENCH-6"), ("$125.00", "DRILL-18V")):
        you.sees_price(price, sku, "buyer-d")


@job("Renew a deal")
def renew_a_deal(you, page, today):
    you.open("Dashboard")
    ending = region(page, you.label("Contracts ending in the next 90 days"))
    you.sees(ending, "in 45 days")
    you.press("Renew", ending)
    you.type("Raise net prices by", "3%")
    you.sees(region(page, "Renewals"), "SAW-190: $108.15 for 1 or more (was $105.00)")
    you.picture("renewal", first_card(page), region(page, "Renewals"))
    you.finds_it_accessible()
    you.press("Renew", page.locator("#renewal-buttons"))
    assert you.clicks <= 4
    expect(page.get_by_text("is saved")).to_be_visible()
    you.sees_price("$105.00", "SAW-190", "buyer-e", on=today + timedelta(days=45))
    you.sees_price("$108.15", "SAW-190", "buyer-e", on=today + timedelta(days=46))


@job("Run a promotion")
def run_a_promotion(you, page, today):
    prices = {"": ("$16.64", "$14.14"), "buyer-b": ("$13.31", "$11.31"), "buyer-e": ("$12.90", "$12.90")}
    for customer, (before, _) in prices.items():
        you.sees_price(before, "WS-5-60", customer)
    you.open("New promotion")
    you.type("Name", "Screw fortnight")
    you.box("Last day").fill(printed(today + timedelta(days=14)))
    you.type("Percentage off", "15%")
    you.choose("Categories", "Screws")
    you.picture("promotion", page.locator("#content form.tb-stack").first)
    you.finds_it_accessible()
    you.press("Preview the promotion")
    you.sees(page.locator("body"), "It does not lower WS-5-60 for Roofing contractor")
    you.sees(row(region(page, you.label("The lowest margins")), "4.7%"), "4.7%", "Machine shop")
    confirm(you, page)
    assert you.clicks <= 12
    for customer, (_, now) in prices.items():
        you.sees_price(now, "WS-5-60", customer)
    you.sees_price("$16.64", "WS-5-60", on=today + timedelta(days=15))


@job("Pass on a cost increase")
def pass_on_a_cost_increase(you, page, today):
    you.sees_price("$10.00", "BOLT")
    upload(you, "Costs")
    margins = region(page, you.label("The lowest margins"))
    you.sees(row(margins, "SAW-190"), "6.2% → −4.8%", "$105.00", "$98.45 → $110.00", "Roofing contractor")
    you.picture("costs", page.get_by_role("heading", name="The lowest margins"), margins)
    confirm(you, page)
    you.sees_price("$10.50", "BOLT")

    you.open("Margins")
    you.type("Margin under", "0%")
    you.press("Find the prices")
    you.sees(page.locator("#margins tbody tr"), "SAW-190", "Roofing contractor")
    open_account(you, page, "account-e")
    region(page, "Deals").get_by_role("link", name=you.label("Roofing contractor"), exact=True).click()
    saw = region(page, "Net prices").locator("tbody").filter(has_text="Circular saw")
    saw.get_by_label(re.compile(f"^{you.label('Net price')},")).fill(you.typed("125"))
    you.sees(saw, "12.0%")
    you.press("Save deal")
    expect(page.get_by_text("is saved")).to_be_visible()


@job("Make the annual increase")
def make_the_annual_increase(you, page, today):
    day = month_after_next(today)
    you.open("Price lists")
    you.press("Standard prices")
    you.press("Bulk change")
    you.type("Percentage", "4")
    you.box("Effective date").fill(printed(day))
    you.type("Reason", "Annual increase")
    you.press("Preview the change")
    shoppers = region(page, "Whose prices move")
    you.sees(region(page, you.label("What shoppers would pay")), "Account Machine shop in B2B store")
    you.picture("increase", first_card(page), shoppers.get_by_role("row").nth(4))
    confirm(you, page)
    for sku, customer, before, after in (
        ("WRENCH-10", "", "$8.50", "$8.84"),
        ("WRENCH-10", "buyer-b", "$6.80", "$7.07"),
        ("WRENCH-10", "buyer-a", "$7.59", "$7.59"),
        ("CABLE-2.5", "buyer-c", "$1.69", "$1.69"),
    ):
        you.sees_price(before, sku, customer, on=day - timedelta(days=1))
        you.sees_price(after, sku, customer, on=day)

    you.press("Price change notices", first_card(page))
    page.get_by_label(you.label("Store"), exact=True).select_option(label=you.typed("B2B store"))
    you.press("Make the notices")
    ready = region(page, "The file is ready")
    you.sees(ready, f"of new prices from {printed(day)}")
    you.picture("notices", ready)
    notice = ZipFile(BytesIO(you.download("Download"))).read("price-changes-account-b.xlsx")
    you.reads(
        notice,
        "WRENCH-10 | 1 | $6.80 | $7.07",
        "WRENCH-10 | 10 | $6.26 | $6.50",
        "WRENCH-10 | 50 | $5.78 | $6.01",
    )


@job("Send a price sheet")
def send_a_price_sheet(you, page, today):
    open_account(you, page, "account-c")
    you.press("Price sheet")
    you.choose("Category", "Electrical")
    you.picture("price-sheet", first_card(page))
    sheet = you.download("Make the price sheet")
    you.reads(sheet, "CABLE-2.5 | 0.1 | $1.69", "CABLE-2.5 | 100 | $1.55", "CABLE-4 | 0.1 | $2.95")


@job("Look up a past price")
def look_up_a_past_price(you, page, today):
    you.open("Shop preview")
    you.type("Customer", "buyer-b")
    you.box("Date").fill(printed(today - timedelta(days=61)))
    you.press("Apply")
    you.sees(page.locator("#past-notice"), "as it stood")
    page.get_by_role("searchbox").fill(you.typed("grinder"))
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("q=grinder"))
    page.get_by_role("link", name="Angle grinder").click()
    you.type("Quantity", "5")
    you.sees(page.locator("#quote"), "$60.00", "$300.00")
    you.sees(page.locator("#why"), you.label("Why this price"), "$75.00", "Mark down 20%")
    you.picture("past-price", region(page, "Shopper"), page.locator("#prices"), region(page, "Order"))
    you.press("Back to today")
    you.sees(page.locator("#total"), "$327.50")
    you.press("Price history")
    you.sees(page.locator("#content"), "The grinder's maker raised its prices.")
