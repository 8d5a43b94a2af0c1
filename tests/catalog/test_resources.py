import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from catalog.models import Category, Product
from catalog.resources import ProductResource
from pricing.models import Recheck
from tests.catalog.screens import export, preview, upload
from tests.shop import load, one_list

pytestmark = pytest.mark.django_db


def stored(*fields):
    return list(Product.objects.values_list("sku", *fields))


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def test_a_file_adds_and_changes_and_leaves_other_columns_alone(admin_client):
    load(products=[{"sku": "A", "name": "Old", "increment": "5"}, {"sku": "B", "name": "Same"}])
    Recheck.objects.all().delete()
    file = "sku,name,other_units\nA,New,kg\nB,Same,\nC,Third,kg\n"
    assert upload(admin_client, Product, file) == "1 added, 1 changed, 1 unchanged."
    assert stored("name", "increment", "other_units__code") == [
        ("A", "New", 5, "kg"),
        ("B", "Same", None, None),
        ("C", "Third", None, "kg"),
    ]
    assert Recheck.objects.count() == 1


def test_a_messy_file_is_read_as_price_files_are(admin_client):
    file = "Our range\r\n\r\nPart No.;Product Name;UOM;Order multiple\r\n00123;Câble écru;kg;0,25\r\n;;;\r\n"
    assert upload(admin_client, Product, file.encode("utf-16")) == "1 added, 0 changed, 0 unchanged."
    assert stored("name", "unit", "increment") == [("00123", "Câble écru", "kg", Decimal("0.25"))]


def test_a_row_may_refer_to_a_later_one(admin_client):
    assert upload(admin_client, Category, "code,parent\nc,b\nb,a\na,\n") == "3 added, 0 changed, 0 unchanged."
    assert list(Category.objects.values_list("code", "parent__code")) == [("a", None), ("b", "a"), ("c", "b")]
    upload(admin_client, Product, "sku,parent,unit,increment\nV,P,,0.5\nP,,kg,\n")
    assert stored("parent__sku", "increment") == [("P", None, None), ("V", "P", Decimal("0.5"))]


def test_a_parent_and_its_variant_may_trade_places(admin_client):
    load(products=[{"sku": "P"}, {"sku": "V", "parent": "P"}])
    assert upload(admin_client, Product, "sku,parent\nP,V\nV,\n") == "0 added, 2 changed, 0 unchanged."
    assert stored("parent__sku") == [("P", "V"), ("V", None)]


def test_a_loop_within_a_file_is_refused(admin_client):
    faults = upload(admin_client, Category, "code,parent\na,b\nb,a\nc,c\n")
    assert [fault[:2] for fault in faults] == [(2, "parent"), (3, "parent"), (4, "parent")]
    assert not Category.objects.exists()


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("X,,NaN,", "min_order", "This is not a number."),
        ("X,,#REF!,", "min_order", "spreadsheet error"),
        ("X,,-1,", "min_order", "cannot be negative"),
        ("X,,,0", "", "The increment must be more than zero."),
        ("X,,,2.9", "increment", "A quantity in “each” has 0 decimals."),
        ("X,Tols,,", "category", "There is no category “Tols”."),
        (",tools,,", "sku", "This cannot be blank."),
        ("4.01E+12,,,", "sku", "lost some of its digits"),
        ("X" * 151 + ",,,", "sku", "150 characters"),
        ("GOOD,tools,,", "", "Row 2 is about the same product."),
        ("X,,1,5,7", "", "past the last column"),
    ],
)
def test_one_bad_row_is_named_and_keeps_the_good_one_out(admin_client, row, column, cause):
    load(categories=[{"code": "tools"}])
    faults = upload(admin_client, Product, f"sku,category,min_order,increment\nGOOD,,,\n\n{row}\n")
    assert faults[0][:2] == (4, column)
    assert cause in faults[0][2]
    assert stored() == []


