from datetime import date

import pytest

from pricing.exports.templates import template
from pricing.exports.writing import file_chunks
from pricing.imports.columns.layouts import LAYOUTS
from tests.imports.support import listed, loaded, plan, refused, upload, workbook
from tests.shop import load

pytestmark = pytest.mark.django_db

ADOBE = "sku,tier_price_website,tier_price_customer_group,tier_price_qty,tier_price,tier_price_value_type\n"
OPTIMIZELY = "Code,MarketId,CurrencyCode,PriceTypeId,PriceCode,ValidFrom,ValidUntil,MinQuantity,UnitPrice\n"


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        ("PART #, Min. Qty ,unit_price,Start Date\nA,5,2.5,2030-01-02", ["A 5:2.5 2030-01-02.."]),
        ('"Product SKU",Quantity,"Unit Code",Price,Currency\nA,1,item,12.5000,eur', ["A 1:12.5 EUR item"]),
        ("name,item_code,price_list_rate,uom,currency\nf3a9,A,4,Kg,INR", ["A 0:4 INR kg"]),
        ("SKU #,Quantity (pcs),Price/Unit excl. VAT\nA,1,2", ["A 1:2"]),
        ("SKU,1,10\nA,5,4\nSKU,1,10\nB,3,", ["A 10:4", "A 1:5", "B 1:3"]),
        ("SKU,Qty per unit,Price per unit\nA,12,2", ["A 0:2"]),
        ("SKU,From,To,Price\nA,1,9,5", ["A 1-9:5"]),
        ("SKU,From,To,Price\nA,2030-01-01,2030-01-31,5", ["A 0:5 2030-01-01..2030-01-31"]),
        ("SKU,Qty,Price\nA,1-9,5\nA,10+,4", ["A 1-9:5", "A 10:4"]),
        ("SKU,MOQ,Price (EUR)\nA,1,5\nA,100,4", ["A 100:4 EUR", "A 1:5 EUR"]),
        ("SKU,Cost,Price,Cost USD\nA,3,5,2", ["A 0:5"]),
        (
            "Name,Minimum Quantity,Maximum Quantity,USD,EUR\nA,1,9,5,4\nA,10,,3,",
            ["A 1-9:4 EUR", "A 1-9:5", "A 10:3"],
        ),
        (
            "Offer\nCatentryPartNumber,Precedence,QuantityUnitIdentifier,PriceInCAD\nA,2,C62,5",
            ["A 0:5 CAD ^2"],
        ),
        (
            OPTIMIZELY + "A,US,USD,0,,,NULL,0.000000000,30.5\nA,US,USD,2,trade,,,12,25",
            ["A 0:30.5 US", "A 12:25 US group:trade"],
        ),
        (ADOBE + "A,All Websites [EUR],ALL GROUPS,5.0000,63.0000,Fixed", ["A 5:63 EUR"]),
        (ADOBE + "A,outlet [USD],Trade,5,6,Fixed", ["A 5:6 outlet group:Trade"]),
        ("SKU,1-9,10 – 49,50+\nA,$4.50,,$3.10", ["A 1-9:4.5", "A 50:3.1"]),
        ("SKU,price48,price144\nA,5,4", ["A 144:4", "A 48:5"]),
        ("SKU,1,10,100\nA,5,4,3", ["A 100:3", "A 10:4", "A 1:5"]),
        ("SKU,Qty 10,Qty 50\nA,5,4", ["A 10:5", "A 50:4"]),
        ("SKU,Price,Price @ 10,50 or more\nA,5,4,3", ["A 0:5", "A 10:4", "A 50:3"]),
        ("SKU;EUR 1-999;EUR 1.000+\nA;5;4", ["A 1-999:5 EUR", "A 1000:4 EUR"]),
        ("SKU,Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3\nA,1,5,10,4,0,0", ["A 10:4", "A 1:5"]),
        ("SKU,Price Break 1,Price Break 2,Quantity Break 1,Quantity Break 2\nA,5,,500,", ["A 500:5"]),
        ("SKU,Price,Tier 1 Qty,Tier 1 Price\nA,5,10,4", ["A 0:5", "A 10:4"]),
        ("SKU,Price 1,Min Qty 2,Max Qty 2,Price 2\nA,5,10,20,4", ["A 0:5", "A 10-20:4"]),
        ('Part Number,Price,\nA,"600-:0.003,20-180:0.004745669",', ["A 20-180:0.004745669", "A 600:0.003"]),
    ],
)
def test_layouts(text, offers):
    assert loaded(text) == offers
    mapping = {column.key: column.meaning for column in plan(text).reading.columns}
    assert loaded(text, mapping=mapping, replace="list") == offers


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_template_loads_as_its_layout(layout, kind):
    result = upload(b"".join(file_chunks(template(layout), kind)))
    assert (result.reading.layout, result.errors, result.warnings) == (layout, [], [])
    assert any(offer.endswith(":6.5") for offer in listed())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ref,Netto\nA,5", "No column was recognised as the SKU"),
        ("Ref,Einh,Whg,Netto\nA-1,item,USD,5", "The columns are “Ref”, “Einh”"),
        ("SKU,Price (%)\nA,5", "No column was recognised as the price"),
        ("SKU,Price,Net Price\nA,5,4", "could each be the price"),
        ("SKU,Price 1,Price 2,Price 3\nA,5,4,3", "not clear whether 1 is a quantity"),
        ("SKU,Price 2029,Price 2030\nA,5,4", "not clear whether 2029 is a quantity"),
        ("SKU,9-Jan,Oct-49,50+\nA,5,4,3", "made a date of it"),
        ("SKU,Qty 1,Price 1,Price 2\nA,1,5,4", "No quantity goes with this price"),
        ("SKU,Qty 1,Price 1,Qty 2,Price 2\nA,1,5,0,4", "The price 4 has no quantity"),
        ("SKU,Price 2029-2030\nA,5", "No column was recognised as the price"),
        ("SKU,1,10\nA,5,4\nSKU,1,25\nB,3,2", "Row 3: A second table"),
        (ADOBE + "A,All Websites [USD],ALL GROUPS,3,15,Discount", "price rule"),
        (OPTIMIZELY + "A,US,USD,1,nobody,,,0,5", "There is no customer “nobody”"),
        (OPTIMIZELY + "A,US,USD,2,,,,0,5", "no price code says which"),
    ],
)
def test_doubts_are_asked_about(text, cause):
    assert cause in str(refused(text)[0])


