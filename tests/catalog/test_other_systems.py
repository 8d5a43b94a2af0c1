"""Catalogs as other systems export them, and as suppliers write them. The rows are made up."""

import pytest

from catalog.models import Category, Product, Unit
from pricing.services.changes.undo import undo
from tests.catalog.screens import preview, upload
from tests.imports.support import workbook
from tests.shop import load
from tests.uploads import answer, correct, press, questions, send, status

pytestmark = pytest.mark.django_db

SHOPIFY = """\
Handle,Title,Body (HTML),Product Category,Type,Option1 Name,Option1 Value,Variant SKU,Variant Price,Image Src
glove,Work glove,<p>Warm</p>,Safety > Hands,Gloves,Size,S,GL-S,4.00,a.jpg
glove,,,,,,L,,4.50,
glove,,,,,,,,,b.jpg
saw,Saw,,,Tools,Title,Default Title,'00421,12.00,
saw,,,,,,,,,c.jpg
"""
WOOCOMMERCE = """\
ID,Type,SKU,Name,Published,Description,Regular price,Categories,Parent
7,variation,GL-S,Glove - S,1,Warm,4,,id:5
5,variable,,Glove,1,Warm,,"Safety, Safety > Hands, Sale",
9,simple,SAW,Saw,1,Sharp,12,"Saws\\, files",
"""
PRESTASHOP = """\
Product ID;Active (0/1);Name *;Categories (x,y,z...);Price tax excluded;Reference #;Minimal quantity;Unity
1;1;Saw;Home/Tools,Sale;12;SAW;5;per cut
"""
ODOO = """\
Internal Reference,Name,Sales Price,Product Category,Unit of Measure,Tags
SAW,Saw,12.0,All / Tools,Units,Sharp
,,,,,Steel
ROPE,Rope,1.5,All,m,
,Delivery,5.0,All,Units,
"""
BUSINESS_CENTRAL = [
    ["No.", "Description", "Base Unit of Measure", "Unit Price", "Item Category Code", "Order Multiple"],
    ["1896-S", "Desk", "PCS", 1000.8, "TABLE", 25],
]


def catalog():
    def path(category):
        return f"{path(category.parent)}/{category.name}" if category else ""

    return [
        " | ".join([each.sku, each.name, path(each.category), each.parent.sku if each.parent else ""]).strip(
            " |"
        )
        for each in Product.objects.order_by("pk")
    ]


@pytest.mark.parametrize(
    ("file", "system", "products"),
    [
        (
            SHOPIFY,
            "Shopify",
            {
                "glove | Work glove | /Safety/Hands",
                "GL-S | Work glove - S |  | glove",
                "glove-L | Work glove - L |  | glove",
                "00421 | Saw | /Tools",
            },
        ),
        (
            WOOCOMMERCE,
            "WooCommerce",
            {"5 | Glove | /Safety/Hands", "GL-S | Glove - S |  | 5", "SAW | Saw | /Saws, files"},
        ),
        (PRESTASHOP, "PrestaShop", {"SAW | Saw | /Home/Tools"}),
        (ODOO, "Odoo", {"SAW | Saw | /All/Tools", "ROPE | Rope | /All"}),
        (BUSINESS_CENTRAL, "Business Central", {"1896-S | Desk | /TABLE"}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_an_export_loads_unaided_and_again_changes_nothing(admin_client, file, system, products):
    file = workbook(*file) if isinstance(file, list) else file
    page = preview(admin_client, Product, file)
    assert (status(page), f"{system} export" in page.text, catalog()) == ("ready", True, [])
    assert "prices are not loaded here" in page.text
    press(admin_client, page, "confirm")
    assert set(catalog()) == products
    assert preview(admin_client, Product, file).context["change_set"].is_empty


def test_units_are_found_or_made_and_a_product_with_no_sku_is_pointed_out(admin_client):
    page = preview(admin_client, Product, ODOO)
    assert (5, "Delivery") in [(each.row, each.value) for each in page.context["warnings"]]
    press(admin_client, page, "confirm")
    assert list(Product.objects.values_list("unit", "unit__decimals")) == [("m", 3), ("each", 0)]


def test_what_business_central_buys_in_is_no_limit_on_sales(admin_client):
    upload(admin_client, Product, workbook(*BUSINESS_CENTRAL))
    assert list(Product.objects.values_list("unit", "increment")) == [("each", None)]


def test_undoing_takes_the_new_categories_and_units_away_too(admin_client):
    units = Unit.objects.count()
    page = press(admin_client, preview(admin_client, Product, ODOO.replace(",m,", ",coil,")), "confirm")
    undo(page.context["change_set"], user=None)
    assert (catalog(), Category.objects.count(), Unit.objects.count()) == ([], 0, units)


def test_a_new_category_in_any_other_file_is_made_only_when_asked_for(admin_client):
    load(products=[{"sku": "OLD"}])
    page = preview(admin_client, Product, "Artikelnummer;Bezeichnung;Category\nA;Säge;Werkzeug > Sägen\n")
    assert "Create the missing categories and units" in page.text
    press(admin_client, correct(admin_client, page, create_products="on"), "confirm")
    assert catalog() == ["OLD | OLD", "A | Säge | /Werkzeug/Sägen"]


def test_new_categories_take_the_permission_to_add_them(client, make_staff):
    client.force_login(make_staff("editor", "catalog.add_product", "catalog.change_product"))
    assert "not allowed to add the categories “Safety”" in send(client, SHOPIFY, kind="products").text
    assert status(press(client, send(client, "sku\nA\n", kind="products"), "confirm")) == "applied"
    assert send(client, "code\nc\n", kind="categories").status_code == 403


def test_an_unknown_key_is_asked_about_and_the_answer_is_remembered(admin_client):
    file = "Ding,Name,Shelf\nA-1,Saw,top\nA-2,Axe,top\n"
    page = preview(admin_client, Product, file)
    assert questions(page) == ["Which column holds the SKU?"]
    page = answer(admin_client, page, "“Ding”")
    assert "These columns are not used: “Shelf”." in page.text
    press(admin_client, page, "confirm")
    assert upload(admin_client, Product, file.replace("A-2", "A-3")) == "1 added, 0 changed, 1 unchanged."
