"""Each kind of workbook is read as people see it."""

import io
import zipfile
from datetime import time

import pytest

from pricing.imports.tables.cells import as_written, cell_text, escape
from pricing.imports.tables.formats import number_format, spelt
from pricing.imports.tables.table import WhichSheet, open_table
from tests.imports.support import as_file, loaded, refused, with_part, workbook
from tests.imports.tables.books import ACCOUNTING, KINDS, Sheet, book, zipped

each_kind = pytest.mark.parametrize("kind", KINDS)


def read(data, **options):
    """The table, its rows as text, and its warnings."""
    table = open_table(as_file(data), **options)
    rows = [list(map(as_written, cells)) for _, cells in table.rows()]
    return table, rows, [warning.message for warning in table.warnings()]


@each_kind
@pytest.mark.django_db
def test_a_numeric_sku_is_read_as_its_cell_shows_it(kind):
    skus = [(421, "000000"), 421, (1.1, "0.00"), 1.1, (4210, "000-000"), (7, '"ZK-"000')]
    rows = [[sku, (price + 0.5, "0.00")] for price, sku in enumerate(skus)]
    assert loaded(book(kind, Sheet([["sku", "price"], *rows]))) == [
        "000421 0:0.5",
        "004-210 0:4.5",
        "1.1 0:3.5",
        "1.10 0:2.5",
        "421 0:1.5",
        "ZK-007 0:5.5",
    ]


@pytest.mark.parametrize(
    ("digits", "code", "shown"),
    [
        ("1234567", "0000", "1234567"),
        ("4.25", "000", "4.25"),
        ("1.234", "0.00", "1.234"),
        ("12", "0.0#", "12.0"),
        ("421", "00000;[Red]-0", "00421"),
        ("421", r"00\.00\.00", "00.04.21"),
        ("421", '"A"General', "A421"),
        ("12345", "#,##0.00", "12345"),
        ("4012345678901", "0.00E+00", "4012345678901"),
        ("-5", "000", "-5"),
    ],
)
def test_a_format_never_takes_a_digit_from_a_code(digits, code, shown):
    assert spelt(digits, number_format(code).picture) == shown


@pytest.mark.parametrize(
    ("written", "text"), [("'004210", "004210"), ("'4.20", "4.20"), ("'007-B", "007-B"), ("'90s", "'90s")]
)
def test_an_apostrophe_before_digits_is_dropped_unless_an_export_kept_it(written, text):
    assert (cell_text(written), cell_text(escape(written))) == (text, written)


@each_kind
@pytest.mark.parametrize(
    ("code", "label"), [('0.00" per 100"', "per 100"), ("#,##0.00 [$€-407]", "€"), (ACCOUNTING, "£")]
)
def test_the_text_of_a_number_format_is_kept(kind, code, label):
    [(_, [_, price])] = open_table(as_file(book(kind, Sheet([["sku", "price"], ["A", (4.2, code)]])))).rows()
    assert (price, price.label) == (4.2, label)


@each_kind
@pytest.mark.django_db
def test_a_currency_in_a_number_format_is_not_loaded_as_another(kind):
    data = book(kind, Sheet([["sku", "price"], ["A", (4.2, "#,##0.00 [$€-407]")]]))
    assert "€" in refused(data, currency="USD")[0].message


@pytest.mark.parametrize(
    ("code", "label"),
    [("[$$-1009]0.00", "$ CAD"), ("[$$-en-AU]0.00", "$ AUD"), ("0 [$kr-41D]", "kr SEK"), ("[$$-409]0", "$")],
)
def test_the_locale_of_a_format_says_whose_sign_it_is(code, label):
    assert number_format(code).label == label


@each_kind
def test_a_merged_cell_counts_for_all_its_rows_and_what_it_covers_does_not(kind):
    rows = [
        ["sku", "qty", "price", "currency"],
        ["Hinges", "", 99, ""],
        ["A", 1, 4.2, "EUR"],
        ["OLD", 10, 3.8, "USD"],
        ["B", 1, 7, ""],
        ["", "", "", ""],
        ["C", 1, 9, "GBP"],
    ]
    merges = [(1, 0, 1, 3), (2, 0, 3, 0), (2, 3, 4, 3), (4, 0, 5, 0)]
    assert read(book(kind, Sheet(rows, merges=merges)))[1:] == (
        [
            ["Hinges", "", "", ""],
            ["A", "1", "4.2", "EUR"],
            ["A", "10", "3.8", "EUR"],
            ["B", "1", "7", "EUR"],
            ["C", "1", "9", "GBP"],
        ],
        [],
    )


@each_kind
def test_a_price_merged_across_tiers_is_warned_of(kind):
    _, rows, [warning] = read(book(kind, Sheet([["sku", "1-9", "10+"], ["A", 4, ""]], merges=[(1, 1, 1, 2)])))
    assert (rows, warning.endswith("first of them only: B2:C2.")) == ([["A", "4", ""]], True)


@each_kind
def test_what_is_hidden_is_named(kind):
    rows = [["sku", "old", "price"], *([sku, 1, 2] for sku in "ABCD")]
    last_year = Sheet([["sku", "price"], ["Z", 9]], "Last year", hidden=True)
    data = book(kind, last_year, Sheet(rows, hidden_rows=(1, 2, 4), hidden_columns=(1,)))
    table, found, warnings = read(data, is_header=lambda cells: "sku" in cells)
    assert (table.sheet, table.hidden_columns, len(found)) == ("Prices", {1}, 4)
    assert warnings == [
        "The workbook has hidden sheets, which were not read: “Last year”.",
        "The sheet has hidden columns: “old” (B).",
        "The sheet “Prices” has hidden rows, which were read like the others: 2–3, 5. "
        "Delete them if they should not count.",
    ]


@each_kind
def test_a_hidden_sheet_is_read_only_when_it_is_named(kind):
    data = book(kind, Sheet([[""]]), Sheet([["sku", "price"], ["Z", 9]], "Old", hidden=True))
    with pytest.raises(WhichSheet, match="Only hidden sheets"):
        read(data)
    assert read(data, sheet="Old")[1:] == ([["Z", "9"]], [])


def test_part_names_match_whatever_their_case_or_slash():
    data = with_part(
        book("xlsx", Sheet([["sku", "price"], ["A", 4.2]])),
        "xl/_rels/workbook.xml.rels",
        lambda xml: xml.replace(b"worksheets/sheet1", b"\\XL\\Worksheets\\Sheet1"),
    )
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        odd = zipped({name.upper().replace("/", "\\"): old.read(name) for name in old.namelist()})
    assert read(odd)[1] == [["A", "4.2"]]


def test_a_time_alone_is_text_and_not_a_day_in_1899():
    data = workbook(["sku", "at"], ["A", time(12, 30)])
    as_iso = with_part(
        workbook(["sku", "at"], ["A", 77]),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b't="n"><v>77', b't="d"><v>12:30:00'),
    )
    assert read(data)[1] == read(as_iso)[1] == [["A", "12:30:00"]]


def test_a_file_may_have_no_header():
    table, rows, _ = read("A;4,20\nB;7,50\n", header_row=0)
    assert (table.headers, rows) == (["", ""], [["A", "4,20"], ["B", "7,50"]])
