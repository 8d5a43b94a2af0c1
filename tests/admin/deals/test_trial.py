import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pricing.admin.deals.overview import MAY_MAKE
from pricing.admin.pages import link
from pricing.models import ChangeSet
from tests.admin.deals.pages import DealPage, results
from tests.deals import day, give_deal
from tests.shop import load, offers


def test_each_row_shows_its_list_price_price_and_margin_and_nothing_is_written(client):
    before = ChangeSet.objects.count()
    page = DealPage(client).type(
        discounts=["Nuts and bolts|12%", "everything|5", "hex bolt|20 %|100", ""],
        net_prices=["drill||80", "|10+|$75.00", "RIVET||42", "RIVET||200|Box"],
    )
    discounts, net_prices = page.tried("discounts"), page.tried("net_prices")
    assert list(map(results, discounts)) == [
        ("$2.00", "$1.76", ""),
        ("$50.00", "$47.50", ""),
        ("$10.00", "$8.00", "25.0%"),
        (),
    ]
    assert discounts[0]["about"] == "For example NUT: Hex nut"
    assert list(map(results, net_prices)) == [
        ("$100.00", "$80.00", "12.5%"),
        ("$100.00", "$75.00", "6.7%"),
        ("$48.00 per 100", "$42.00 per 100", "28.6%"),
        ("$240.00", "$200.00", "25.0%"),
    ]
    assert not any(row["notes"] or row["faults"] for row in (*discounts, *net_prices))
    assert ChangeSet.objects.count() == before


def test_margins_are_only_for_those_who_may_see_costs(client, make_staff):
    client.force_login(make_staff("sales", *MAY_MAKE))
    page = DealPage(client).type(net_prices=["DRILL||60"])
    [row] = page.tried("net_prices")
    assert (results(row), row["notes"]) == (("$100.00", "$60.00"), [])
    assert "Margin" not in page.response.text


def test_the_stores_list_price_is_shown_and_what_the_discount_comes_off(client):
    load(
        price_lists=[{"code": "rrp", "offers": offers("1:120", sku="DRILL")}],
        stores=[{"code": "us", "list_prices": "rrp"}],
    )
    [row] = DealPage(client).type(discounts=["DRILL|10%"]).tried("discounts")
    assert (row["list_price"], row["price"]) == (["$120.00"], ["$90.00", "discounted from $100.00"])


def test_a_later_deal_is_tried_on_the_prices_of_its_first_day(client):
    later = offers("1:200", sku="DRILL", valid_from=day(10))
    load(
        price_lists=[{"code": "standard", "offers": offers("1:100", sku="DRILL", valid_until=day(9)) + later}]
    )
    [row] = DealPage(client).type(valid_from=day(10), discounts=["DRILL|10%"]).tried("discounts")
    assert results(row) == ("$200.00", "$180.00", "61.1%")


def test_a_stored_deal_is_tried_as_it_is_typed(client):
    page = DealPage(client, give_deal()).type(net_prices=["DRILL|10|72"], discounts=["DRILL|1%"])
    assert results(page.tried("net_prices")[0])[1] == "$72.00"
    assert results(page.tried("discounts")[0])[1] == "$99.00"


@pytest.mark.parametrize(
    ("typed", "note"),
    [
        ({"net_prices": ["DRILL||60"]}, "This is under cost."),
        ({"net_prices": ["DRILL||72"]}, "This is under the minimum margin of 10%."),
        ({"net_prices": ["SAW||4"]}, "This is less than half the usual price."),
        ({"net_prices": ["SAW||55"]}, "Without this deal they would pay less: $50.00."),
        ({"discounts": ["SAW|5%"], "net_prices": ["SAW||40"]}, "For SAW, a net price counts instead."),
        ({"discounts": ["SAW|0.12"]}, "This takes 0.12% off. For 12%, type that."),
        ({"discounts": ["SAW|5%|||1 Jan 2001"]}, "Its dates are outside the deal's, so it never counts."),
    ],
)
def test_a_row_says_what_is_odd_about_it(client, typed, note):
    load(settings={"min_margin": "10"})
    assert DealPage(client).type(**typed).tried(next(iter(typed)))[0]["notes"] == [note]


def test_a_net_price_that_is_above_a_later_tier_says_so_until_it_has_a_tier_there(client):
    load(price_lists=[{"code": "standard", "offers": offers("1:50", "20:39", sku="SAW")}])
    page = DealPage(client).type(net_prices=["SAW||40"])
    assert page.tried("net_prices")[0]["notes"] == ["Without this deal they would pay less: $39.00 for 20."]
    assert [row["notes"] for row in page.type(net_prices=["SAW||40", "|20|35"]).tried("net_prices")] == [
        [],
        [],
    ]


