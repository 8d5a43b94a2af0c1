"""Headers in other languages, over two rows, hidden, and of other systems' exports."""

import io

import openpyxl
import pytest

from tests.imports.support import listed, loaded, plan, refused, upload, workbook

pytestmark = pytest.mark.django_db


def meanings(content, **options):
    columns = plan(content, **options).reading.columns
    return {column.header: column.meaning for column in columns if column.meaning != "ignore"}


@pytest.mark.parametrize(
    "lines",
    [
        "Art.-Nr.;Artikelbezeichnung;Nettopreis;ME;Währung\nA;x;4,20;Stk.;EUR",
        "Réf.;Désignation;Prix unitaire HT;Unité;Devise\nA;x;4,20;pièce;€",
        "Código;Descripción;Precio sin IVA;Unidad;Divisa\nA;x;4,20;ud;EUR",
        "Codice articolo;Descrizione;Prezzo netto;U.M.;Valuta\nA;x;4,20;PZ;Euro",
        "Artikelcode;Omschrijving;Prijs excl. btw;Eenheid;Munteenheid\nA;x;4,20;stuk;EUR",
        "Kod towaru;Nazwa;Cena netto;J.m.;Waluta\nA;x;4,20;szt.;EUR",
        "Артикул;Наименование;Цена без НДС;Ед. изм.;Валюта\nA;x;4,20;шт.;евро",
        "货号;品名;单价 Unit price;单位;货币\nA;x;4,20;个;欧元",
    ],
)
def test_the_usual_words_of_a_language(lines):
    assert list(meanings(lines).values()) == ["sku", "name", "price", "unit", "currency"]
    assert loaded(lines) == ["A 0:4.2 EUR"]


@pytest.mark.parametrize(
    ("header", "currency"),
    [
        ("Price (€)", "EUR"),
        ("Price £", "GBP"),
        ("Price in Canadian dollars", "CAD"),
        ("Preis in Schweizer Franken", "CHF"),
        ("Cena [zł]", "PLN"),
        ("Цена, руб.", "RUB"),
        ("价格(日元)", "JPY"),
        ("price_sek", "SEK"),
    ],
)
def test_a_currency_in_the_prices_header(header, currency):
    assert loaded(f"sku;{header}\nA;5") == [f"A 0:5 {currency}"]


def test_a_mapped_header_with_two_currencies_is_asked_about():
    header = "EUR as CHF"
    assert refused(f"sku,{header}\nA,5", mapping={header: "price"})[0].option == "currency"


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        ("sku,Price,,\n,1-9,10-49,50+\nA,5,4,3", ["A 1-9:5", "A 10-49:4", "A 50:3"]),
        ("sku,Name,Price EUR,,\n,,1,10,100\nA,x,5,4,3", ["A 100:3 EUR", "A 10:4 EUR", "A 1:5 EUR"]),
        (",,Price per 100,\nsku,name,1-999,1000+\nA,x,50,40", ["A 1-999:0.5", "A 1000:0.4"]),
        ("sku,Price,\n,EUR,USD\nA,5,6", ["A 0:5 EUR", "A 0:6"]),
        ("Item,Unit\nNumber,Price\nA,5", ["A 0:5"]),
        ("sku,price\n,per 100\nA,42", ["A 0:0.42"]),
        ("Артикул;Наименование;Цена\n1;2;3\nA;x;4", ["A 0:4"]),
        (",1,7\nsku,Price USD,Price CNY\nA,1,7", ["A 0:1", "A 0:7 CNY"]),
        (",10,100\nsku,Price,Price\nA,5,4", ["A 100:4", "A 10:5"]),
        (",Spring list\nsku,price\nA,4", ["A 0:4"]),
    ],
)
def test_a_header_of_two_rows(text, offers):
    assert loaded(text) == offers


def test_a_caption_merged_over_its_breaks():
    rows = [["SKU", "Price (EUR)", None, None], [None, "1-9", "10+", "Weight"], ["A", 5, 4, 2]]
    assert loaded(workbook(*rows, merge="B1:C1")) == ["A 1-9:5 EUR", "A 10:4 EUR"]


@pytest.mark.parametrize(
    "text", ["sku,price\n,4.20\nA,42", "sku,price\n,10\nA,42", "sku,min,price\n,1,10\nA,1,4"]
)
def test_a_first_row_with_no_sku_is_no_header(text):
    assert refused(text)[0].row == 2


def hiding(letter, *rows):
    book = openpyxl.load_workbook(io.BytesIO(workbook(*rows)))
    book.active.column_dimensions[letter].hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_hidden_column_never_beats_a_visible_one():
    assert loaded(hiding("B", ["sku", "price", "List price"], ["A", 3, 5])) == ["A 0:5"]
    assert "“price” is hidden" in refused(hiding("B", ["sku", "price", "X"], ["B", 3, 5.5]))[0].message
    assert loaded(hiding("B", ["sku", "price", "X"], ["A", 3, "x"])) == ["A 0:3"]


