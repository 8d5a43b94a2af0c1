import pytest
from playwright.sync_api import expect

from catalog.models import Product
from pricing.imports.tables import limits
from pricing_site.roles import create_roles
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.processes import running
from tests.shop import entered, load, one_list, price
from tests.uploads import leave_all_to_the_worker

SUPPLIER = """SKU,Name,Category,Pack size,Cost,Price
H-1,Brass hinge,Hardware > Hinges,20,1.10,2.00
L-1,Padlock,Hardware > Locks,,4.00,7.50
"""
MESSY = """Preisliste Frühjahr;;;

Ref;Größe;Staffel;Betrag;
P;groß;1;8,50 $;
P;groß;10;7,25 $;
Q;klein;1;n/a;
""".encode("cp1252")


def upload(page, content, code="l"):
    page.goto(f"/admin/pricing/upload/?list={code}")
    page.get_by_label("Price file").set_input_files({"name": "prices.csv", "mimeType": "", "buffer": content})
    page.get_by_role("button", name="Upload and preview").click()


@pytest.fixture
def newcomer(open_page, transactional_db):
    """The dashboard of a site with a store and no products, as a merchandiser."""
    create_roles(using="default")
    load(stores=[{"code": "us"}])
    page = open_page(user_in("Merchandiser").username)
    page.goto("/admin/")
    return page


def choose(page, label, text):
    file = {"name": "range.csv", "mimeType": "", "buffer": text.encode()}
    page.get_by_label(label, exact=True).set_input_files(file)


def test_a_suppliers_file_starts_a_shop(newcomer):
    page = newcomer
    page.get_by_role("link", name="Upload prices").first.click()
    choose(page, "Price file", SUPPLIER)
    page.get_by_label("Price list").fill("retail")
    expect(page.get_by_label("Create products")).to_be_checked()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_text("Categories: ")).to_contain_text("Hinges")
    expect(page.locator("#preview")).to_be_in_viewport()
    expect(page.get_by_role("button", name="Confirm")).not_to_be_in_viewport()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_text("No shopper can see “retail” yet")).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_role("link", name="preview it on its own").click()
    page.get_by_role("link", name="Brass hinge").first.click()
    expect(page.locator("#tiers .tier-price").first).to_contain_text("$2.00")


def test_a_catalog_with_odd_headers_is_asked_about_and_mapped(newcomer):
    page = newcomer
    page.goto("/admin/catalog/product/")
    page.get_by_role("link", name="Import").click()
    choose(page, "File", "Our ref;Wording;Aisle\n00123;Bolt;Hardware > Bolts\n00124;Nut;Hardware\n")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Upload and preview").click()
    question = page.get_by_role("group", name="Which column holds the SKU?")
    expect(page.get_by_role("region", name="Your rows for question 1")).to_contain_text("00123")
    assert serious_faults(page) == []
    question.get_by_label("“Our ref”").check()
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("region", name="Warnings")).to_contain_text("not used: “Wording”, “Aisle”")
    page.get_by_label("What Wording holds").select_option("Name")
    page.get_by_label("What Aisle holds").select_option("Category")
    page.get_by_role("button", name="Update the preview").click()
    expect(page.locator("#objects")).to_contain_text("Bolts")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Confirm").click()
    page.get_by_role("link", name="See the products").click()
    expect(page.get_by_role("link", name="00123")).to_be_visible()
    assert Product.objects.values_list("name", "category__parent__name").get(sku="00123") == (
        "Bolt",
        "Hardware",
    )


def test_the_questions_come_first_beside_the_files_own_rows(newcomer):
    page = newcomer
    page.goto("/admin/pricing/upload/?list=l")
    choose(page, "Price file", "All prices per 100 pieces\nSKU,Qty,Price\nSCREW,340,42.00\nNUT,75,18.50\n")
    page.get_by_role("button", name="Upload and preview").click()
    per = page.get_by_role("group", name="Is 42.00 the price of 100 pieces?")
    expect(per).to_be_in_viewport()
    expect(page.get_by_role("region", name="Your rows for question 1")).to_contain_text("SCREW")
    expect(page.get_by_role("button", name="Confirm")).to_have_count(0)
    assert serious_faults(page) == []
    per.get_by_label("Yes").check()
    page.get_by_role("group", name="Is 340 the number in stock?").get_by_label("Yes").check()
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("region", name="Changed offers")).to_contain_text("$42.00")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("heading", name="What changed").first).to_be_visible()
    assert entered(sku="SCREW") == ["0:0.42"]


