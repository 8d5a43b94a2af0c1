"""Boxes, prices per 100 and pooled quantities in the preview."""

import pytest

from pricing.services.quoting import quote
from tests.preview.pages import query_of, tiers
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db
BOXED = {"units": ["each", "box"], "unit_sizes": {"box": "100"}, "price_per": 100}


@pytest.fixture
def cart(admin_client, visit):
    def fill(**quantities):
        for sku, quantity in quantities.items():
            admin_client.post("/preview/cart/add/", {"sku": sku, "quantity": quantity})
        return visit("/preview/cart/")

    return fill


def boxed(*prices):
    load(units=[{"code": "box"}])
    one_list(*prices, product=BOXED, name="Standard")


def pooled(first, second):
    load(
        products=[{"sku": sku, "pool": "gloves"} for sku in "AB"],
        stores=[{"code": "us"}],
        price_lists=[{"code": "l", "offers": offers(*first, sku="A") + offers(*second, sku="B")}],
        assignments=[{"lists": [{"list": "l"}]}],
    )


def test_a_box_says_what_it_holds_and_where_its_prices_come_from(product):
    boxed("1:0.48", "500:0.4")
    assert tiers(product()) == ["1–499 $48.00 per 100", "500 or more $40.00 per 100"]
    page = product(unit="box")
    assert tiers(page) == ["1–4 $48.00", "5 or more $40.00"]
    assert page.texts(".buy .options a") == ["Each", "Per box 1 box is 100 each"]
    assert page.texts("#tiers tbody .tier-source")[0].endswith("converted from the piece price")
    assert query_of(page.href("Standard"))["unit"] == "each"
    assert "1 box is 100 each" in page.one("#arithmetic").text


def test_the_cart_is_priced_as_a_quote_and_names_the_pooled_quantity(cart, visit):
    pooled(["1:10", "20:8"], ["1:12", "20:9"])
    page = cart(A=12, B=8)
    asked = [{"sku": "A", "quantity": "12"}, {"sku": "B", "quantity": "8"}]
    assert (page.one("#total").text, quote({"lines": asked})["total"]) == ("$168.00", "168.00")
    assert [text.partition(",")[0] for text in page.texts(".pooled")] == [
        "Priced at a pooled quantity of 20"
    ] * 2
    explained = visit(page.href("Why this price of B").removesuffix("#why"))
    assert explained.one("#unit-price").text == "$9.00"
    assert "pooled quantity of 20" in explained.one("#arithmetic").text


def test_advice_counts_the_rest_of_the_pool_and_the_whole_saving(cart):
    pooled(["1:10", "20:8"], ["1:12", "20:11"])
    assert cart(A=12, B=7).texts(".tb-tone-good") == [
        "Buy more, pay less: 13 cost $104.00, and the cart costs $23.00 less."
    ]


def test_no_advice_makes_another_line_dearer_by_more_than_it_saves(cart):
    pooled(["1:10", "20:8"], ["1-19:12", "20:20"])
    assert cart(A=12, B=7).texts(".tb-tone-good") == []
