import pytest
from playwright.sync_api import expect

from pricing.models import ChangeSet, PriceList
from tests.browser.chromium import serious_faults
from tests.shop import entered, load, offers

EDITOR = ("pricing.view_offer", "pricing.change_offer")


@pytest.fixture
def address(transactional_db):
    load(
        products=[{"sku": "A", "name": "<b>Anchor</b>"}, {"sku": "B"}, {"sku": "C"}],
        price_lists=[{"code": "l", "offers": offers("1:7", "10:6", sku="A") + offers("1:9", sku="B")}],
    )
    return f"/admin/pricing/grid/{PriceList.objects.get().pk}/?all=on"


@pytest.fixture
def grid(address, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(address)
    return page


def cell(page, line, column):
    """Column 0 is the product."""
    return page.locator("#grid tbody tr").nth(line).locator("th, td").nth(column)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def paste(page, line, column, text):
    cell(page, line, column).click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    press(page, "Control+V")


def retype(page, line, column, text):
    cell(page, line, column).click()
    press(page, *text, "Enter")


def save(page, *, anyway=False):
    page.get_by_role("button", name="Save", exact=True).click()
    if anyway:
        page.get_by_role("button", name="Save anyway").click()
    expect(page.get_by_text("is saved")).to_be_visible()


def test_a_block_from_a_german_excel_is_pasted_and_saved(grid):
    paste(grid, 0, 1, "7,50\t$ 6,25\r\n1.234\t1.100,00\r\n0,5\t\r\n")
    expect(cell(grid, 1, 1)).to_have_text("$1,234.00was $9.00")
    expect(cell(grid, 0, 0)).to_have_text("A <b>Anchor</b>")
    grid.get_by_label("Reason").fill("New season")
    save(grid, anyway=True)
    assert [entered(sku=sku) for sku in "ABC"] == [["1:7.5", "10:6.25"], ["1:1234", "10:1100"], ["1:0.5"]]
    assert ChangeSet.objects.get(source="grid").reason == "New season"


def test_a_pasted_number_that_looks_like_the_saved_one_is_still_read(grid):
    retype(grid, 0, 1, "1.234")
    save(grid, anyway=True)
    paste(grid, 0, 1, "1.234\t6,00\n")
    expect(cell(grid, 0, 1)).to_have_text("$1,234.00was $1.234")
    expect(grid.locator("#grid-status")).to_have_text("1 unsaved change")


def test_a_doubtful_paste_is_asked_about_and_what_does_not_fit_is_said(grid):
    paste(grid, 2, 1, "1,250\t€5\n4\t3\n")
    expect(grid.locator("#grid-notice")).to_contain_text("Left out: 2 pasted prices")
    expect(grid.locator("#grid-problems")).to_contain_text("“€5” is not in USD")
    assert serious_faults(grid) == []
    grid.get_by_role("button", name="It is 1.25").click()
    retype(grid, 2, 2, "1")
    save(grid)
    assert entered(sku="C") == ["1:1.25", "10:1"]


def test_rows_with_skus_find_their_products_and_breaks(grid):
    paste(grid, 0, 0, "SKU\t1\t50+\nC\t3.00\t2.50\nZ\t1\t1\nA\t7.00\t5.50\n")
    expect(grid.locator("#grid-notice")).to_contain_text("“Z”")
    save(grid)
    assert [entered(sku=sku) for sku in "ABC"] == [["1:7", "10:6", "50:5.5"], ["1:9"], ["1:3", "50:2.5"]]


def test_the_keys_of_a_spreadsheet(grid):
    cell(grid, 0, 1).click()
    press(grid, "8", "Tab", "1", "Escape")
    expect(cell(grid, 0, 2)).to_have_text("$6.00")
    press(
        grid, "Delete", "Tab", "F2", "ArrowLeft", "5", "Enter", "4", "ArrowRight", "3", "Enter", "Control+z"
    )
    press(grid, "Control+Home", "Shift+ArrowDown", "Control+c")
    assert grid.evaluate("navigator.clipboard.readText()") == "8\n9.050\n"
    press(grid, "Escape", "Tab")
    expect(grid.locator("#grid :focus")).to_have_count(0)
    press(grid, "Control+s", "x", "Enter")
    expect(grid.get_by_text("is saved")).to_be_visible()
    assert [entered(sku=sku) for sku in "ABC"] == [["1:8"], ["1:9.05"], ["1:4"]]


def test_a_gap_shows_as_a_maximum_is_typed_and_goes_with_a_new_break(grid):
    cell(grid, 1, 1).click()
    press(grid, "Alt+m", "4")
    expect(cell(grid, 1, 3)).to_have_text("No price for 5 or more.")
    expect(cell(grid, 1, 2)).to_have_text("no price")
    grid.get_by_label("New break from").fill("5")
    press(grid, "Enter", "8")
    expect(cell(grid, 1, 4)).to_have_text("")
    save(grid)
    expect(cell(grid, 1, 1)).to_have_text("$9.00up to 4")
    assert entered(sku="B") == ["1-4:9", "5:8"]


def test_a_conflict_shows_their_price_and_loses_no_typing(grid, address, open_page, make_staff):
    grid.emulate_media(color_scheme="dark")
    grid.reload()
    other = open_page(make_staff("merchandiser-b", *EDITOR).username)
    other.goto(address)
    for line, column, text in ((0, 1, "7.25"), (0, 2, "6.25"), (1, 1, "9.25"), (2, 1, "3")):
        retype(grid, line, column, text)
    expect(cell(grid, 2, 1)).to_have_text("$3.00new")
    retype(other, 0, 1, "7.75")
    retype(other, 0, 2, "6.75")
    cell(other, 1, 1).click()
    press(other, "Delete")
    save(other)

    grid.get_by_role("button", name="Save", exact=True).click()
    expect(cell(grid, 0, 1)).to_have_text("$7.25theirs: $7.75")
    expect(cell(grid, 1, 1)).to_have_text("$9.25theirs: removed")
    expect(grid.locator("#grid-problems")).to_contain_text("merchandiser-b set it to $7.75")
    assert entered(sku="C") == []
    assert serious_faults(grid) == []
    grid.get_by_role("button", name="Use theirs").nth(1).click()
    grid.get_by_role("button", name="Keep all mine").click()
    save(grid)
    assert [entered(sku=sku) for sku in "ABC"] == [["1:7.25", "10:6.75"], ["1:9.25"], ["1:3"]]


def test_leaving_with_unsaved_edits_warns(grid):
    retype(grid, 0, 1, "8")
    asked = []
    grid.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    grid.get_by_role("link", name="Future").click()
    expect(cell(grid, 0, 1)).to_have_text("$8.00was $7.00")
    grid.get_by_role("button", name="Discard").click()
    grid.get_by_role("link", name="Future").click()
    expect(grid.get_by_text("There are no future offers here.")).to_be_visible()
    assert asked == ["beforeunload"]


def test_a_product_that_is_priced_per_100_is_typed_pasted_and_copied_so(address, page):
    load(products=[{"sku": "A", "price_per": 100}])
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(address)
    expect(cell(page, 0, 1)).to_have_text("$700.00 per 100")
    retype(page, 0, 1, "48")
    expect(cell(page, 0, 1)).to_contain_text("$48.00 per 100")
    cell(page, 0, 2).click()
    press(page, "Control+C")
    assert page.evaluate("navigator.clipboard.readText()") == "600.00\n"
    paste(page, 0, 2, "42.24\n8\n")
    expect(page.locator("#grid-notice")).to_contain_text("A per 100")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Save anyway").click()
    expect(page.get_by_text("is saved")).to_be_visible()
    assert (entered(sku="A"), entered(sku="B")) == (["1:0.48", "10:0.4224"], ["1:9", "10:8"])


def test_ctrl_d_fills_down_and_one_ctrl_z_takes_it_back(grid):
    cell(grid, 0, 1).click()
    press(grid, "Shift+ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown", "Control+D")
    expect(cell(grid, 1, 1)).to_have_text("$7.00was $9.00")
    expect(grid.locator("#grid-status")).to_have_text("4 unsaved changes")
    press(grid, "Control+z")
    expect(grid.locator("#grid .is-changed")).to_have_count(0)
    retype(grid, 1, 1, "8.125")
    press(grid, "Control+D")
    expect(cell(grid, 2, 1)).to_have_text("$8.125new")
    save(grid)
    assert [entered(sku=sku) for sku in "ABC"] == [["1:7", "10:6"], ["1:8.125"], ["1:8.125"]]


def test_a_price_for_one_is_not_filled_into_a_price_per_100(address, page):
    load(products=[{"sku": "B", "price_per": 100}])
    page.goto(address)
    cell(page, 0, 1).click()
    cell(page, 2, 1).click(modifiers=["Shift"])
    press(page, "Control+D")
    expect(page.locator("#grid-notice")).to_have_text(
        "Not filled, being priced for another number of units than A: B."
    )
    expect(page.locator("#grid .is-changed")).to_have_text("$7.00new")
