import pytest

from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from tests.shop import line, load, offers, one_list, price, table

pytestmark = pytest.mark.django_db


def set_offers(*own, **fields):
    load(price_lists=[{"code": "l", "offers": list(own), **fields}])


def test_a_tier_prices_the_whole_quantity():
    one_list("1:7", "11:6", "21:5")
    assert [line(quantity)["total"] for quantity in (10, 11, 100)] == ["70.00", "66.00", "500.00"]
    assert table() == ["1-10:7.00", "11-20:6.00", "21:5.00"]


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


def test_a_maximum_is_inclusive_and_a_missing_range_is_refused():
    one_list("1-99:599", "200:499")
    assert [price(quantity) for quantity in (99, 100, 199, 200)] == [
        "599.00",
        "quantity_gap",
        "quantity_gap",
        "499.00",
    ]
    assert line(150)["message"] == "There is no price for 100–199."


def test_gaps_below_the_first_tier_and_above_the_last():
    one_list("10-500:17")
    assert line()["gaps"] == [{"min": "1", "max": "9"}, {"min": "501", "max": None}]


def test_precedence_wins_and_then_the_lowest_price():
    one_list()
    set_offers(*offers("1:5"), *offers("1-10:9", "5-10:8", precedence=1))
    assert table() == ["1-4:9.00", "5-10:8.00", "11:5.00"]


@pytest.mark.parametrize(
    ("mode", "rows"), [("lowest", ["1:40.00"]), ("nearest", ["1-99:40.00", "100:400.00"])]
)
def test_a_dearer_tier_wins_only_in_mode_nearest(mode, rows):
    one_list("1:40", "100:400", tier_mode=mode)
    assert table() == rows


def test_fractional_quantities():
    one_list("0.5:9", "0.75:8", product={"units": ["kg"]})
    assert table() == ["0.5-0.749:9.00", "0.75:8.00"]
    assert line("0.6")["total"] == "5.40"
    assert [price("0.499"), price("0.5001")] == ["quantity_gap", "bad_quantity"]


def test_the_minimum_order_and_increment_belong_to_the_first_unit():
    one_list("1:9", product={"units": ["each", "kg"], "min_order": "50", "increment": "20"})
    set_offers(*offers("1:9"), *offers("0:30", unit="kg"))
    assert table() == ["60:9.00"]
    assert table(unit="kg") == ["0.001:30.00"]
    assert line(unit="box")["message"] == "This is not sold in “box”, only in each, kg."


def test_an_increment_closes_apparent_gaps():
    one_list("20-180:0.004645669", "200:0.003826772", product={"increment": "20"})
    assert table() == ["20-180:0.004645669", "200:0.003826772"]
    assert line(1000)["gaps"] == []
    assert line(1000)["total"] == "3.83"
    assert line(190)["message"] == "This is sold in steps of 20: order 180 or 200."


def test_bad_lines_leave_the_others_priced():
    one_list("1:7")
    asked = [("P", "1.5"), ("P", "0"), ("P", "-1"), ("P", "NaN"), ("P", "1_0"), ("p\0", "1"), ("P", 2)]
    answer = quote({"lines": [{"sku": sku, "quantity": quantity} for sku, quantity in asked]})
    assert [each["error"] for each in answer["lines"]] == [*["bad_quantity"] * 5, "unknown_sku", None]
    assert (answer["lines"][-1]["total"], answer["total"]) == ("14.00", None)


def test_zero_is_a_price_and_another_currency_has_none():
    one_list("1:0")
    assert (price(3), line(3)["total"]) == ("0.00", "0.00")
    assert price(currency="EUR") == "no_price"


@pytest.mark.parametrize("amount", ["999999.999999999", "0.000000001", "123456789012345.00", "0.10"])
def test_a_price_comes_back_from_the_database_exactly(amount):
    one_list(f"1:{amount}")
    assert load(price_lists=[{"code": "l", "offers": offers(f"1:{amount}")}]) == []
    assert price() == amount


def test_an_end_date_is_a_whole_local_day():
    one_list()
    set_offers(*offers("1:10", valid_until="2030-06-14"), *offers("1:11", valid_from="2030-06-15"))
    assert price(at="2030-06-15T03:59:59Z") == "10.00"
    assert price(at="2030-06-15T04:00:00Z") == "11.00"


def test_a_variant_takes_from_its_parent_what_it_lacks():
    one_list(product={"increment": "5"})
    load(products=[{"sku": "M", "parent": "P"}, {"sku": "XL", "parent": "P", "units": ["each"]}])
    set_offers(*offers("1:10"), *offers("1:12", sku="XL"), *offers("1:9", sku="M", currency="EUR"))
    assert (table("M"), table("XL")) == (["5:10.00"], ["1:12.00"])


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
    set_offers(*offers("1:7", "11:6", "12:8", "21:5"), *offers("1:1", valid_until="2020-01-01"))
    [story] = line(15, explain=True)["explanation"]["lists"]
    assert [(offer["text"], offer["won"], offer["reason"]) for offer in story["offers"]] == [
        ("$1.00 for 1 or more, until 1 Jan 2020", False, "It has ended."),
        ("$7.00 for 1 or more", False, "The winner is cheaper."),
        ("$6.00 for 11 or more", True, ""),
        ("$8.00 for 12 or more", False, "The winner is cheaper."),
        ("$5.00 for 21 or more", False, "It does not cover 15."),
    ]