def test_another_contract_with_a_lower_price_is_named(client):
    give_deal("old")
    answer = DealPage(client).type(net_prices=["DRILL||90"]).tried()
    assert answer["notes"][0].startswith("They also have “old”")
    [row] = answer["net_prices"]
    assert (row["list_price"], row["price"]) == (["$100.00"], ["$80.00"])
    assert row["notes"] == ["For DRILL, “old” gives this price, and the lower one counts."]


FAULTS = [
    ("discounts", "nails|5%", "target", "There is no product or category “nails”."),
    ("discounts", "|5%", "target", "Name a product or a category, or type Everything."),
    ("discounts", "SAW", "percent", "Give the discount, such as 12%."),
    ("discounts", "SAW|120%", "percent", "A discount cannot be more than 100%."),
    ("discounts", "SAW|-5%", "percent", "Write the discount with no minus"),
    ("discounts", "SAW|$5", "percent", "is an amount of money"),
    ("discounts", "SAW|5|1-9", "quantity", "A discount has only a minimum quantity."),
    ("discounts", "SAW|5|1,000", "quantity", "This could be 1 or 1000."),
    ("discounts", "SAW|5||3/4/2040", "start", "could be read in two ways"),
    ("discounts", "SAW|5||2 Jan 2040|1 Jan 2040", "end", "The end must come after the start."),
    ("net_prices", "||5", "target", "Name the product."),
    ("net_prices", "tools||5", "target", "There is no product “tools”."),
    ("net_prices", "SAW", "price", "Give the net price."),
    ("net_prices", "SAW||5%", "price", "Put it among the discounts."),
    ("net_prices", "SAW||-5", "price", "cannot be negative"),
    ("net_prices", "SAW||1e400", "price", "more than 15 digits"),
    ("net_prices", "SAW||5 per 100", "price", "Give the price of SAW for one"),
    ("net_prices", "RIVET||1e-9", "price", "has more than 9 decimals"),
    ("net_prices", "SAW||5 kr", "price", "is not in USD"),
    ("net_prices", "SAW|9-1|5", "quantity", "is under the minimum"),
    ("net_prices", "SAW|many|5", "quantity", "is not a quantity"),
    ("net_prices", "SAW||5|box", "unit", "SAW is not sold in “box”, only in each."),
]


def test_a_fault_names_its_box_and_its_cause(client):
    page = DealPage(client)
    for table in ("discounts", "net_prices"):
        cases = [each[1:] for each in FAULTS if each[0] == table]
        answers = page.type(**{table: [row for row, _, _ in cases]}).tried(table)
        for (row, box, fault), answer in zip(cases, answers, strict=True):
            assert list(answer["faults"]) == [box], row
            assert fault in answer["faults"][box]


def test_two_rows_for_the_same_thing_are_refused(client):
    page = DealPage(client).type(discounts=["tools|5", "Tools|6"], net_prices=["SAW||5", "saw|1|4"])
    for table in ("discounts", "net_prices"):
        first, second = page.tried(table)
        assert not first["faults"]
        assert second["faults"]["quantity"].startswith("Row 1 already has")


def test_a_tables_decimal_commas_are_read_and_no_number_beside_them_is_guessed(client):
    rows = (
        DealPage(client).type(net_prices=["SAW||41,50", "NUT||1.125", "DRILL||1.080,00"]).tried("net_prices")
    )
    assert [results(row)[1:2] for row in rows] == [("$41.50",), (), ("$1,080.00",)]
    assert "Write 1.1250 or 1125." in rows[1]["faults"]["price"]


def test_a_code_that_a_product_and_a_category_share_is_asked_about(client):
    load(products=[{"sku": "tools"}])
    unclear, clear = DealPage(client).type(discounts=["tools|5", "category:tools|10"]).tried("discounts")
    assert unclear["faults"]["target"].endswith("sku:tools, category:tools.")
    assert results(clear)[1] == "$90.00"
    found = client.get(link("pricing:deal-targets", kind="discount", q="tools")).json()["results"]
    assert [each["code"] for each in found] == ["category:tools", "sku:tools"]


def test_the_queries_do_not_grow_with_the_products(client):
    skus = [f"S{number}" for number in range(30)]
    load(products=[{"sku": sku} for sku in skus])

    def queries(own):
        page = DealPage(client).type(
            discounts=[f"{sku}|5" for sku in own], net_prices=[f"{sku}||5" for sku in own]
        )
        with CaptureQueriesContext(connection) as captured:
            page.tried()
        return len(captured)

    assert queries(skus) == queries(skus[:2])
