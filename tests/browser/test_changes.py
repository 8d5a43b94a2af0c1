from playwright.sync_api import expect

from catalog.models import Product
from pricing.models import Constant, Rule
from pricing.services.changes.applying import inspecting, submit
from pricing.services.impact.keeping import keep_if_quick
from pricing.services.setup import load_setup
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.shop import entered, load, offers, one_list
from tests.steps import COMBINED, adjust

EDITOR = ("pricing.view_changeset", "pricing.view_offer", "pricing.change_offer", "pricing.view_pricelist")


def test_a_second_user_approves_a_bulk_change(open_page, make_staff):
    one_list("1:7", "10:6")
    load(price_lists=[{"code": "l", "requires_approval": True}])
    make_staff("merchandiser", *EDITOR, "pricing.approve_changeset")
    make_staff("approver", "pricing.view_changeset", "pricing.view_offer", "pricing.approve_changeset")

    page = open_page("merchandiser")
    page.goto("/admin/pricing/bulk/?list=l")
    expect(page.get_by_label("Tier pattern")).to_be_hidden()
    page.get_by_label("Percentage", exact=True).fill("4")
    page.get_by_label("Rounding").select_option("up")
    page.get_by_label("Multiple or ending").fill("0.05")
    page.get_by_label("Reason").fill("Steel costs more")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Preview the change").click()
    expect(page.locator("#impact")).to_contain_text("+4.2% to +4.3%")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Send for approval").click()
    expect(page.get_by_text("No price changes until a second person approves")).to_be_visible()
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    assert entered() == ["1:7", "10:6"]

    page = open_page("approver", color_scheme="dark")
    page.goto("/admin/pricing/changeset/?status__exact=pending")
    page.locator("#result_list").get_by_role("link", name="Change set").last.click()
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Approved by approver")).to_be_visible()
    assert entered() == ["1:7.3", "10:6.25"]

    page.locator("#rows").get_by_role("link", name="P", exact=True).click()
    expect(page.get_by_text("Steel costs more")).to_be_visible()
    expect(page.get_by_role("img", name="A line for each tier")).to_be_visible()
    expect(page.get_by_role("region", name="Price over time", exact=True)).to_contain_text("$7.30")
    assert serious_faults(page) == []


def test_an_approver_on_a_phone_sees_old_and_new_and_approves(open_page):
    one_list("1:7", product={"name": "Workshop air compressor with a tank of 50 litres"})
    load(rules=[{"code": "trade", "steps": [COMBINED, adjust("-5")]}], settings={"approval": "everything"})
    rules = [{"code": "trade", "steps": [COMBINED, adjust("-50")]}]
    [draft] = load_setup(
        {"rules": rules, "price_lists": [{"code": "l", "offers": offers("1:8")}]}, draft=True
    )
    with inspecting(keep_if_quick):
        submit(draft, user=user_in("Merchandiser"))

    page = open_page(user_in("Approver").username, viewport={"width": 390, "height": 844})
    page.goto("/admin/")
    page.get_by_role("link", name="1 change set awaits approval").click()
    page.get_by_role("region", name="Awaiting approval").get_by_role("link").click()
    expect(page.locator("#impact")).to_contain_text("$7.00 → $8.00")
    assert page.evaluate(
        "[...document.querySelectorAll('html, .tb-scroll')].every(e => e.scrollWidth <= e.clientWidth)"
    )
    page.get_by_role("link", name="See old beside new").click()
    for text in ("Mark down 5%", "Mark down 50%", "$7.00", "$8.00"):
        expect(page.locator("#objects, #rows").get_by_text(text)).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Reject", exact=True)).to_be_in_viewport(ratio=1)
    assert serious_faults(page) == []
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Approved by")).to_be_visible()
    assert entered() == ["1:8"]


def test_a_rejected_change_is_mended_and_approved(open_page):
    def rule(percent):
        return {"code": "trade", "name": "Trade", "steps": [COMBINED, adjust(percent)]}

    one_list("1:7")
    load(rules=[rule("-5")], settings={"approval": "everything"})
    setup = {"rules": [rule("-50")], "constants": [{"code": "fee", "value": "20"}]}
    [draft] = load_setup(setup | {"price_lists": [{"code": "l", "offers": offers("1:80")}]}, draft=True)
    submit(draft, user=user_in("Merchandiser"))
    approver, author = open_page(user_in("Approver").username), open_page("merchandiser")

    approver.goto(f"/admin/pricing/changeset/{draft.pk}/change/")
    expect(approver.locator("#objects del")).to_have_text("Mark down 5%")
    expect(approver.locator("#objects ins")).to_have_text("Mark down 50%")
    approver.get_by_role("button", name="Reject").click()
    approver.get_by_label("Tell the author why").fill("All ten times too much")
    approver.get_by_role("button", name="Reject the changes").click()
    expect(approver.get_by_text("Rejected by approver")).to_be_visible()

    author.goto("/admin/")
    author.get_by_role("region", name="Your changes that were rejected").get_by_role("link").first.click()
    author.get_by_role("button", name="Reopen").click()
    author.get_by_role("button", name="Leave out price rule “Trade”").click()
    author.get_by_role("link", name="Mend constant “fee”").click()
    author.locator("#id_value").fill("2")
    author.locator("#id_value").press("Enter")
    author.get_by_role("link", name="Mend P", exact=True).click()
    author.get_by_label("Price in USD").fill("8")
    assert serious_faults(author) == []
    author.get_by_role("button", name="Save to the draft").click()
    expect(author.get_by_text("P is mended")).to_be_visible()
    assert serious_faults(author) == []
    author.get_by_role("button", name="Send for approval").click()
    expect(author.get_by_text("No price changes until a second person approves")).to_be_visible()

    approver.reload()
    approver.get_by_role("button", name="Approve").click()
    expect(approver.get_by_text("Approved by approver")).to_be_visible()
    assert (entered(), Constant.objects.get().value) == (["1:8"], 2)
    assert Rule.objects.get().steps[1]["percent"] == "-5"


def test_prices_are_copied_to_a_picked_list(page):
    one_list("1:7")
    load(
        price_lists=[{"code": "eu", "name": "Europe"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
    )
    page.goto("/admin/pricing/bulk/?list=l")
    page.get_by_label("Copy to another list or currency").check()
    page.get_by_label("To list").fill("Euro")
    page.get_by_role("option", name="Europe").click()
    page.get_by_label("To currency").select_option("EUR")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Preview the change").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("link", name="Assign it to everyone")).to_be_visible()
    assert entered("eu") == ["1:6.3"]


def test_a_products_history_is_drawn_without_a_script_error(page):
    one_list("1:7", "11:6")
    page.goto(f"/admin/pricing/history/product/{Product.objects.get().pk}/")
    expect(page.locator(".chart-name")).to_have_text(["1+", "11+"])
    assert serious_faults(page) == []
