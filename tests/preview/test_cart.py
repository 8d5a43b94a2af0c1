import pytest

from catalog.models import Product
from tests.preview.pages import query_of, read
from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("gapped")


@pytest.fixture
def add(admin_client):
    def post(sku, quantity, **more):
        return read(
            admin_client.post("/preview/cart/add/", {"sku": sku, "quantity": quantity, **more}, follow=True)
        )

    return post


@pytest.fixture
def change(admin_client):
    def post(quantities, **button):
        lines = {
            "sku": list(quantities),
            "unit": ["each"] * len(quantities),
            "quantity": [*quantities.values()],
        }
        return read(admin_client.post("/preview/cart/change/", lines | button, follow=True))

    return post


def test_checkout_is_refused_while_a_line_falls_in_a_gap(add, change):
    add("P", "150")
    page = change({"P": "150"}, checkout="1")
    assert page.one("#verdict").text == "Checkout is refused 150 × P: There is no price for 100–199."
    assert page.one("#total").text == "No total"
    assert query_of(page.href("Fix the gap"))["min"] == "100"
    page = change({"P": "200"}, checkout="1")
    assert (
        "would go through Every line has a price, and the total is $99,800.00." in page.one("#verdict").text
    )


def test_checkout_names_every_line_that_fails(add, visit):
    load(products=[{"sku": "BARE"}, {"sku": "GONE"}, {"sku": "REEL", "increment": "20"}])
    for sku in ("P", "BARE", "GONE", "REEL"):
        add(sku, "30")
    Product.objects.filter(sku="GONE").delete()
    assert visit("/preview/checkout/").texts("#verdict li") == [
        "30 × BARE: This product has no price in USD.",
        "30 × GONE: There is no product “GONE”.",
        "30 × REEL: This is sold in steps of 20: order 20 or 40.",
    ]


def test_more_of_a_product_joins_its_line_and_reaches_the_next_tier(add):
    add("P", "90")
    assert add("P", "110", unit="each").texts(".line-sum") == ["$99,800.00 $499.00 each"]


def test_the_same_cart_is_priced_for_whoever_is_shopping(add, visit):
    own = offers("1:500", audience="customer:buyer")
    load(customers=[{"username": "buyer"}], price_lists=[{"code": "l", "offers": offers("1:599") + own}])
    assert add("P", "2").one("#total").text == "$1,198.00"
    assert visit("/preview/cart/", customer="buyer").one("#total").text == "$1,000.00"


@pytest.mark.parametrize(
    ("sku", "quantity", "more", "message"),
    [
        ("NONE", "1", {}, "There is no product “NONE”."),
        ("P", "1", {"unit": "kg"}, "P is not sold in “kg”."),
        ("P", "", {}, "Enter a quantity."),
        ("P", "ten", {}, "“ten” is not a quantity."),
        ("P", "sNaN", {}, "The quantity is not a number."),
        ("P", "-1", {}, "The quantity must be more than zero."),
        ("P", "1e99999", {}, "The quantity has more than 15 digits."),
    ],
)
def test_a_bad_line_is_not_added(add, sku, quantity, more, message):
    page = add(sku, quantity, **more)
    assert f"Nothing was added. {message}" in page.text
    assert page.all(".line") == []


def test_a_bad_quantity_stops_the_checkout_and_loses_no_other_change(add, change):
    load(products=[{"sku": "Q"}])
    add("P", "1"), add("Q", "1")
    page = change({"P": "3", "Q": "x"}, checkout="1")
    assert "Q is unchanged. “x” is not a quantity." in page.text
    assert [box.attrs["value"] for box in page.all(".line-quantity input")] == ["3", "1"]
    assert page.all("#verdict") == []


@pytest.mark.parametrize(
    ("quantity", "button", "left"),
    [("1", {"remove": "1"}, ["P"]), ("0", {}, ["P"]), ("1", {"remove": "all"}, [])],
)
def test_lines_are_removed(add, change, quantity, button, left):
    load(products=[{"sku": "Q"}])
    add("P", "1"), add("Q", "1")
    assert change({"P": "1", "Q": quantity}, **button).texts(".line .sku") == left


def test_a_full_cart_says_so(add, monkeypatch):
    monkeypatch.setattr("pricing.preview.cart.MAX_LINES", 1)
    load(products=[{"sku": "Q"}])
    add("P", "1")
    assert "The cart holds at most 1 lines." in add("Q", "1").text
    assert add("P", "1").one("#total").text == "$1,198.00"