def test_every_error_is_reported(admin_client):
    faults = upload(admin_client, Product, "sku,unit,min_order,increment\nA,box,x,\nB,,,0.5\n")
    assert [fault[:2] for fault in faults] == [(2, "min_order"), (2, "unit"), (3, "increment")]


def test_a_script_too_gets_all_or_nothing():
    rows = [(2, {"sku": "A", "min_order": Decimal(1)}), (3, {"sku": "B", "min_order": Decimal(-1)})]
    assert ProductResource().import_rows(rows).has_errors()
    assert stored() == []
    assert not ProductResource().import_rows(rows[:1]).has_errors()
    assert stored("min_order") == [("A", 1)]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("sku,nmae\nA,x\n", "Is “nmae” the column “Name”?"),
        ("sku,name,\nA,x,y\nB,x,y\n", "past the last column"),
        ("name,unit\nA,kg\n", "Which column holds the SKU?"),
        ("Part no,Item code\nA,B\n", "Which column holds the SKU? Several headers"),
        ("sku,name\n", "no rows under the header"),
        ("%PDF-1.7 and so on", "not a table"),
    ],
)
def test_a_file_that_cannot_be_matched_is_refused(admin_client, file, cause):
    assert cause in upload(admin_client, Product, file)[0][2]
    assert stored() == []


def test_the_user_settles_what_the_file_does_not(admin_client):
    file = "sku;unit;increment;colour\nA;kg;1,250;red\n"
    ((_, _, cause),) = upload(admin_client, Product, file)
    assert "could be 1.25 or 1250" in cause
    upload(admin_client, Product, file, decimal="comma")
    assert stored("increment") == [("A", Decimal("1.25"))]


def test_a_sku_is_text(admin_client):
    load(products=[{"sku": "00123"}])
    file = workbook(["sku"], [123])
    assert "there is already “00123”" in preview(admin_client, Product, file).text
    upload(admin_client, Product, file)
    assert stored() == [("00123",), ("123",)]
    assert "made a date" in upload(admin_client, Product, workbook(["sku"], [date(2030, 3, 1)]))[0][2]


def test_a_row_of_totals_is_pointed_out(admin_client):
    assert (
        "adds “Total”, which may be a footer"
        in preview(admin_client, Product, "sku,moq\nA,5\nTotal,5\n").text
    )


def test_an_empty_file_is_named_as_such(admin_client):
    assert "file is empty" in preview(admin_client, Product, "").text


def test_a_file_cannot_take_away_a_unit_that_has_prices(admin_client):
    one_list("1:5")
    ((_, _, cause),) = upload(admin_client, Product, "sku,unit\nP,kg\n")
    assert cause.startswith("P has prices in “each”.")
    assert stored("unit") == [("P", None)]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_text_like_a_formula_stays_text_and_comes_back(admin_client, kind):
    texts = ["=1+1", "+44", "-5", "@SUM(A1)", "'=quoted", "007", "1.50", 'a "b", c;']
    load(products=[{"sku": text, "name": text} for text in texts])
    file = export(admin_client, Product, kind)
    if kind == "csv":
        assert "\n'=1+1,'=1+1," in file.decode()
    else:
        sheet = openpyxl.load_workbook(io.BytesIO(file)).active
        assert {cell.data_type for cell in (*sheet["A"], *sheet["B"])} == {"s"}
    Product.objects.all().delete()
    upload(admin_client, Product, file)
    assert sorted(stored("name")) == sorted((text, text) for text in texts)


def test_queries_do_not_grow_with_each_row(django_assert_max_num_queries):
    load(categories=[{"code": "c"}])
    row = {"category": "c", "unit": "each", "other_units": "kg", "increment": Decimal(10)}
    with django_assert_max_num_queries(35):
        ProductResource().import_rows([(n, {"sku": f"P{n}", **row}) for n in range(500)])
    with django_assert_max_num_queries(6):
        assert len(ProductResource().export()) == 500
