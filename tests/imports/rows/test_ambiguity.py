"""Files that could load a wrong price, each beside the good files that look like them."""

from datetime import date

import pytest

from tests.imports.support import WORKBOOKS, command, listed, loaded, refused, upload, with_part, workbook
from tests.shop import load

pytestmark = pytest.mark.django_db

EURO, DOLLAR = "#,##0.00 [$€-407]", '"$"#,##0.00'


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sku,price,note\nA,1,234.50,\nB,2,500.00,\nC,9.50,", [2, 3]),
        ("sku,price,note\nA,1,234.50,\nB,2,500,", [2, 3]),
        ("sku,price,note\nA,4,50,\nB,3,25,", [2, 3]),
        ("sku,price,other\nA,$1,234.50,", [2]),
        ("sku,price,name\nA,1,234.50\nB,9.50", [2]),
        ("sku,price,name\nA,1,234.50", [2]),
        ("sku,price,unit\nA,4,50\nB,9", [2]),
        ("sku,price,other\nA,1,234\nB,9", [2]),
        ("sku,1-9,10+\nA,1,234.50\nB,9.50", [2]),
        ("sku,qty,price,note\nA,1,5,\nA,1,000,4.50,", [3]),
        ("sku,qty,price,note\nA,1,5\nA,2,500,4.50", [3]),
        ("sku,price,note\nA,1-9:5,10-:4,\nB,3,", [2]),
        pytest.param("sku,price,name\n" + "B,9.50\n" * 150 + "A,1,234.50", [152], id="late"),
    ],
)
def test_a_number_cut_by_an_unquoted_comma_is_refused(text, rows):
    errors = refused(text)
    assert [error.row for error in errors] == rows
    assert "quotation marks" in errors[0].message


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        ("sku,price,stock\nA,5,100,\nB,4,20,", ["A 0:5", "B 0:4"]),
        ("sku,price,min qty\nA,5,100,\nB,4,20,", ["A 100:5", "B 20:4"]),
        ("sku,price,min qty\nA,5,100\nB,4", ["A 100:5", "B 0:4"]),
        ("sku,qty,price\nA,1,234.50,\nB,1,100", ["A 1:234.5", "B 1:100"]),
        ("sku,qty,price,note\nA,1,100,3 left\nB,1,4", ["A 1:100", "B 1:4"]),
        ("sku,price,weight\nA,5,120.50", ["A 0:5"]),
        ("sku,price,weight\nA,5,120.50\nB,4.25,3\nC,2", ["A 0:5", "B 0:4.25", "C 0:2"]),
        ("sku,price,msrp\nA,99,129.00,", ["A 0:99"]),
        ("sku,price,name\nA,5,501\nB,4,Jeans", ["A 0:5", "B 0:4"]),
        ("sku,1-9,10+\nA,120,110.50\nB,9", ["A 1-9:120", "A 10:110.5", "B 1-9:9"]),
        ('sku,price,name\nA,"1,234.50"\nB,9.50', ["A 0:1234.5", "B 0:9.5"]),
        ("SKU,Cost,USD,EUR\nA,3,10,9", ["A 0:10", "A 0:9 EUR"]),
        ("SKU,Cost EUR,USD\nA,3,10", ["A 0:10"]),
        ("SKU,Cost,USD\nA,3,", ["A 0:3"]),
        ("SKU,Price (USD),Wholesale Price\nA,10,6", ["A 0:10"]),
        ("SKU,Price,Wholesale Price (USD)\nA,10,6", ["A 0:10"]),
        ("SKU,Price (USD),Price (EUR),List Price\nA,10,9,6", ["A 0:10", "A 0:9 EUR"]),
        ("SKU,Price,Price 2,Price 3\nA,10,9,8", ["A 0:10"]),
        ("sku,Volume,price\nA,750,5\nB,330,4", ["A 0:5", "B 0:4"]),
        ("sku,line,price,currency\nA,1,5,USD\nA,2,4,EUR\nA,3,4,EUR", ["A 0:4 EUR", "A 0:5"]),
        ("sku,price,Expires On\nA,5,2030-01-31", ["A 0:5 ..2030-01-31"]),
        ("sku,price,Start Time,End Time\nA,5,2030-01-01,2030-01-31", ["A 0:5 2030-01-01..2030-01-31"]),
        ("sku,price,Effective End\nA,5,2030-01-31", ["A 0:5 ..2030-01-31"]),
        ("sku,price,start date\nA,5,15-06-30\nB,4,13-01-2030", ["A 0:5 2030-06-15..", "B 0:4 2030-01-13.."]),
        ("sku,price\nSUM,5\nB,4", ["B 0:4", "SUM 0:5"]),
        ("sku,qty,price\nB,1,4\nSUM,1,5\nSUM,9,3", ["B 1:4", "SUM 1:5", "SUM 9:3"]),
        ("sku,price\nA,5\nSubtotal,5\nB,4\nSum,9\nPrices exclude tax,", ["A 0:5", "B 0:4"]),
        ("sku,price\nA,5\nTotal,5\nB,4\nTotal,4", ["A 0:5", "B 0:4"]),
    ],
)
def test_what_is_clear_loads(text, offers):
    assert loaded(text) == offers


