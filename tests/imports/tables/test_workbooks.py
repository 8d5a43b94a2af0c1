import io
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from catalog.file_problems import FileRefused
from pricing.imports.tables.cells import Formula, as_written
from pricing.imports.tables.table import WhichSheet, open_table
from tests.imports.support import WORKBOOKS, as_file, with_part, workbook

SHEET = "xl/worksheets/sheet1.xml"


def cells(data, **options):
    return [row for _, row in open_table(as_file(data), **options).rows()]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_format_gives_values_errors_and_percentages(kind):
    table = open_table(as_file((WORKBOOKS / f"spring.{kind}").read_bytes()))
    assert (table.kind, table.sheet, table.sheet_names) == (kind, "Spring", ["Notes", "Spring"])
    assert [(number, *map(as_written, row)) for number, row in table.rows()] == [
        (4, "4012345678901", "1", "19.99", ""),
        (5, "00123", "10", "0.3", "2030-03-04"),
        (6, "A  1", "#DIV/0!", "5", ""),
        (7, "A-2", "1", "15%", ""),
        (8, "A-3", "1", "#N/A", "2030-03-04T14:30:00"),
    ]


def test_a_formula_that_was_never_calculated_is_neither_blank_nor_zero():
    assert cells(workbook(["a", "b"], ["A", "=2*3"])) == [["A", Formula("2*3")]]
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b"])
        sheet.write_row(1, 0, [0, "=2*3"])
    assert cells(file.getvalue()) == [[0, Formula("2*3")]]


def test_dates_in_the_1904_system():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["a", "b"])
    book.active.append(["A", date(2030, 3, 4)])
    book.save(file := io.BytesIO())
    assert cells(file.getvalue()) == [["A", date(2030, 3, 4)]]


@pytest.mark.parametrize(
    "code", ['#,##0.00 "USD"', "[$€-407] 0.00", "0.00E+00", "[Red]0.00", '0.00"%"', "0.00 Kčs"]
)
def test_a_number_in_a_fancy_format_stays_a_number(code):
    assert cells(workbook(["a", "b"], ["A", 4.5], formats={"B2": code})) == [["A", 4.5]]


def test_two_sheets_of_prices_are_asked_about():
    data = workbook(["sku", "price"], ["A", 1], Later=[["sku", "price"], ["A", 2]])
    with pytest.raises(WhichSheet) as question:
        cells(data, is_header=lambda row: "sku" in row)
    assert question.value.names == ["Sheet", "Later"]
    assert cells(data, sheet="later") == cells(data, sheet="2") == [["A", 2]]
    with pytest.raises(WhichSheet, match="no sheet “x”"):
        cells(data, sheet="x")


@pytest.mark.parametrize(
    ("addition", "cause"),
    [
        (lambda: b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', "2,000 columns"),
        (lambda: b'<row r="2000000000"><c><v>1</v></c></row>', "5,000,000 rows"),
        (lambda: b"<row/>" * 6_000_000, "unpacks to 34 MB"),
        (lambda: b"<row><c><v>" + b"1" * 5_000_000 + b"</v></c></row>", "too large"),
        (lambda: b"<row>", "damaged"),
    ],
)
def test_workbooks_past_the_limits(addition, cause):
    data = with_part(
        workbook(["a", "b"], ["A", 1]),
        SHEET,
        lambda xml: xml.replace(b"</sheetData>", addition() + b"</sheetData>"),
    )
    with pytest.raises(FileRefused, match=cause):
        cells(data)


def repeated_ods(times):
    row = b'<table:table-row table:number-rows-repeated="%d"><table:table-cell><text:p>x</text:p>' % times
    end = b"</table:table-cell></table:table-row></table:table>"
    data = (WORKBOOKS / "spring.ods").read_bytes()
    return with_part(data, "content.xml", lambda xml: (row + end).join(xml.rsplit(b"</table:table>", 1)))


def test_repeated_rows_of_an_ods_sheet_are_all_read_up_to_the_limit():
    assert len(cells(repeated_ods(1000), header_row=3, sheet="Spring")) == 1005
    with pytest.raises(FileRefused, match="past the limit"):
        cells(repeated_ods(10**9))


def test_an_xls_sheet_with_a_far_cell_is_refused_before_it_is_loaded():
    data = (WORKBOOKS / "spring.xls").read_bytes()
    label = b"\xfd\x00\x0a\x00"
    with pytest.raises(FileRefused, match="used range"):
        cells(data.replace(label + b"\x07\x00\x00\x00", label + b"\xff\xff\xff\x00"))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_that_is_cut_short_is_refused(kind):
    with pytest.raises(FileRefused, match="damaged"):
        cells((WORKBOOKS / f"spring.{kind}").read_bytes()[:2000])