@pytest.mark.parametrize(
    ("vendor", "text", "offers"),
    [
        (
            "Shopify",
            "Handle,Title,Option1 Value,Variant SKU,Variant Grams,Variant Inventory Qty,Variant Price,"
            "Variant Compare At Price,Image Position,Variant Weight Unit,Cost per item\n"
            "cap,Cap,S,'0042,100,10,4.20,5.00,1,kg,2\ncap,,M,'0043,100,1,4.40,,10,kg,2\ncap,,,,,,,,3,,",
            ["0042 0:4.2", "0043 0:4.4"],
        ),
        (
            "Shopify",
            "Title,URL handle,SKU,Price,Compare-at price,Unit price base measure,"
            "Unit price base measure unit\nOil,oil,A,4.20,5,100,ml",
            ["A 0:4.2"],
        ),
        (
            "WooCommerce",
            "ID,Type,SKU,Name,Published,Stock,Sale price,Regular price,Categories,Parent\n"
            '4,variable,CAP,Cap,1,,,,Hats,\n5,variation,A,Cap,1,10,16,18,"Hats > Caps, Sale",id:4',
            ["A 0:18"],
        ),
        (
            "PrestaShop",
            "Product ID;Active (0/1);Name *;Price tax excluded;Wholesale price;Reference #;"
            "Quantity;Unity;Unit price\n1;1;Mug;19.99;8;A;100;kg;40",
            ["A 0:19.99"],
        ),
        (
            "PrestaShop",
            "Product ID;Name;Reference;Price (tax excl.);Price (tax incl.);Quantity\n"
            "1;Mug;A;19.990000;23.99;300",
            ["A 0:19.99"],
        ),
        (
            "Odoo",
            "Name,Internal Reference,Sales Price,Cost,Quantity On Hand,Unit of Measure\n"
            "Desk,A,50,30,100,Units",
            ["A 0:50"],
        ),
        ("Odoo", "id,name,default_code,list_price,standard_price\n7,Desk,A,50,30", ["A 0:50"]),
        (
            "Odoo",
            "Pricelist Name,Currency,Pricelist Items/Product,Pricelist Items/Variant,"
            "Pricelist Items/Min. Quantity,Pricelist Items/Compute Price,Pricelist Items/Fixed Price\n"
            "l,EUR,[A] Desk,,1,Fixed Price,50\n,,Lamp,[B] Lamp (red),10,Fixed Price,9\n"
            ",,[C] Bin,,1,Discount,0\n"
            "Other,CHF,[A] Desk,,1,Fixed Price,70\n,,[D] Mat,,1,Fixed Price,7",
            ["A 1:50 EUR", "B 10:9 EUR"],
        ),
        (
            "Business Central",
            "No.,Description,Inventory,Base Unit of Measure,Unit Cost,Unit Price,Vendor Item No.\n"
            "1896-S,Desk,10,PCS,506.6,649.4,V1",
            ["1896-S 0:649.4"],
        ),
        (
            "Business Central",
            "Sales Type,Sales Code,Item No.,Variant Code,Unit of Measure Code,Minimum Quantity,Unit Price\n"
            "All Customers,,A,,PCS,0,5\nCustomer Price Group,TRADE,A,,BOX,10,40",
            ["A 0:5", "A 10:40 BOX group:TRADE"],
        ),
        (
            "Business Central",
            "Assign-to Type,Assign-to No.,Product No.,Defines,Unit Price,Line Discount %\n"
            "All Customers,,A,Price,5,0\nAll Customers,,B,Discount,0,10",
            ["A 0:5"],
        ),
    ],
)
def test_another_systems_export(vendor, text, offers):
    result = upload(text)
    assert (result.errors, result.reading.vendor, listed()) == ([], vendor, offers)


def test_a_sale_price_is_not_passed_over_in_silence():
    result = upload("Type,SKU,Sale price,Regular price\nsimple,A,16,18")
    assert [warning.column for warning in result.warnings] == ["Sale price"]


def test_a_price_for_one_variant_is_not_given_to_the_whole_item():
    text = "Sales Type,Item No.,Variant Code,Unit Price\nAll Customers,A,RED,5"
    assert refused(text)[0].column == "Variant Code"


def test_the_columns_for_new_products_are_read_only_if_any_may_be_created():
    text = "sku,price,cost,Category,Pack size\nA,5,3,Hinges,12"
    assert list(meanings(text).values()) == ["sku", "price", "cost", "category", "pack_size"]
    assert list(meanings(text, create_products=False).values()) == ["sku", "price"]