@pytest.mark.parametrize(
    ("text", "option", "cause"),
    [
        ("SKU,List Price,USD,EUR\nA,30,10,9", "mapping", "could each be the price"),
        ("SKU,Price (USD),Net Price\nA,10,6", "mapping", "could each be the price"),
        ("SKU,price,price3,price6\nA,10,9,8", "mapping", "whether 3 is a quantity"),
        ("SKU,Cost,Price 1,Price 2\nA,3,9,8", "mapping", "whether 1 is a quantity"),
        ("sku,Lot,price\nB,1,3\nA,1,5\nA,10,4", "mapping", "Rows 3 and 4 give “A” different prices"),
        ("sku,Lot,price\nA,,5\nA,10+,4", "mapping", "may be the quantity"),
        ("sku;price\nP;1,5\nQ;2.5", "decimal", "as many numbers"),
        ("sku,price,start date\nA,5,13/04/2030\nB,4,04/13/2030", "dates", "as many dates"),
    ],
)
def test_skipping_errors_does_not_answer_a_question(text, option, cause):
    question = refused(text, skip_errors=True)[0]
    assert (question.option, question.row) == (option, None)
    assert cause in question.message


@pytest.mark.parametrize(
    "header", ["Price Break", "Break Point", "Quantity Threshold", "Volume", "Min Units"]
)
def test_other_names_for_the_quantity(header):
    assert loaded(f"sku,{header},price\nA,1,5\nA,10,4") == ["A 10:4", "A 1:5"]


@pytest.mark.parametrize(
    ("meaning", "offers"), [("min_quantity", ["A 10:4", "A 1:5"]), ("ignore", ["A 0:4", "A 0:5"])]
)
def test_a_mapping_says_whether_a_column_is_the_quantity(meaning, offers):
    assert loaded("sku,Lot,price\nA,1,5\nA,10,4", mapping={"Lot": meaning}) == offers


@pytest.mark.parametrize(
    "content",
    [
        lambda: "sku,price,Lapses,stock\nA,5,03/24/2030,45000",
        lambda: "sku,price,Lapses\n" + "B,4,\n" * 150 + "A,5,2030-01-31",
        lambda: workbook(["sku", "price", "Lapses"], ["A", 5, date(2030, 1, 31)]),
    ],
)
def test_an_ignored_column_of_dates_is_warned_of(content):
    (warning,) = upload(content()).warnings
    assert (warning.column, "holds dates" in warning.message) == ("Lapses", True)


def test_a_date_that_may_start_with_its_year_proves_no_order():
    text = "sku,price,valid_from\nA,5,15-06-30\nB,4,03-04-30"
    assert [(error.row, error.option) for error in refused(text)] == [(2, "dates"), (3, "dates")]
    assert loaded(text, dates="dmy") == ["A 0:5 2030-06-15..", "B 0:4 2030-04-03.."]


@pytest.mark.parametrize(
    ("rows", "formats", "options", "bad"),
    [
        ([["A", 5, "USD"]], {"B2": EURO}, {}, "A"),
        ([["A", 5]], {"B2": EURO}, {"currency": "USD"}, "A"),
        ([["A", 5], ["B", 5]], {"B2": DOLLAR, "B3": EURO}, {}, "B"),
        ([["A", 5, "EUR"], ["B", 5, "USD"]], {"B2": EURO, "B3": EURO}, {}, "B"),
        ([["A", 5]], {"B2": "0.00\\ [$zł-415]"}, {}, "A"),
        ([["A", 5]], {"B2": '0.00 "CHF net"'}, {}, "A"),
    ],
)
def test_a_number_format_that_contradicts_the_currency(rows, formats, options, bad):
    (error,) = refused(workbook(["sku", "price", "currency"], *rows, formats=formats), **options)
    assert (error.sku, error.column, "format shows" in error.message) == (bad, "price", True)


def test_number_formats_that_agree_or_are_not_a_prices():
    rows = [
        ["sku", "price", "currency", "freight"],
        ["A", 5, "EUR"],
        ["B", 5, "CAD"],
        ["C", 5, "", 2],
        ["D", 5],
    ]
    formats = {"B2": EURO, "B3": DOLLAR, "B4": "[$-407]0.00\\ _€", "D4": EURO, "B5": '0.00 "ft"'}
    assert loaded(workbook(*rows, formats=formats)) == ["A 0:5 EUR", "B 0:5 CAD", "C 0:5", "D 0:5"]


def test_the_currency_of_an_ods_cell_must_agree():
    value = b'office:value="19.99"'
    data = with_part(
        (WORKBOOKS / "spring.ods").read_bytes(),
        "content.xml",
        lambda xml: xml.replace(value, value + b' office:currency="EUR"'),
    )
    assert "format shows EUR" in refused(data)[0].message


def test_the_number_format_of_an_xls_cell_must_agree():
    data = (WORKBOOKS / "spring.xls").read_bytes().replace(b"General", b"[$EUR]0")
    assert "format shows EUR" in refused(data)[0].message


def test_a_sku_like_a_number_comes_back_from_an_export_only_if_a_product_has_it():
    offers = [{"sku": "1E+5", "price": "9", "min_quantity": "1"}]
    load(products=[{"sku": "1E+5"}, {"sku": "4.01E+12"}], price_lists=[{"code": "l", "offers": offers}])
    exported, _ = command("export_prices", "--list", "l")
    assert loaded(exported, replace="list") == listed() == ["1E+5 1:9"]
    for sku in ("4.01E+12", "4E+12"):
        assert "lost some of its digits" in refused(f"sku,price\n{sku},5")[0].message
    assert refused("sku,price\n4E+12,5\nB,4", skip_errors=True, replace="list")[0].option == "replace"


@pytest.mark.parametrize("cut", ["4,50", "1,234.50"])
def test_a_number_cut_in_a_file_with_no_header(cut):
    options = {"header_row": 0, "mapping": {"#1": "sku", "#2": "price"}}
    assert [error.row for error in refused(f"A,9\nB,{cut}", **options)] == [2]
    assert loaded("A,9,x\nB,4,50", **options) == ["A 0:9", "B 0:4"]
