from decimal import Decimal

import pytest

from catalog.models import Product, ProductUnit, Unit
from pricing.exports.bad_rows import bad_rows
from pricing.imports.options import ImportOptions
from tests.imports.support import as_file, command, listed, loaded, plan, refused, upload
from tests.imports.xml.catalogs import bmecat, price, product, tags, update
from tests.uploads import answer, press, questions, send

pytestmark = pytest.mark.django_db

WASHERS = bmecat(
    product(
        "ZK-1",
        price("35.00", LOWER_BOUND=1),
        price("35.00", PRICE_FACTOR="0.8", LOWER_BOUND="1000.000"),
        order={"PRICE_QUANTITY": 100},
        more=tags(PRODUCT_DETAILS=tags(DESCRIPTION_SHORT="Washer &amp; nut")),
    )
)
TWO_TYPES = bmecat(
    product("A", price(10, "net_list"), price(8)),
    product("B", price(20, "net_list"), price("", "on_request")),
)


def warnings(content, **options):
    result = upload(content, **options)
    assert result.errors == []
    return "\n".join(map(str, result.warnings))


def moment(kind, **parts):
    return f'<DATETIME type="valid_{kind}_date">{tags(**parts)}</DATETIME>'


@pytest.mark.parametrize(
    "content",
    [WASHERS, WASHERS.replace("PRODUCT", "ARTICLE").replace("_PID", "_AID")],
    ids=["2005", "1.2"],
)
def test_a_price_is_its_amount_times_its_factor_for_the_price_quantity(content):
    assert loaded(content) == ["ZK-1 1000:0.28 EUR", "ZK-1 1:0.35 EUR"]
    assert Product.objects.get().name == "Washer & nut"


def test_the_header_gives_what_a_price_does_not():
    own = price("1.250", PRICE_FACTOR=1, PRICE_CURRENCY="CHF", TERRITORY="CH")
    content = bmecat(
        product("A", price(10)),
        product("B", tags(VALID_END_DATE="2031-06-30"), own),
        PRICE_FACTOR="0.5",
        TERRITORY=["DE", "AT"],
        VALID_START_DATE="2030-01-01",
        VALID_END_DATE="2030-12-31",
    )
    assert "header's territories only. See “A”." in warnings(content)
    assert listed() == [
        "A 0:5 EUR 2030-01-01..2030-12-31 AT",
        "A 0:5 EUR 2030-01-01..2030-12-31 DE",
        "B 0:1.25 CHF 2030-01-01..2031-06-30 CH",
    ]


def test_an_area_stands_for_its_territories():
    areas = tags(AREAS=tags(AREA=tags(AREA_ID="alps", TERRITORIES=tags(TERRITORY=["AT", "CH"]))))
    content = bmecat(product("A", price(4, AREA_REFS=tags(AREA_IDREF="alps"))), header=areas)
    assert loaded(content) == ["A 0:4 EUR AT", "A 0:4 EUR CH"]


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (moment("start", DATE="2030-01-01") + moment("end", DATE="2030-07-31"), "2030-01-01..2030-07-31"),
        (moment("end", DATE="2030-07-31", TIME="23:59:59"), "..2030-07-31"),
        (moment("end", DATE="2030-07-31", TIMEZONE="Z"), "..2030-07-31"),
        (moment("start", DATE="2030-01-01", TIME="02:00:00", TIMEZONE="+02:00"), "2030-01-01.."),
        (tags(VALID_START_DATE="2030", VALID_END_DATE="2032-02"), "2030-01-01..2032-02-29"),
        (tags(VALID_START_DATE="2030-01-01", VALID_END_DATE="9999-12-31T23:59:59"), "2030-01-01.."),
    ],
)
def test_dates(dates, period):
    assert loaded(bmecat(product("A", dates, price(4)))) == [f"A 0:4 EUR {period}"]


def test_several_price_types_are_asked_about_even_if_errors_are_skipped():
    result = plan(TWO_TYPES, skip_errors=True)
    [question] = result.reading.questions
    assert result.change_set is None
    assert [answer.options for answer in question.answers] == [
        {"price_type": "net_list"},
        {"price_type": "net_customer"},
    ]
    assert [row.cells for row in question.excerpt.rows] == [
        ["net_list", "2", "A", "10"],
        ["net_customer", "1", "A", "8"],
    ]
    assert "None is of the type “nrp”" in refused(TWO_TYPES, price_type="nrp")[0].message


def test_the_command_loads_the_chosen_type_and_names_products_without_it(tmp_path):
    (path := tmp_path / "catalog.xml").write_text(TWO_TYPES)
    said = command("import_prices", path, "--list", "l", "--create-products", "--price-type", "net_customer")
    assert (listed(), "SKU B" in "".join(said)) == (["A 0:8 EUR"], True)


