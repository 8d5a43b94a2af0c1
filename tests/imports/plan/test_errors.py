import csv
import io
from dataclasses import asdict
from datetime import date
from json import dumps

import pytest

from catalog.file_problems import FileProblem
from catalog.models import Product
from pricing.exports.bad_rows import bad_rows
from pricing.exports.writing import csv_chunks
from pricing.imports.options import ImportOptions
from pricing.imports.plan.reading import ColumnReading
from pricing.models import ChangeSet, PriceList
from tests.imports.support import WORKBOOKS, as_file, listed, loaded, plan, refused, upload, workbook
from tests.shop import load

pytestmark = pytest.mark.django_db


def test_every_error_is_named_and_nothing_is_written():
    errors = refused("sku,qty,price,valid_from\nA,1,5,\nB,x,-5,03/04/2030\n\n,1,5,\nA,2,NaN,")
    assert [(e.row, e.sku, e.column, e.value, e.option) for e in errors] == [
        (3, "B", "qty", "x", ""),
        (3, "B", "price", "-5", ""),
        (3, "B", "valid_from", "03/04/2030", "dates"),
        (5, "", "sku", "", "fill_down"),
        (6, "A", "price", "NaN", ""),
    ]
    assert str(errors[1]) == "Row 3, SKU B, price “-5”: The number cannot be negative."
    assert not any(model.objects.exists() for model in (Product, PriceList, ChangeSet))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sku,price\n4.01E+12,5", "lost some of its digits"),
        ("sku;price\n4,01E+12;5", "lost some of its digits"),
        ("sku,price\n#N/A,5", "spreadsheet error"),
        (f"sku,price\n{'x' * 151},5", "longer than 150"),
        ("sku,price\nA,4,50", "more cells than the header"),
        ("sku,price,\nA,4,50", "more cells than the header"),
        ("sku,price,note\nB,3,\nA,4,50,", "more cells than the header"),
        ("sku,min,max,price\nA,10,5,1", "maximum quantity 5 is under the minimum 10"),
        ("sku,price,start date,end date\nA,5,2030-02-01,2030-01-31", "end must come after the start"),
        ("sku,price,precedence\nA,5,2.9", "whole number"),
        ("sku,price,currency\nA,5,$", "not a currency code"),
        ("sku,price,currency\nA,€5,USD", "sign € contradicts the currency, USD"),
        ("sku,Price (¥)\nA,5", "sign ¥ contradicts the currency, USD"),
        ("Prices in EUR\nsku,price\nA,5", "mentions EUR"),
        ("sku,price,Whg\nA,5,CHF", "Is 5 in CHF?"),
        ("sku,price,increment\nA,5,0.5", "has 0 decimals"),
        (lambda: workbook(["sku", "price"], ["A", 5], formats={"B2": "0.00 [$€-407]"}), "format shows €"),
        (lambda: workbook(["sku", "price"], [12345678901234567890, 5]), "lost some of its digits"),
        (lambda: workbook(["sku", "price"], [date(2030, 3, 1), 5]), "made a date of this SKU"),
        (lambda: workbook(["sku", "price"], ["A", date(2030, 5, 1)]), "a date, not a number"),
        (lambda: workbook(["sku", "price"], ["A", "=B1*2"]), "no stored value"),
    ],
)
def test_what_would_load_wrongly_is_refused(content, cause):
    assert cause in refused(content() if callable(content) else content)[0].message


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_skipping_errors_in_a_workbook(kind):
    result = upload((WORKBOOKS / f"spring.{kind}").read_bytes(), skip_errors=True)
    assert [error.value for error in result.errors] == ["#DIV/0!", "15%", "#N/A"]
    assert listed() == ["00123 10:0.3 2030-03-04..", "4012345678901 1:19.99"]


def test_an_unknown_sku_suggests_the_near_match_and_spares_it():
    loaded("sku,price\n00123,9\nB,9\nC,9")
    result = upload("sku,price\n123,5\nB,4", create_products=False, skip_errors=True, replace="list")
    assert result.errors[0].message == "There is no product with this SKU. Did you mean “00123”?"
    assert listed() == ["00123 0:9", "B 0:4"]


