"""Prices for more than one unit, prices that are none, and rows that lean on the row above."""

import pytest

from tests.imports.support import loaded, refused, upload

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        ("sku;Preis;PE;ME\nA;42,00;100;St\nB;3,10;1;St\nC;18;100;St", ["A 0:0.42", "B 0:3.1", "C 0:0.18"]),
        ("sku,price,PRICE_QUANTITY\nA,42,1000\nB,3,\nC,6,12", ["A 0:0.042", "B 0:3", "C 0:0.5"]),
        ("sku,price,BaseQuantity\nA,42,100.0", ["A 0:0.42"]),
        ("sku;Preis;PE\nA;4,50;1,000\nB;4,50;100,000", ["A 0:4.5", "B 0:0.045"]),
        ("sku,Price per 50\nA,42", ["A 0:0.84"]),
        ("sku;price;Per\nA;42,00;1.000\nB;5;100 m\nC;9;box", ["A 0:0.042", "B 0:0.05 m", "C 0:9 box"]),
        ("sku,price,Per\nA,42,C\nB,18,M\nC,1,E", ["A 0:0.42", "B 0:0.018", "C 0:1"]),
        ("sku,Price per 100\nA,42.00", ["A 0:0.42"]),
        ('sku,"Price per 1,000 (EUR)"\nA,42', ["A 0:0.042 EUR"]),
        ("sku,Price/C\nA,42", ["A 0:0.42"]),
        ("sku;Preis je 100 Stk. (€)\nA;42", ["A 0:0.42 EUR"]),
        ("sku;Prix HT les mille;Prix HT / 100 kg\nA;x;42", ["A 0:0.42 kg"]),
        ("货号,单价(元/千个),币种\nA,42,CNY", ["A 0:0.042 CNY"]),
        (
            "sku,1-99,100+,Per\nA,50,40,100\nB,30,20,100",
            ["A 1-99:0.5", "A 100:0.4", "B 1-99:0.3", "B 100:0.2"],
        ),
        ('sku,price,Per\nA,"1-9:50,10-:40",100', ["A 1-9:0.5", "A 10:0.4"]),
        ("sku,List price,Price per kg\nA,4,9", ["A 0:4"]),
    ],
)
def test_a_price_unit_divides(text, offers):
    assert loaded(text) == offers


def test_the_option_is_for_prices_that_name_no_price_unit():
    assert loaded("sku,price,Per\nA,42,\nB,42,10\nC,42,1", per=100) == ["A 0:0.42", "B 0:4.2", "C 0:42"]
    assert loaded("sku,Price per 10\nA,42", per=100, replace="list") == ["A 0:4.2"]


def test_a_mapped_header_keeps_its_currency_and_price_unit():
    header = "Tarif spécial € par 100"
    assert loaded(f"sku;{header}\nA;42", mapping={header: "price"}) == ["A 0:0.42 EUR"]
    assert loaded(f"sku;{header}\nA;42", mapping={header: "price per 1"}) == ["A 0:42 EUR"]


def test_price_units_as_codes():
    assert loaded("sku,price,PE\nA,42,0\nB,42,2", mapping={"PE": "per_code"}) == ["A 0:42", "B 0:0.42"]


def test_a_share_that_does_not_come_out_is_rounded_with_a_warning():
    result = upload("sku,price,Per\nA,6,12\nB,10,12")
    assert [(each.sku, each.message) for each in result.warnings] == [
        ("B", "Rounded to 9 decimals: 0.833333333.")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sku,price,Per\nA,42,M", "a thousand or a metre"),
        ("sku;price;Per\nA;42;1.000", "could be 1 or 1000"),
        ("sku,price,Per\nA,42,lots", "not a number of units"),
        ("sku,price,Per\nA,42,-100", "not a number of units"),
        ("sku,price,Per\nA,0.000000001,100", "too small"),
        ("sku,Price per 100,Per\nA,42,10", "per 100, but its row says per 10"),
        ("sku,Price per kg,unit\nA,42,box", "per kg, but its row says per box"),
        ("sku,price,UOM,Price UOM\nA,42,box,EA", "more than one unit"),
    ],
)
def test_a_price_unit_that_is_unclear(text, cause):
    assert cause in refused(text)[0].message


@pytest.mark.parametrize("word", ["-", "—", "Call", "P.O.A.", "auf Anfrage", "по запросу", "面议"])
def test_words_for_no_price_are_skipped_and_remove_nothing(word):
    loaded("sku,price\nB,9")
    result = upload(f"sku,price\nA,5\nB,{word}", replace="list")
    assert [(each.sku, each.value) for each in result.warnings] == [("B", word)]
    assert loaded("sku,price\nA,5") == ["A 0:5", "B 0:9"]


def test_a_break_on_request_is_skipped():
    assert loaded("sku,1-9,10+\nA,5,Call") == ["A 1-9:5"]


@pytest.mark.parametrize("row", ["10,Inf", "10,∞", "10,-", "10-inf,"])
def test_a_maximum_that_is_no_limit(row):
    assert loaded(f"sku,min,max,price\nA,{row},5") == ["A 10:5"]


def test_infinity_is_no_price_and_no_minimum():
    assert [error.column for error in refused("sku,min,price\nA,Inf,Inf")] == ["min", "price"]


BLOCKS = "sku,min,price,unit,currency\nA,1,5,box,EUR\n,10,4,,\nSome heading,,,,\nB,1,3,,USD"


def test_a_row_with_no_sku_is_an_error_that_filling_down_settles():
    assert [(error.row, error.option) for error in refused(BLOCKS)] == [(3, "fill_down")]
    assert loaded(BLOCKS, fill_down=True) == ["A 10:4 EUR box", "A 1:5 EUR box", "B 1:3"]


@pytest.mark.parametrize("cells", [5, 10, 1000])
def test_skipping_it_leaves_out_the_whole_product_above(cells, monkeypatch):
    monkeypatch.setattr("pricing.imports.plan.importing._CHUNK_CELLS", cells)
    result = upload(BLOCKS, skip_errors=True)
    assert (result.skipped_products, [(error.row, error.sku) for error in result.errors]) == (
        1,
        [(2, "A"), (3, "")],
    )
    assert loaded("sku,price\nC,1") == ["B 1:3", "C 0:1"]


@pytest.mark.parametrize("text", ["sku,name,price\nA,x,5\n,Total,5", "sku,price\n,4\nA,5"])
def test_a_total_or_a_first_row_is_never_filled_down(text):
    assert [error.message for error in refused(text, fill_down=True)] == ["This row has no SKU."]