def test_the_upload_page_asks_for_the_price_type(admin_client):
    page = send(admin_client, TWO_TYPES, "catalog.xml", create_products="on")
    assert questions(page) == ["Which of the file's prices should be loaded?"]
    press(admin_client, answer(admin_client, page, "Load net_list (the list price, without tax)"), "confirm")
    assert listed() == ["A 0:10 EUR", "B 0:20 EUR"]


@pytest.mark.parametrize("kind", ["gros_list", "nrp"])
def test_prices_with_tax_load_only_when_they_are_asked_for(kind):
    content = bmecat(product("A", price("11.90", kind, TAX="0.19")))
    assert refused(content)[0].option == "price_type"
    assert "No tax was taken off" in warnings(content, price_type=kind)
    assert listed() == ["A 0:11.9 EUR"]


def test_a_currency_is_never_assumed():
    content = bmecat(product("A", price(4)), CURRENCY="")
    assert refused(content)[0].option == "currency"
    assert loaded(content, currency="CHF") == ["A 0:4 CHF"]


def test_a_decimal_comma_is_read_only_when_it_is_asked_for():
    content = bmecat(product("A", price("1,234", PRICE_FACTOR="0,5")))
    assert refused(content)[0].option == "decimal"
    assert loaded(content, decimal="comma") == ["A 0:0.617 EUR"]


