from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone

from pricing.exports.sheets.export import write_sheet
from pricing.exports.sheets.formats import FORMATS
from pricing.services.sheets.sheet import SheetRequest, open_sheet
from tests.shop import load, offers
from tests.workbooks import SentTable

pytestmark = pytest.mark.usefixtures("acme")


def content(**request):
    file = BytesIO()
    with open_sheet(SheetRequest.read({"account": "acme", **request})) as sheet:
        write_sheet(sheet, FORMATS["xlsx"], file, skip_errors=True)
    return file.getvalue()


def test_it_says_whose_prices_they_are_and_states_each_gap():
    table = SentTable(content(at="2030-01-05"))
    assert table.heading == [
        "Price sheet for Acme Ltd",
        "Store: Northern Supply",
        "Valid from: 5 Jan 2030",
        "Valid until: Further notice",
        "Currency: USD",
        "Each price is for one unit, in an order of the quantities beside it.",
    ]
    assert ", ".join(table.headers) == (
        "SKU, Product, Category, Unit, From quantity, To quantity, Unit price (USD), Note"
    )
    assert table.rows == [
        ("Q", "Q", "Tools › Drills", "each", 1, 99, 539.1, None),
        ("Q", "Q", "Tools › Drills", "each", 100, 199, None, "No price for these quantities"),
        ("Q", "Q", "Tools › Drills", "each", 200, None, 449.1, None),
        ("P", "Pliers", None, "each", 1, 9, 9, None),
        ("P", "Pliers", None, "each", 10, None, 8.1, None),
    ]


@pytest.mark.parametrize(
    ("until", "shown"), [("2030-06-30", "30 Jun 2030"), ("2030-06-30T14:00", "30 Jun 2030, 14:00 EDT")]
)
def test_it_is_valid_until_the_deal_ends(until, shown):
    load(contracts=[{"code": "deal", "accounts": ["acme"], "discounts": [{"percent": "10", "until": until}]}])
    assert f"Valid until: {shown}, unless changed sooner" in SentTable(content(at="2030-01-05")).heading


def test_nothing_is_promised_of_the_past():
    for request, label in [
        ({"as_of": timezone.now()}, "As it stood on"),
        ({"at": "2020-01-01"}, "Prices of"),
    ]:
        labels = [line.partition(":")[0] for line in SentTable(content(**request)).heading]
        assert labels[1:-1] == ["Store", label, "Currency"]


def test_prices_per_100_packs_and_steps_are_spelt_out():
    washer = {"sku": "W", "units": ["each", "box"], "unit_sizes": {"box": "500"}, "price_per": 100}
    load(
        units=[{"code": "box", "name": "Box"}],
        categories=[{"code": "small"}],
        products=[{**washer, "increment": "50", "category": "small"}],
        price_lists=[{"code": "l", "offers": offers("1:0.048", sku="W")}],
    )
    table = SentTable(content(category="small"))
    assert "Covers: small" in table.heading
    assert [row[3:] for row in table.rows] == [
        ("each", 50, None, 0.0432, "100 for $4.32. Sold in steps of 50"),
        ("Box", 1, None, 21.6, "Holds 500"),
    ]


def test_a_price_that_is_not_known_is_on_request(unanswered):
    assert SentTable(content()).rows[-1] == ("P", "Pliers", None, "each", 1, None, None, "Price on request")


def test_nothing_in_the_file_tells_of_costs_lists_rules_or_contracts():
    steps = [{"do": "get_price", "list": "secret-costs"}, {"do": "adjust", "percent": "50"}]
    load(
        rates=[{"base": "CNY", "currency": "USD", "rate": "0.2"}],
        price_lists=[{"code": "secret-costs", "convert": True, "offers": offers("1:77770", currency="CNY")}],
        settings={"cost_list": "secret-costs"},
        rules=[{"code": "secret-rule", "steps": steps}],
        contracts=[{"code": "secret-deal", "accounts": ["acme"], "rules": [{"rule": "secret-rule"}]}],
    )
    written = content(contract="secret-deal")
    assert [row[6] for row in SentTable(written).rows] == [23331]
    with ZipFile(BytesIO(written)) as parts:
        text = b"".join(map(parts.read, parts.namelist()))
    assert [word for word in (b"secret", b"CNY", b"77770", b"15554") if word in text] == []