def test_a_product_with_a_bad_row_is_left_whole_wherever_that_row_is():
    loaded("sku,qty,price\nP,1,9")
    others = "".join(f"Q{number},1,3,\n" for number in range(2000))
    result = upload(
        f"sku,qty,price,market\nP,1,5,US\n{others}P,2,x,\nN,1,x,", skip_errors=True, replace="list"
    )
    assert (result.skipped_products, result.change_set.added, result.change_set.creates) == (2, 2000, {})
    assert listed()[0] == "P 1:9"
    assert not Product.objects.filter(sku="N").exists()


def test_a_row_with_no_readable_sku_stops_the_list_from_being_replaced():
    loaded("sku,price\n4012345678901,9")
    assert refused("sku,price\n4.01E+12,5\nB,4", skip_errors=True, replace="list")[0].option == "replace"


def test_unknown_names_point_to_the_option_that_creates_them():
    load(products=[{"sku": "A"}])
    errors = refused(
        "sku,price,unit,market,audience\nA,5,box,US,group:trade\nA,5,kg,,", create_products=False
    )
    assert [(error.row, error.option) for error in errors] == [(2, "create_products")] * 3 + [
        (3, "create_products")
    ]


@pytest.mark.parametrize(
    ("text", "warning", "offers"),
    [
        ("sku,price\nA,5\nB,", "has no price", ["A 0:5"]),
        ("sku,price\nA,0.1234567891", "Rounded to 9 decimals", ["A 0:0.123456789"]),
        ("sku,min qty,price\nA,2.500,5", "sold in whole numbers", ["A 2.5:5"]),
        ("sku,price\nA,5\nTotal,5", "row of totals", ["A 0:5"]),
        ("sku,qty,price\nA,0,5\nA,1,4\nA,1,4", "Rows 2, 3 give different offers", ["A 0:5", "A 1:4"]),
        ("sku,Qty 1,Price 1,Qty 2,Price 2\nA,1,5,10,0", "from 10 was skipped", ["A 1:5"]),
        ("sku,price,currency\nA,5,EUR\nB,4,", "taken to be in USD", ["A 0:5 EUR", "B 0:4"]),
    ],
)
def test_warnings(text, warning, offers):
    (found,) = upload(text).warnings
    assert warning in found.message
    assert listed() == offers


def test_warnings_of_one_kind_are_counted_past_a_point():
    warnings = upload("sku,price\nA,1\n" + "B,\n" * 250).warnings
    assert (len(warnings), warnings[-1]) == (
        201,
        FileProblem("There are 50 more warnings about rows with no price."),
    )


def test_bad_rows_come_back_with_reasons_and_load_once_mended():
    text, options = "Title\nsku;qty;price\nA;1;4,50\nB;1;3,00\nA;10;-4", ImportOptions(skip_errors=True)
    grid = bad_rows(file=as_file(text), options=options, errors=upload(text, skip_errors=True).errors)
    returned = "".join(csv_chunks(grid))
    rows = list(csv.reader(io.StringIO(returned), delimiter=";"))
    assert [row[:3] for row in rows] == [["sku", "qty", "price"], ["A", "1", "4,50"], ["A", "10", "'-4"]]
    assert rows[2][3] == "Row 5: price “-4”: The number cannot be negative."
    assert loaded(returned.replace("'-4", "4")) == ["A 10:4", "A 1:4.5", "B 1:3"]


def test_the_reading_shows_a_file_that_cannot_be_loaded_yet():
    text = "Ref;Price;Valid from\nA;1,234;03/04/2030"
    seen = plan(text)
    assert seen.reading.columns[:2] == [
        ColumnReading("Ref", "Ref", "ignore", ["A"]),
        ColumnReading("Price", "Price", "price", ["1,234"]),
    ]
    assert [error.option for error in seen.errors] == ["mapping"]
    assert [error.option for error in plan(text, mapping={"Ref": "sku"}).errors] == ["decimal", "dates"]
    assert '"separator": ";"' in dumps(asdict(seen.reading))


def test_the_reading_lists_the_sheets_to_choose_from():
    seen = plan(workbook(["sku", "price"], ["A", 1], Later=[["sku", "price"], ["A", 2]]))
    assert (seen.reading.sheets, seen.errors[0].option) == (["Sheet", "Later"], "sheet")