@pytest.mark.parametrize(
    ("bad", "name"),
    [
        (product("A", price("", PRICE_FORMULA=tags(FORMULA_IDREF="copper"))), "PRICE_FORMULA"),
        (product("A", price(4, PRICE_BASE=tags(PRICE_UNIT="KGM")), order={}), "PRICE_BASE"),
        (
            product("A", price(4, PRICE_BASE=tags(PRICE_UNIT="C62", PRICE_UNIT_FACTOR=100)), order={}),
            "PRICE_BASE",
        ),
        (product("A", price(3), price(4, UPPER_BOUND=9)), "UPPER_BOUND"),
        (product("A", price([4, 5])), "PRICE_AMOUNT"),
        (product("A", price("NaN")), "PRICE_AMOUNT"),
        (product("A", price(-4, PRICE_FACTOR=-1)), "PRICE_AMOUNT"),
        (product("A", price(4, PRICE_FACTOR=0)), "PRICE_FACTOR"),
        (product("A", price(4), order={"PRICE_QUANTITY": 0}), "PRICE_QUANTITY"),
        (product("A", price(4), order={"Price_Quantity": 100}), "Price_Quantity"),
        (product("A", price(4, AREA_REFS=tags(AREA_IDREF="north"))), "AREA_IDREF"),
        (product("A", price(4, LEADTIME=30), price(5, LEADTIME=1)), "LEADTIME"),
        (product("A", moment("ends", DATE="2030-01-01"), price(4)), "DATETIME"),
        (product("A", price(4), more=tags(PRODUCT_CONFIG_DETAILS=price(1))), "PRODUCT_CONFIG_DETAILS"),
        (product("A", price(4), mode="delete"), 'mode="delete"'),
        ("".join(product("A", price(n), more=tags(SUPPLIER_IDREF=n)) for n in (4, 5)), "SUPPLIER_IDREF"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_read_is_refused_by_name_and_costs_only_its_product(bad, name):
    content = bmecat(bad, product("B", price(7)))
    assert {(error.sku, error.value) for error in refused(content)} == {("A", name)}
    upload(content, skip_errors=True)
    assert listed() == ["B 0:7 EUR"]


def test_a_bad_row_is_given_back_with_no_amount_to_load():
    content = bmecat(product("A", price(4, PRICE_BASE=tags(PRICE_UNIT="KGM"))))
    table = bad_rows(file=as_file(content), options=ImportOptions(), errors=refused(content))
    assert [row[:3] for row in table.rows] == [["A", "", "PRICE_BASE"]]


@pytest.mark.parametrize(
    ("odd", "name"),
    [
        (product("A", tags(DAILY_PRICE="TRUE"), price(4)), "DAILY_PRICE"),
        (
            product("A", price(4, PRICE_FLAG="false")).replace("<PRICE_FLAG", '<PRICE_FLAG type="duty"'),
            "duty",
        ),
        (product("A", price(4), order={"QUANTITY_MAX": 50}), "QUANTITY_MAX"),
        (
            product("A", price(4), more=tags(USER_DEFINED_EXTENSIONS=tags(**{"UDX.SURCHARGE": 1}))),
            "SURCHARGE",
        ),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_leaves_the_amount_as_it_is_is_warned_of(odd, name):
    assert name in warnings(bmecat(odd))
    assert listed() == ["A 0:4 EUR"]


@pytest.mark.parametrize(
    ("least", "interval", "sold", "warned"),
    [(10, 5, (10, 5), False), (5, 2, (5, None), True), (10, 4, (10, 2), True)],
)
def test_the_interval_counts_from_the_minimum(least, interval, sold, warned):
    said = warnings(
        bmecat(product("A", price(4), order={"QUANTITY_MIN": least, "QUANTITY_INTERVAL": interval}))
    )
    assert (Product.objects.values_list("min_order", "increment").get(), "QUANTITY_INTERVAL" in said) == (
        sold,
        warned,
    )


def test_an_update_is_for_as_many_as_the_catalog_was():
    loaded(WASHERS)
    assert "stored tiers that it leaves out will stay" in warnings(update(product("ZK-1", price("36.00"))))
    assert listed() == ["ZK-1 1000:0.28 EUR", "ZK-1 1:0.36 EUR"]
    assert loaded(update(product("ZK-1", price("0.37"))), replace="products") == ["ZK-1 1:0.37 EUR"]


def test_an_update_that_may_be_for_another_quantity_is_an_error():
    assert "whole catalog" in warnings(bmecat(product("A", price(10), order={"PRICE_QUANTITY": 50})))
    [error] = refused(update(product("A", price(11))))
    assert (error.value, error.option) == ("PRICE_QUANTITY", "per")
    assert loaded(update(product("A", price(11))), per=50) == ["A 0:0.22 EUR"]


@pytest.fixture
def boxed():
    """A product that is sold by the piece and in boxes of 6, and has a price for a box."""
    box = Unit.objects.create(code="box", name="box")
    ProductUnit.objects.create(product=Product.objects.create(sku="A"), unit=box, size=Decimal(6))
    loaded("sku,unit,price,currency\nA,box,60,EUR\n")


@pytest.mark.usefixtures("boxed")
def test_an_update_is_for_the_unit_that_has_prices():
    assert loaded(update(product("A", price(66)))) == ["A 0:66 EUR box"]
    loaded("sku,unit,price,currency\nA,each,12,EUR\n")
    assert "whether the price is for box or each" in refused(update(product("A", price(13))))[0].message


@pytest.mark.usefixtures("boxed")
def test_a_pack_of_another_size_is_an_error():
    def boxes_of(size):
        order = {"ORDER_UNIT": "BOX", "CONTENT_UNIT": "C62", "NO_CU_PER_OU": size}
        return bmecat(product("A", price(66), order=order))

    assert refused(boxes_of(12))[0].message == "The price is for a box of 12, but the product's holds 6."
    assert loaded(boxes_of(6)) == ["A 0:66 EUR box"]


def test_a_new_product_gets_its_catalog_group_or_else_its_class():
    def group(kind, key, name, parent):
        values = tags(GROUP_ID=key, GROUP_NAME=name, PARENT_ID=parent)
        return f'<CATALOG_STRUCTURE type="{kind}">{values}</CATALOG_STRUCTURE>'

    classes = tags(CLASSIFICATION_GROUP=tags(CLASSIFICATION_GROUP_ID=3, CLASSIFICATION_GROUP_NAME="Locks"))
    locks = tags(PRODUCT_FEATURES=tags(REFERENCE_FEATURE_SYSTEM_NAME="udf_own", REFERENCE_FEATURE_GROUP_ID=3))
    loaded(
        bmecat(
            tags(CLASSIFICATION_SYSTEM=tags(CLASSIFICATION_SYSTEM_NAME="udf_own") + classes),
            group("root", 1, "Catalog", 0) + group("node", 2, "Hardware", 1) + group("leaf", 3, "Hinges", 2),
            product("A", price(4), more=locks) + product("B", price(5), more=locks),
            tags(PRODUCT_TO_CATALOGGROUP_MAP=tags(PROD_ID="A", CATALOG_GROUP_ID=3)),
        )
    )
    found = Product.objects.values_list(
        "category__name", "category__parent__name", "category__parent__parent"
    )
    assert list(found) == [("Hinges", "Hardware", None), ("Locks", None, None)]


def test_a_product_with_no_sku_is_never_taken_for_the_one_above():
    content = bmecat(product("A", price(4)), product("", price(1, LOWER_BOUND=10)))
    assert [error.message for error in refused(content, fill_down=True)] == ["This product has no SKU."]
    upload(content, skip_errors=True)
    assert listed() == ["A 0:4 EUR"]


def test_territories_can_be_ignored():
    content = bmecat(product("A", price(4)), TERRITORY=["DE", "AT"])
    assert loaded(content, mapping={"market": "ignore"}) == ["A 0:4 EUR"]
