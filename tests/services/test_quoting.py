"""A quote's request and answer. The literal cases of pricing itself are in tests/engine."""

import pytest

from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from tests.shop import line, load, offers, one_list, price

pytestmark = pytest.mark.django_db


def test_a_whole_answer():
    one_list("1-99:599", "200:499")
    assert quote({"tiers": True, "lines": [{"sku": "P", "quantity": "5"}]}) == {
        "currency": "USD",
        "total": "2995.00",
        "lines": [
            {
                "sku": "P",
                "quantity": "5",
                "unit": "each",
                "unit_price": "599.00",
                "total": "2995.00",
                "error": None,
                "message": None,
                "contract": None,
                "converted": False,
                "list_price": None,
                "pooled_quantity": None,
                "tiers": [
                    {"min": "1", "max": "99", "price": "599.00"},
                    {"min": "200", "max": None, "price": "499.00"},
                ],
                "gaps": [{"min": "100", "max": "199"}],
                "hidden_breaks": [],
                "explanation": None,
            }
        ],
    }


def test_a_line_says_why_it_has_no_price():
    one_list("1-99:599", "200:499", product={"units": ["each", "kg"]})
    assert line(150)["message"] == "There is no price for 100–199."
    assert line(unit="box")["message"] == "This is not sold in “box”, only in each, kg."
    assert line(currency="EUR")["message"] == "This product has no price in EUR."
    load(products=[{"sku": "P", "increment": "20"}])
    assert line(190)["message"] == "This is sold in steps of 20: order 180 or 200."


def test_the_last_gap_has_no_maximum():
    one_list("10-500:17")
    assert line()["gaps"] == [{"min": "1", "max": "9"}, {"min": "501", "max": None}]


def test_zero_is_a_price():
    one_list("1:0")
    assert (price(3), line(3)["total"]) == ("0.00", "0.00")


def test_bad_lines_leave_the_others_priced():
    one_list("1:7")
    asked = [("P", "1.5"), ("P", "0"), ("P", "-1"), ("P", "NaN"), ("P", "1_0"), ("p\0", "1"), ("P", 2)]
    answer = quote({"lines": [{"sku": sku, "quantity": quantity} for sku, quantity in asked]})
    assert [each["error"] for each in answer["lines"]] == [*["bad_quantity"] * 5, "unknown_sku", None]
    assert (answer["lines"][-1]["total"], answer["total"]) == ("14.00", None)


def test_a_site_with_no_store_quotes_the_systems_lists_in_dollars():
    load(
        products=[{"sku": "P"}],
        price_lists=[{"code": "l", "offers": offers("1:3")}],
        assignments=[{"lists": [{"list": "l"}]}],
    )
    assert price() == "3.00"


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"store": "uk"}, "no store “uk”"),
        ({"customer": "nobody"}, "no customer “nobody”"),
        ({"market": "MX"}, "no market “MX”"),
        ({"currency": "XYZ"}, "“XYZ” is not a currency"),
        ({"contract": "none"}, "may not use the contract “none”"),
        ({"at": "tomorrow"}, "at: “tomorrow” is not a date"),
        ({"custmer": "a"}, "custmer: there is no such field"),
    ],
)
def test_a_request_that_names_something_unknown_is_refused(request_, words):
    one_list("1:7")
    with pytest.raises(Refusal, match=words):
        line(**request_)


def test_the_explanation_names_the_winner_and_even_the_losers_that_were_optimized_away():
    one_list()
    own = offers("1:7", "11:6", "12:8", "21:5") + offers("1:1", valid_until="2020-01-01")
    load(price_lists=[{"code": "l", "offers": own}])
    [story] = line(15, explain=True)["explanation"]["lists"]
    assert [(offer["text"], offer["won"], offer["reason"]) for offer in story["offers"]] == [
        ("$1.00 for 1 or more, until 1 Jan 2020", False, "It has ended."),
        ("$7.00 for 1 or more", False, "The winner is cheaper."),
        ("$6.00 for 11 or more", True, ""),
        ("$8.00 for 12 or more", False, "The winner is cheaper."),
        ("$5.00 for 21 or more", False, "It does not cover 15."),
    ]


def test_the_answer_names_the_pooled_quantity_in_each_lines_unit():
    load(units=[{"code": "box"}])
    one_list("1:0.68", "500:0.60", product={"units": ["each", "box"], "unit_sizes": {"box": "100"}})
    load(stores=[{"code": "us", "pooling": "product"}])
    cart = [("4", "box"), ("120", None), ("1.5", None), ("many", None)]
    lines = [{"sku": "P", "quantity": quantity, "unit": unit} for quantity, unit in cart]
    answer = quote({"explain": True, "lines": lines})["lines"]
    assert [(each["total"], each["pooled_quantity"]) for each in answer] == [
        ("240.00", "5"),
        ("72.00", "520"),
        (None, None),
        (None, None),
    ]
    assert answer[1]["explanation"]["pooling"].startswith("Priced at the pooled quantity of 520:")
