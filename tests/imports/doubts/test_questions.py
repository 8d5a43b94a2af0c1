"""Each kind of misread is asked about, and each answer gives its prices. A near miss is not asked about."""

import pytest

from pricing.imports.options import ImportOptions
from tests.imports.support import listed, loaded, plan, refused, upload, workbook
from tests.shop import load

pytestmark = pytest.mark.django_db

PER_100 = '0.00" per 100"'


def questions(content, **options):
    """The questions about a file that loads nothing, even with its errors skipped."""
    result = upload(content, skip_errors=True, **options)
    assert result.change_set is None
    return result.reading.questions


def answered(content, answer, **options):
    chosen = ImportOptions(**options).answered(answer.options).model_dump(exclude_defaults=True)
    return loaded(content, replace="list", forget_answers=True, **chosen)


def check(content, text, first, last, **options):
    """The file raises one question, whose first and last answers give these offers."""
    (question,) = questions(content, **options)
    assert question.text == text
    assert answered(content, question.answers[0], **options) == first
    assert answered(content, question.answers[-1], **options) == last


@pytest.mark.parametrize(
    ("content", "text", "first", "last"),
    [
        ("Prices per 100\nsku,price\nA,42.00", "Is 42.00 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("je 1.000 Stück\nsku;Preis\nA;42,00", "Is 42,00 the price of 1,000 pieces?", "A 0:0.042", "A 0:42"),
        ("Цены за 100 шт.\nsku;Цена\nA;42", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("sku,price\nA,42\nAll per hundred", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("Preiseinheit:;100\n\nsku;Preis\nA;42", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("Prix aux 100 pièces\nsku;Prix\nA;42", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("Preise in Cent\nsku;Preis\nA;4250", "Is 4250 in cents?", "A 0:42.5", "A 0:4250"),
        ("sku,price\nA,4\nAll prices in EUR", "Which currency is 4 in?", "A 0:4 EUR", "A 0:4"),
        ("sku,Price $,Total CAD\nA,4,8", "Which currency is 4 in?", "A 0:4 CAD", "A 0:4"),
        ("sku,Price/M\nA,42", "Is 42 the price of 1,000 pieces?", "A 0:0.042", "A 0:42"),
        ("Prices per box\nsku,price\nA,42", "Is 42 the price of one box?", "A 0:42 box", "A 0:42 box"),
        ("Faktor,sku,price\n100 St,A,42", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("sku,Unit,price\nA,100,42", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("sku,price,Price base\nA,42,50", "Is 42 the price of 50 pieces?", "A 0:0.84", "A 0:42"),
        ("sku,price,Note\nA,42,price per 100", "Is 42 the price of 100 pieces?", "A 0:0.42", "A 0:42"),
        ("sku,price,PE\nA,42,3", "Is each price for as many pieces as this column says?", "A 0:14", "A 0:42"),
        ("sku,price,Total CAD\nA,4,8", "Which currency is 4 in?", "A 0:4 CAD", "A 0:4"),
        ("sku,price,Summe in Euro\nA,4,8", "Which currency is 4 in?", "A 0:4 EUR", "A 0:4"),
        ("Prix en francs suisses\nsku,price\nA,4", "Which currency is 4 in?", "A 0:4 CHF", "A 0:4"),
        ("sku,price,qty\nA,4,250", "Is 250 the number in stock?", "A 0:4", "A 250:4"),
        ("Ilość;sku;Cena\n7;A;4", "Is 7 the number in stock?", "A 0:4", "A 7:4"),
        ("sku,Ordered,Each,Price\nA,20,0.30,6.00", "Is 6.00 a line total?", "A 0:0.3", "A 0:6"),
        ("Einzeln;sku;Preis;Ab Menge\n0,333;A;2,33;7", "Is 2,33 a line total?", "A 7:0.333", "A 7:2.33"),
    ],
)
def test_one_product(content, text, first, last):
    check(content, text, [first], [last])


@pytest.mark.parametrize(
    ("content", "text", "first", "last"),
    [
        (
            "sku,price,X\nA,4,1\nB,18,1000",
            "Is 18 the price of 1,000 pieces?",
            "A 0:4,B 0:0.018",
            "A 0:4,B 0:18",
        ),
        ("sku,price,X\nA,4,C\nB,18,M", "Is 4 the price of 100 pieces?", "A 0:0.04,B 0:0.018", "A 0:4,B 0:18"),
        ("sku,price,X\nA,4,USD\nB,630,JPY", "Is 630 in JPY?", "A 0:4,B 0:630 JPY", "A 0:4,B 0:630"),
        ("sku,price,X\nA,4,USD\nA,5,€", "Is 5 in EUR?", "A 0:4,A 0:5 EUR", "A 0:4,A 0:5"),
        ("sku,price,X\nA,4,Pièce\nB,9,Boîte", "Is 9 the price of one “Boîte”?", "A 0:4,B 0:9 Boîte", None),
        (
            "sku,qty,price,Qty 1,Price 1\nA,7,5,10,4",
            "Is 7 the number in stock?",
            "A 0:5,A 10:4",
            "A 10:4,A 7:5",
        ),
        ("sku,price,X\nA,,4.2\nB,,3\nC,9,5", "Which column is the price?", "A 0:4.2,B 0:3,C 0:5", None),
        ("sku,price,X\nA,0,4\nB,0.00,3", "Which column is the price?", "A 0:4,B 0:3", "A 0:0,B 0:0"),
        (
            "sku,min,price,X\nA,1,4,DE\nA,1,5,FR",
            "What tells these prices apart?",
            "A 1:4 DE,A 1:5 FR",
            "A 1:4,A 1:5",
        ),
        ("sku,price,X\nA,5,1\nA,4,10", "What tells these prices apart?", "A 10:4,A 1:5", "A 1:4,A 1:5"),
    ],
)
def test_several_rows(content, text, first, last):
    (question,) = questions(content)
    assert question.text == text
    assert answered(content, question.answers[0]) == first.split(",")
    assert last is None or answered(content, question.answers[-1]) == last.split(",")


@pytest.mark.parametrize(
    "content",
    [
        "Stand per 10.03.2030\nsku,price\nA,42",
        "Valid per 1. März\nsku,price\nA,42",
        "Top 100 price list\nsku,price\nA,42",
        "Minimum order 100 pcs\nsku,price\nA,42",
        "sku,Price $,Size,Grade,Cost EUR\nA,42,750 ML,T,3",
        "Page 1/100\nsku,price\nA,42",
        "Bob's list: 10 per cent off, ALL items, prices per piece\n\nsku;price\nA;42",
        "sku,price,stock,Weight,Lead time (days)\nA,42,100,10,10",
        "sku,price,X,Y,Z\nA,42,1,25,AB/100",
        "sku,price,Weight unit,Size,Sold as\nA,42,kg,M,pcs",
        "sku,price,unit,Inner\nA,42,each,box",
        "sku,price,CAD drawing,Total $,Paid in,Country\nA,42,a.dwg,84,USD,FR",
        "sku,Price USD,Total CAD,Paid in\nA,42,60,EUR",
        "sku,price,Copies,Listed\nA,42,1,42",
        "sku,price,Weight\nA,42,1.5\nB,,2.5\nC,,3.5",
        "sku,price,Row id\nA,42,7\nA,42,8",
        "sku,price,Name,Category\nA,42,Box,Bag",
    ],
)
def test_what_only_looks_doubtful_loads(content):
    assert loaded(content) == ["A 0:42"]


@pytest.mark.parametrize(
    "content",
    [
        "sku,qty,price\nA,1,5\nB,0,4",
        "sku,qty,price\nA,10,5\nA,50,4\nB,25,3",
        "sku,qty,price\nA,10+,5",
        "sku,qty,max qty,price\nA,10,99,5",
        "sku,min qty,price\nA,10,5",
        "sku,qty,price,min order\nA,10,5,10",
        "sku,Qty,Price,Qty 2,Price 2\nA,1,5,10,4",
    ],
)
def test_quantities_that_are_not_stock(content):
    assert upload(content).errors == []


def test_a_tier_is_added_over_a_stored_price_but_stock_is_not():
    loaded("sku,price\nA,5\nB,4\nC,3")
    assert questions("sku,qty,price\nA,17,5\nB,233,4\nC,41,3")[0].text == "Is 17 the number in stock?"
    assert questions("sku,qty,price\nA,10,4", replace="products")[0].text == "Is 10 the number in stock?"
    assert loaded("sku,qty,price\nA,10,4")[:2] == ["A 0:5", "A 10:4"]


@pytest.mark.parametrize("row", ["Total,45.10,101", "sku,price,X", "C,5,-"])
def test_a_row_that_says_nothing_does_not_hide_a_price_unit(row):
    text = f"sku,price,X\nA,42.00,100\nB,3.10,1\n{row}"
    (question,) = questions(text)
    assert answered(text, question.answers[0])[:2] == ["A 0:0.42", "B 0:3.1"]


def test_a_few_odd_cells_do_not_hide_stock():
    assert questions("sku,qty,price\nA,-3,4\nB,250,4\nC,12,3\nD,100+,3")[0].column == "qty"


def test_a_mapped_header_that_names_a_pack():
    text, mapping = "sku,Case price,unit\nA,15,g", {"Case price": "price"}
    (question,) = questions(text, mapping=mapping)
    assert answered(text, question.answers[0], mapping=mapping) == ["A 0:15 case"]


def test_a_column_of_packs():
    assert questions("sku,price,X\nA,40,Box of 100\nB,4,EA")[0].text == "Is 40 the price of one “Box of 100”?"


def test_twins_that_differ_only_in_their_names():
    check(
        "sku,name,price\nA,S,4\nA,XL,5",
        "What tells these prices apart?",
        ["A 0:4 S", "A 0:5 XL"],
        ["A 0:4", "A 0:5"],
    )


def test_one_repeated_sku_does_not_hide_stock():
    rows = "".join(f"P{number},{number + 5},4\n" for number in range(30))
    assert questions(f"sku,qty,price\n{rows}P0,2,4")[0].column == "qty"


@pytest.mark.parametrize(
    ("usual", "odd", "text"),
    [
        ("4,1", "42,100", "Is 42 the price of 100 pieces?"),
        ("4,", "42,per 100", "Is 42 the price of 100 pieces?"),
        ("4,USD", "630,JPY", "Is 630 in JPY?"),
        ("4,", "9,box", "Is 9 the price of one “box”?"),
    ],
)
def test_evidence_far_down_the_file_counts(usual, odd, text, monkeypatch):
    monkeypatch.setattr("pricing.imports.plan.importing._CHUNK_CELLS", 90)
    rows = "".join(f"P{number},{usual}\n" for number in range(150))
    (question,) = questions(f"sku,price,X\n{rows}Z,{odd}")
    assert (question.text, question.excerpt.rows[-1].number) == (text, 152)


def test_a_question_shows_the_files_own_rows():
    (question,) = questions("Colour,sku,price,Basis\nred,A,3.10,1\nblue,B,42.00,100")
    shown = question.excerpt
    assert (shown.headers, shown.marked, question.column) == (["sku", "price", "Basis"], [2], "Basis")
    assert [(row.number, row.cells) for row in shown.rows] == [
        (2, ["A", "3.10", "1"]),
        (3, ["B", "42.00", "100"]),
    ]


def test_every_question_is_asked_in_one_run():
    text = 'Per 100\nsku,Price,Net Price,qty,Paid,As\nA,5,4,7,EUR,box\nB,"1,234",4,9,USD,roll\n,3,2,,,'
    options = [question.option for question in plan(text).reading.questions]
    assert options == ["mapping", "per", "mapping", "mapping", "mapping", "decimal", "fill_down"]


def test_the_other_questions_do_not_wait_for_the_sku_and_the_price():
    texts = [question.text for question in questions("Ref,Netto,X\nA,5.20,100")]
    assert texts == ["Which column is the SKU?", "Which column is the price?", "Is a price for 100 pieces?"]


def test_one_question_names_every_column_in_which_twins_differ():
    (question,) = questions("sku,price,Model,Same,Gross\nA,4,x,s,5\nA,7,y,s,5\nB,1,x,s,2\nB,3,x,s,4")
    assert question.answers[-1].options == {"mapping": {"Model": "ignore", "Gross": "ignore"}}


@pytest.mark.parametrize("price", ["4,20", "42"])
def test_a_file_with_no_header(price):
    text, mapping = f"1001;Hinge;{price}\n1002;Latch;7", {"#1": "sku", "#3": "price"}
    first = f"1001 0:{price.replace(',20', '.2')}"
    check(text, "Has the file no header?", [first, "1002 0:7"], ["1002 0:7"], mapping=mapping)
    assert questions(text, mapping=mapping)[0].option == "header_row"


def test_breaks_in_the_header_are_not_a_missing_header():
    assert loaded("Ref,10,100\nA,5,4", mapping={"Ref": "sku"}) == ["A 100:4", "A 10:5"]


def test_a_price_unit_in_every_number_format():
    content = workbook(["sku", "price"], ["A", 42], formats={"B2": PER_100})
    check(content, "Is 42.00 the price of 100 pieces?", ["A 0:0.42"], ["A 0:42"])


def test_a_price_unit_in_some_number_formats_is_not_answered_by_one_number():
    content = workbook(["sku", "price"], ["A", 42], ["B", 42], formats={"B3": PER_100})
    assert refused(content, per=100)[0].option == "mapping"
    check(content, "Is 42.00 the price of 100 pieces?", ["A 0:42", "B 0:0.42"], ["A 0:42", "B 0:42"])


@pytest.mark.parametrize("text", ["sku,price\nA,\nB,Call", "sku,price,other\nA,,x"])
def test_rows_with_no_price_at_all_are_refused(text):
    assert "none has a price" in refused(text, skip_errors=True)[0].message


@pytest.mark.parametrize(
    "text",
    [
        "sku,price,Carton\nA,42,100\nNEW,7,100",
        "Per 100\nsku,price\nA,42",
        "sku,price,Comes as\nA,42,BOX",
        "sku,price,Total CAD\nA,42,60",
        "sku,Ordered,Each,Price\nA,20,2.10,42",
        "sku,price,X\nA,42,50\nB,,3\nC,,4",
    ],
)
def test_nothing_is_asked_where_the_stored_prices_agree(text):
    loaded("sku,price\nA,0.40")
    assert len(questions(text)) == 1
    loaded("sku,price\nA,40")
    result = upload(text)
    assert (result.errors, listed()[0]) == ([], "A 0:42")
    assert any("prices agree" in warning.message for warning in result.warnings)


def test_only_the_products_that_a_doubt_bears_on_can_settle_it():
    loaded("sku,price\nA,40")
    assert questions("sku,price,X\nA,40,1\nB,42,100")[0].text == "Is 42 the price of 100 pieces?"


def test_a_few_products_that_agree_do_not_outweigh_the_others():
    loaded("sku,price\nA,40\nB,0.4")
    assert questions("sku,price,X\nA,40,100\nB,42,100")[0].column == "X"


def test_stored_tiers_settle_a_quantity_and_stored_twins_settle_twins():
    loaded("sku,min qty,price\nA,10,4\nB,1,4\nB,1,4.5\nC,1,4")
    assert loaded("sku,qty,price\nA,10,4.1")[0] == "A 10:4.1"
    assert upload("sku,price,Land\nB,4,DE\nB,4.5,FR").errors == []
    assert questions("sku,price,Land\nC,4,DE\nC,4.5,FR")[0].column == "Land"


@pytest.mark.parametrize("text", ["Prices in EUR\nsku,price\nA,40", "sku,price,X\nA,40,EUR"])
def test_stored_prices_do_not_overrule_a_currency_that_the_whole_file_states(text):
    loaded("sku,price\nA,40")
    assert len(questions(text)) == 1


def test_a_currency_that_is_the_stores_raises_no_question():
    load(stores=[{"code": "ca", "currency": "CAD"}])
    assert loaded("sku,price,Total CAD\nA,4,8") == ["A 0:4 CAD"]


@pytest.mark.parametrize(
    ("text", "codes", "offers"),
    [
        ("sku,price\nA,4 zł", ["PLN"], ["A 0:4 PLN"]),
        ("sku,单价(元)\nA,4", ["CNY"], ["A 0:4 CNY"]),
        ("sku,price,currency\nA,4,€\nB,3,$", ["USD", "CAD", "AUD", "NZD"], ["A 0:4 EUR", "B 0:3"]),
    ],
)
def test_a_sign_is_answered_with_a_currency_that_it_can_stand_for(text, codes, offers):
    (question,) = plan(text).reading.questions
    assert [answer.options["currency"] for answer in question.answers] == codes
    assert answered(text, question.answers[0]) == offers