def test_a_csv_with_a_missing_range_shows_its_tiers_and_gap_on_the_preview(page):
    load(products=[{"sku": "TV", "name": "Television"}], stores=[{"code": "us"}])
    page.goto("/admin/")
    page.get_by_role("link", name="Upload prices").first.click()
    content = b"SKU,Min Qty,Max Qty,Price\nTV,1,99,599\nTV,200,,499\n"
    page.get_by_label("Price file").set_input_files({"name": "tv.csv", "mimeType": "", "buffer": content})
    page.get_by_label("Price list").fill("retail")
    expect(page.get_by_text("“retail” will be a new list.")).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_role("link", name="1 product with a newly missing range")).to_be_visible()
    page.get_by_role("button", name="Confirm").click()

    expect(page.get_by_text("No shopper can see this list yet")).to_be_visible()
    page.get_by_role("link", name="preview it on its own").click()
    page.get_by_role("link", name="Television").first.click()
    expect(page.locator("#tiers .tier th")).to_contain_text(["1–99", "200 or more"])
    expect(page.locator("#tiers .tier-price")).to_contain_text(["$599.00", "$499.00"])
    expect(page.locator("#tiers .gap")).to_contain_text("100–199: no price")


def test_a_messy_file_goes_through_mapping_preview_confirm_and_undo(page):
    one_list("1:9")
    load(products=[{"sku": "Q"}])
    upload(page, MESSY)
    expect(page.get_by_text("recognised as the SKU")).to_be_visible()
    expect(page.get_by_role("region", name="Columns")).to_contain_text("groß")
    expect(page.get_by_label("Encoding")).to_contain_text("Western (cp1252) (found)")
    assert serious_faults(page) == []

    page.get_by_label("What Ref holds").select_option("SKU")
    page.get_by_label("What Betrag holds").select_option("Price")
    page.get_by_role("button", name="Read the file again").click()
    expect(page.get_by_role("region", name="Errors", exact=True)).to_contain_text("n/a")
    page.get_by_role("button", name="Skip the products with errors").click()
    expect(page.get_by_role("region", name="Changed offers")).to_contain_text("$7.25")
    assert serious_faults(page) == []

    page.get_by_label("Decimal mark").select_option("comma")
    expect(page.get_by_role("button", name="Confirm")).to_be_hidden()
    page.get_by_role("button", name="Update the preview").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("heading", name="What changed")).to_be_visible()
    assert (entered(), entered(sku="Q")) == (["1:8.5", "10:7.25"], [])

    page.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Put the prices back").click()
    expect(page.get_by_text("It undoes")).to_be_visible()
    assert entered() == ["1:9"]


def test_a_dropped_file_is_taken_unless_it_is_too_large(page, monkeypatch):
    one_list("1:9")
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    page.goto("/admin/pricing/upload/?list=l")

    def drop(text):
        files = "text => { const t = new DataTransfer(); t.items.add(new File([text], 'a.csv')); return t }"
        page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(files, text)})

    drop("x" * 101)
    assert "past the limit" in page.get_by_label("Price file").evaluate("input => input.validationMessage")
    drop("sku,price\nP,8\n")
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_role("region", name="Changed offers")).to_contain_text("$8.00")


def test_a_large_file_waits_for_the_worker_and_the_page_follows_it(page, monkeypatch):
    one_list("1:9")
    leave_all_to_the_worker(monkeypatch)
    upload(page, b"sku,price\nP,8\n")
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert serious_faults(page) == []
    with running("worker"):
        page.get_by_role("button", name="Confirm").click(timeout=120_000)
        expect(page.get_by_role("heading", name="What changed")).to_be_visible(timeout=120_000)
    assert price() == "8.00"