def test_a_break_that_a_workbook_made_a_date_of_is_not_dropped():
    assert "made a date of it" in refused(workbook(["SKU", date(2030, 1, 9), "10+"], ["A", 5, 4]))[0].message


def test_columns_mapped_by_hand():
    mapping = {"ref": "sku", "Netto": "price 1-9 EUR", "#3": "price 10+ EUR", "Price": "ignore"}
    assert loaded("Title\nRef,Netto,,Price\nA,5,4,9", mapping=mapping) == ["A 1-9:5 EUR", "A 10:4 EUR"]


def test_a_mapping_settles_which_column_is_the_price():
    assert loaded("SKU,Price,Net Price (EUR)\nA,5,4", mapping={"Net Price (EUR)": "price"}) == ["A 0:4 EUR"]


@pytest.mark.parametrize(
    ("mapping", "cause"), [({"x": "sku"}, "no column “x”"), ({"sku": "y"}, "mapped to “y”")]
)
def test_a_mapping_that_names_nothing(mapping, cause):
    assert cause in refused("sku,price\nA,5", mapping=mapping)[0].message


def test_ignored_columns_are_listed_and_the_worrying_ones_warned_of():
    result = upload("sku,colour,price,Discount %\nA,red,5,10")
    assert result.reading.ignored == ["colour", "Discount %"]
    assert [warning.column for warning in result.warnings] == ["Discount %"]


def test_a_file_for_several_lists_loads_only_the_target():
    text = "PriceListName,sku,price\nl,A,5\nm,A,x\nm,B,3"
    assert "several price lists" in refused(text, list_code="n")[0].message
    assert loaded("sku,price\nB,9") == ["B 0:9"]
    assert loaded(text, replace="list") == ["A 0:5"]


def test_the_sites_own_codes_are_matched_without_regard_to_case():
    load(products=[{"sku": "A"}], markets=[{"code": "US"}], customers=[{"username": "buyer-a"}])
    text = OPTIMIZELY + "A,us,USD,1,Buyer-A,,,0,5"
    assert loaded(text, create_products=False) == ["A 0:5 US customer:buyer-a"]
