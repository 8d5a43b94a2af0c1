from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from pricing.exports import workbook
from pricing.exports.workbook import Column, ColumnKind, Heading, Workbook
from tests.workbooks import SentTable

HEADING = Heading("Prices for A & B", [("Currency", "USD")], ["A note."])


def written(*entries, kind=ColumnKind.TEXT, currency="USD", heading=HEADING):
    """A table of one column. Each entry is a value, or a value and its group."""
    file = BytesIO()
    with Workbook(currency) as book:
        table = book.add_table("Prices", [Column("Value", kind)])
        for entry in entries:
            value, *group = entry if isinstance(entry, tuple) else (entry,)
            table.add([[value]], tuple(group))
        table.heading = heading
        book.save(file)
    return file.getvalue()


def test_the_headers_stay_in_sight_on_screen_and_on_paper():
    table = SentTable(written("a", "b"))
    sheet = table.sheet
    assert table.heading == ["Prices for A & B", "Currency: USD", "A note."]
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.auto_filter.ref) == ("A6", "$5:$5", "A5:A7")
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    assert sheet.oddFooter.left.text == "Prices for A && B"


@pytest.mark.parametrize(
    "text", ["=1+1", "00123", "<r>a & b</r>", " two\nlines\t", "bell\a\r\0", "_x0041_", "Größe 日本 🔩"]
)
def test_text_stays_as_it_is(text):
    [[cell]] = SentTable(written(text)).cells
    assert (unescape(cell.value), cell.data_type, cell.number_format) == (text, "s", "@")


@pytest.mark.parametrize("title", ["=1+1", "<r>a</r>"])
def test_a_title_stays_text(title):
    assert SentTable(written(heading=Heading(title))).heading == [title]


@pytest.mark.parametrize(
    ("kind", "currency", "number", "value", "number_format"),
    [
        (ColumnKind.MONEY, "USD", "7", 7, '"$"#,##0.00'),
        (ColumnKind.MONEY, "USD", "0.00480", 0.0048, '"$"#,##0.0000'),
        (ColumnKind.MONEY, "JPY", "1200", 1200, '"¥"#,##0'),
        (ColumnKind.MONEY, "JPY", "0.5", 0.5, '"¥"#,##0.0'),
        (ColumnKind.MONEY, "KWD", "1.5", 1.5, '"KWD "#,##0.000'),
        (ColumnKind.MONEY, "USD", "123456789012.123456", "123456789012.123456", "@"),
        (ColumnKind.QUANTITY, "USD", "1E+3", 1000, "#,##0"),
        (ColumnKind.QUANTITY, "USD", "0.125", 0.125, "#,##0.000"),
        (ColumnKind.PERCENT, "USD", "4", 0.04, "+#,##0.0%;-#,##0.0%;#,##0.0%"),
    ],
)
def test_a_number_shows_all_its_digits(kind, currency, number, value, number_format):
    [[cell]] = SentTable(written(Decimal(number), kind=kind, currency=currency)).cells
    assert (cell.value, cell.number_format) == (value, number_format)


def test_rows_come_group_by_group_however_few_are_held(monkeypatch):
    monkeypatch.setattr(workbook, "_HELD_ROWS", 2)
    content = written(
        "1", ("2", "Tools"), ("3", "bolts"), ("4", "Tools", "Saws"), ("5", "Tools"), ("6", "bolts")
    )
    assert [value for (value,) in SentTable(content).rows] == ["3", "6", "2", "5", "4", "1"]


def test_rows_past_a_worksheets_limit_go_on_under_the_same_heading(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 7)
    content = written(*"abcde")
    tables = [SentTable(content, index) for index in range(3)]
    assert [each.rows for each in tables] == [[("a",), ("b",)], [("c",), ("d",)], [("e",)]]
    assert {each.heading[0] for each in tables} == {"Prices for A & B"}
    assert [sheet.max_row for sheet in load_workbook(BytesIO(content), read_only=True)] == [7, 7, 6]
