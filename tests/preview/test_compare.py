import pytest

from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("gapped")


@pytest.fixture
def compare(visit):
    prices = [
        *offers("1-99:600", "200:500"),
        *offers("50-149:540", audience="customer:buyer"),
        *offers("200:550", valid_from="2090-01-01", precedence=1),
        *offers("1:2", sku="Q"),
    ]
    load(
        products=[{"sku": "Q"}],
        customers=[{"username": "buyer"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "1"}],
        price_lists=[{"code": "l", "offers": prices}],
    )
    return lambda **query: visit("/preview/compare/", **{k.replace("_", "-"): v for k, v in query.items()})


def test_two_shoppers_are_compared_at_the_breaks_of_both(compare):
    page = compare(sku="P", b_customer="buyer")
    assert page.texts("#comparison tbody tr")[1:] == [
        "1–49 $600.00 $600.00 Same",
        "50–99 $600.00 $540.00 −$60.00 (−10%)",
        "100–149 no price $540.00 Only one has a price",
        "150–199 no price no price Same",
        "200 or more $500.00 $500.00 Same",
    ]
    assert page.texts(".differs th") == ["50–99", "100–149"]


def test_a_second_date_alone_compares_the_same_shopper(compare):
    page = compare(customer="buyer", b_at="2090-01-01")
    assert page.texts(".differs") == ["200 or more $500.00 $550.00 +$50.00 (+10%)"]
    assert page.texts("#comparison thead th")[1:3] == ["buyer us, now", "buyer us, 1 Jan 2090"]
    assert page.one("#verdict").text == "Prices differ for 1 of the 2 products on this page."


def test_a_blank_second_customer_is_a_guest_and_stays_one(compare):
    page = compare(customer="buyer", b_customer="")
    assert page.texts("#comparison thead strong") == ["buyer", "Guest"]
    for form in (page.one("#shopper"), page.one(".search")):
        assert {"type": "hidden", "name": "b-customer", "value": ""} in [
            box.attrs for box in form.all("input")
        ]


def test_amounts_in_two_currencies_are_not_subtracted(compare):
    assert compare(q="Q", b_currency="EUR").texts(".differs") == [
        "1 or more $2.00 €2.00 converted Other currency"
    ]


def test_it_starts_by_asking_for_the_second_shopper(compare):
    assert "Both sides are the same shopper." in compare().one("#verdict").text


def test_a_bad_second_shopper_can_be_mended_in_place(compare):
    page = compare(b_customer="nobody")
    assert "There is no customer “nobody”." in page.text
    assert page.one("#b-customer").attrs["value"] == "nobody"
    assert "There is no product “NONE”." in compare(sku="NONE").text
