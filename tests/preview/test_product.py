import pytest

from contracts.models import Store
from tests.preview.pages import product_url, query_of, read, tiers
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


def test_a_missing_range_is_a_marked_row_that_links_to_its_fix(gapped, product, admin_client):
    page = product(at="2030-01-05")
    assert tiers(page) == ["1–99 $599.00", "100–199: no price", "200 or more $499.00"]
    assert query_of(page.href("Fix the gap")) == {
        "list": "l",
        "store": "us",
        "sku": "P",
        "min": "100",
        "max": "199",
        "currency": "USD",
        "unit": "each",
        "at": "2030-01-05",
        "next": f"{product_url()}?at=2030-01-05",
    }
    assert "Extend the tier below" in admin_client.get(page.href("Fix the gap")).text


def test_the_fix_names_the_offers_that_leave_the_gap(product):
    load(
        markets=[{"code": "US"}],
        groups=[{"code": "trade"}],
        products=[{"sku": "P"}, {"sku": "P-S", "parent": "P"}],
        stores=[{"code": "us", "market": "US", "default_contract": "c"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[
            {"code": "costs", "offers": offers("1:7")},
            {"code": "extra", "offers": offers("1-9:3", market="US", audience="group:trade")},
        ],
        rules=[{"code": "r", "steps": [{"do": "calculate", "formula": "list('costs') + list('extra')"}]}],
        contracts=[{"code": "c", "rules": [{"rule": "r"}]}],
    )
    page = product("P-S", audience="group:trade", currency="EUR")
    assert tiers(page) == ["1–9 €5.00", "10 or more: no price"]
    fix = query_of(page.href("Fix the gap"))
    del fix["next"]
    assert fix == {
        "list": "extra",
        "store": "us",
        "sku": "P-S",
        "min": "10",
        "currency": "USD",
        "unit": "each",
        "market": "US",
        "audience": "group:trade",
    }


def test_a_product_with_no_price_leaves_the_list_to_be_chosen(product):
    load(products=[{"sku": "P"}], stores=[{"code": "us"}])
    page = product()
    assert tiers(page) == ["1 or more: no price"]
    assert "No price list is assigned to this shopper." in page.text
    fix = query_of(page.href("Add a price"))
    assert (fix.get("list"), fix["store"], fix["min"]) == (None, "us", "1")
    assert page.all(".step-chart") == []


@pytest.mark.parametrize(
    ("quantity", "answer"),
    [
        ("", "Unit price $599.00 each Total $599.00"),
        ("250", "Unit price $499.00 each Total $124,750.00"),
        ("150", "This cannot be ordered. There is no price for 100–199. Try 99 or 200."),
        ("1.5", "This cannot be ordered. This is sold in steps of 1: order 1 or 2."),
        ("-3", "This cannot be ordered. The smallest quantity that can be ordered is 1."),
        ("many", "This cannot be ordered. “many” is not a quantity."),
        ("NaN", "This cannot be ordered. “NaN” is not a quantity."),
        ("1e999999", "This cannot be ordered. The quantity has more than 15 digits."),
    ],
)
def test_the_quantity_box_gives_a_total_or_the_reason_for_none(gapped, product, quantity, answer):
    assert product(quantity=quantity).one("#quote").text == answer


def test_the_hint_shows_only_where_more_costs_less_in_total(product):
    one_list("1:7", "11:6", "21:5")
    hint = "Buy more, pay less. Order 11 for $66.00, which is $4.00 less in total."
    assert product(quantity=10).texts("#hint") == [hint]
    assert product(quantity=9).texts("#hint") == []


def test_savings_are_against_the_first_tier_and_a_rise_is_named(product):
    one_list("1:8", "10:6", "20:10", tier_mode="nearest")
    assert product().texts("#tiers .tb-badge") == ["25%", "25% dearer"]


def test_the_chart_draws_each_tier_to_scale_and_shades_the_gap(product):
    one_list("1-9:8", "20:4")
    chart = product(quantity=25).one(".step-chart")
    assert [
        (step.attrs["class"], step.one("rect").attrs["height"], step.text) for step in chart.all("g")
    ] == [
        ("chart-tier", "120", "$8.00 1–9"),
        ("chart-gap", "120", "Gap 10–19"),
        ("chart-tier chart-current", "60", "$4.00 20+"),
    ]


def test_a_free_product_has_a_price_and_a_chart(product):
    one_list("1:0")
    page = product()
    assert (tiers(page), page.one("#total").text) == (["1 or more $0.00"], "$0.00")
    assert page.texts(".chart-price") == ["$0.00"]


def test_each_unit_has_its_own_table(product, visit):
    one_list("20:2", product={"units": ["each", "kg"], "increment": "20"})
    load(price_lists=[{"code": "l", "offers": offers("20:2") + offers("0:9", unit="kg")}])
    page = product()
    assert (tiers(page), page.one("#total").text) == (["20 or more $2.00"], "$40.00")
    by_weight = visit(page.href("Per kg"))
    assert (tiers(by_weight), by_weight.one("#total").text) == (["0.001 or more $9.00"], "$9.00")
    assert "This is not sold in “box”, only in each, kg." in product(unit="box").one("#quote").text


def test_variants_are_offered_with_their_own_prices(sample_shop, product, visit):
    page = product("VEST-S", quantity=10)
    assert page.texts("#variants a")[-2:] == ["L from $7.56", "XL from $8.40"]
    assert visit(page.href("XL from $8.40")).one("#total").text == "$91.00"


def test_a_converted_price_is_marked(sample_shop, product):
    page = product("BOLT", currency="eur")
    assert tiers(page)[0] == "1–5 €9.20"
    assert "Converted from USD at 0.92" in page.one("#prices").text
    assert "Unit price (converted) €9.20" in page.one("#quote").text
    assert "onverted" not in product("BOLT").text


def test_each_tier_names_its_list_and_level(product):
    one_list("1:9", "50:5", name="Standard")
    load(
        groups=[{"code": "trade"}],
        price_lists=[{"code": "t", "name": "Trade", "offers": offers("1:8")}],
        assignments=[{"group": "trade", "lists": [{"list": "t"}]}],
    )
    page = product(audience="group:trade")
    assert page.texts("tbody .tier-source") == ["Trade (group level)", "Standard (system level)"]
    assert "Lost: its tier does not start above that of a higher list." in page.one("#why").text


def test_first_list_display_names_the_hidden_breaks_and_charges_them(sample_shop, product):
    Store.objects.filter(code="b2b").update(tier_display="first_list")
    page = product("BOLT", quantity=6)
    assert tiers(page) == ["1–10 $10.00", "11–20 $8.00", "21 or more $6.00"]
    assert "hides 2 breaks: $9.00 from 6, $7.00 from 16." in page.one("#hidden-breaks").text
    assert page.one("#unit-price").text == "$9.00"


def test_why_this_price_follows_the_contract_down_to_the_offers(sample_shop, product):
    why = product("BOLT", customer="buyer-a", quantity=20).one("#why")
    assert "Rule “List price less 5%”, inherited from “B2B base terms”." in why.text
    assert why.texts(".steps li")[-3:] == [
        "Get price from Costs $6.00",
        "Calculate price + list('surcharge') $7.00",
        "Mark down 5% $6.65",
    ]
    assert why.texts(".offers li")[-3:] == [
        "$7.00 for 1 or more The winner is cheaper.",
        "$6.00 for 11 or more Wins in this list.",
        "$5.00 for 21 or more It does not cover 20.",
    ]


@pytest.mark.parametrize(
    ("contract", "row", "reason", "fixes"),
    [
        ({}, "no price", "has no price rule in force", ["Give the contract a rule"]),
        ({"exclude": {"skus": ["P"]}}, "not in this contract", "does not include this product", []),
    ],
)
def test_what_a_contract_withholds_is_no_gap_to_fill(gapped, product, contract, row, reason, fixes):
    load(stores=[{"code": "us", "default_contract": "c"}], contracts=[{"code": "c", **contract}])
    page = product()
    assert tiers(page) == [f"1 or more: {row}"]
    assert reason in page.one("#quote").text
    assert page.texts("#tiers a") == fixes


class DownProvider:
    def offers(self, price_list, skus, shopper):
        raise TimeoutError


def test_a_provider_that_fails_is_no_gap_either(product, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": f"{__name__}.DownProvider"}}
    one_list(provider="erp")
    page = product()
    assert (tiers(page), page.texts("#tiers a")) == (["1 or more: price unavailable"], [])
    assert "did not answer" in page.one("#quote").text


@pytest.mark.parametrize("pk", [987654, 10**30])
def test_an_unknown_product_is_not_found(admin_client, pk):
    assert "There is no such product." in read(admin_client.get(f"/preview/product/{pk}/"), 404).text
