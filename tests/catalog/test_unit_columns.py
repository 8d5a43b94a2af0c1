from decimal import Decimal

import pytest

from catalog.models import Product, ProductUnit
from tests.catalog.screens import export, preview, upload
from tests.shop import load

pytestmark = pytest.mark.django_db

FILE = (
    "sku,name,category,parent,unit,other_units,min_order,increment,unit_sizes,price_per,pool\r\n"
    "W,,,,,pallet; kg; box,,,box:100; pallet:4800,1000,washers\r\n"
    "X,,,,kg,box,,,box:0.45359237,,\r\n"
)


@pytest.fixture(autouse=True)
def washers(admin_client):
    load(units=[{"code": "box"}, {"code": "pallet"}])
    assert upload(admin_client, Product, FILE) == "2 added, 0 changed, 0 unchanged."


def units(sku="W"):
    return list(ProductUnit.objects.filter(product__sku=sku).values_list("unit__code", "size"))


def test_a_file_gives_sizes_in_the_order_of_its_units(admin_client):
    assert units() == [("pallet", 4800), ("kg", None), ("box", 100)]
    assert units("X") == [("box", Decimal("0.45359237"))]
    assert list(Product.objects.values_list("price_per", "pool")) == [(1000, "washers"), (None, "")]
    assert export(admin_client, Product).decode("utf-8-sig") == FILE


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_uploads_as_no_change(admin_client, kind):
    file = export(admin_client, Product, kind)
    assert upload(admin_client, Product, file) == "0 added, 0 changed, 2 unchanged."


def test_units_keep_their_sizes_when_a_file_has_none(admin_client):
    upload(admin_client, Product, "sku,other_units\nW,box|pallet\n")
    assert units() == [("box", 100), ("pallet", 4800)]


def warnings(client, file):
    return [f"{each.row}: {each.message}" for each in preview(client, Product, file).context["warnings"]]


def test_a_size_that_may_have_been_meant_in_thousands_is_pointed_out_once(admin_client):
    file = "sku;unit_sizes\nW;box:0.125|kg:12.5|pallet:1.728\n"
    assert warnings(admin_client, file) == ["2: The size 1.728 has a decimal point. It is not 1728."]
    upload(admin_client, Product, file)
    assert warnings(admin_client, file.replace("12.5", "25")) == []


def test_a_pool_that_is_spelt_nearly_as_another_is_pointed_out(admin_client):
    file = "sku,Pool code\nA,washers\nB,Washers\nC,Washers\nD,007\nE,7\nX,\n"
    assert warnings(admin_client, file) == [
        "3: This starts the pool “Washers”, which does not add up with “washers”.",
        "6: This starts the pool “7”, which does not add up with “007”.",
    ]


def test_sizes_alone_leave_the_units_in_order(admin_client):
    upload(admin_client, Product, "sku,unit_sizes\nW,kg = 250|box=50\n")
    assert units() == [("pallet", None), ("kg", 250), ("box", 50)]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("unit_sizes", "box", "Write each unit with its size"),
        ("unit_sizes", '"box:1,000"', "no thousands marks"),
        ("unit_sizes", "box:1.000", "1.000 could be 1 or 1000"),
        ("unit_sizes", "box:0", "must be more than zero"),
        ("unit_sizes", "box:0.0000000001", "more than 9 decimals"),
        ("unit_sizes", "box:5|box:6", "“box” has two sizes"),
        ("unit_sizes", "crate:5", "There is no unit “crate”"),
        ("unit_sizes", "each:5", "Only a unit in other_units has a size"),
        ("unit", "box", "“box” is the default unit of W"),
        ("price_per", "50", "priced per 1, 10, 100 or 1000"),
    ],
)
def test_a_bad_cell_is_refused_with_its_cause(admin_client, column, cell, cause):
    [(_, _, message)] = upload(admin_client, Product, f"sku,{column}\nW,{cell}\n")
    assert cause in message
    assert units() == [("pallet", 4800), ("kg", None), ("box", 100)]
