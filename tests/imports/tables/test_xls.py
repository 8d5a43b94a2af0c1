import io
import struct
from datetime import date

import pytest
import xlwt

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.cells import as_written
from pricing.imports.tables.xls import xls_sheets
from tests.imports.support import WORKBOOKS

SPRING = (WORKBOOKS / "spring.xls").read_bytes()


def sheets_of(book):
    book.save(file := io.BytesIO())
    return xls_sheets(file.getvalue())


def one_cell(value, code, *, dates_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    book.add_sheet("Prices").write(0, 0, value, xlwt.easyxf(num_format_str=code))
    [(_, [cell])] = sheets_of(book)[0].rows()
    return cell


@pytest.mark.parametrize(
    ("value", "code", "text", "label"),
    [
        (0.15, "0%", "15%", ""),
        (4.5, "[$€-407] 0.00", "4.5", "€"),
        (4.5, "0.00 Kčs", "4.5", "Kčs"),
        (4.5, '"$"#,##0.00_);("$"#,##0.00)', "4.5", ""),  # Built in: it shows the reader's own currency.
        (0.5, "h:mm", "12:00:00", ""),
        (1.5, "[h]:mm:ss", "1 day, 12:00:00", ""),
        (3e6, "yyyy-mm-dd", "3000000", "yyyy-mm-dd"),
        (True, "General", "TRUE", ""),
    ],
)
def test_number_formats(value, code, text, label):
    cell = one_cell(value, code)
    assert (as_written(cell), getattr(cell, "label", "")) == (text, label)


@pytest.mark.parametrize(("days", "dates_1904"), [(47546, False), (46084, True)])
def test_dates_in_both_epochs(days, dates_1904):
    assert one_cell(days, "yyyy-mm-dd", dates_1904=dates_1904) == date(2030, 3, 4)


def test_hidden_sheets_are_marked():
    book = xlwt.Workbook()
    for visibility in range(3):
        book.add_sheet(f"Sheet {visibility}").visibility = visibility
    assert [sheet.hidden for sheet in sheets_of(book)] == [False, True, True]


def test_the_limit_counts_the_values_of_all_sheets_but_no_formatted_blanks(monkeypatch):
    monkeypatch.setattr(limits, "MAX_XLS_CELLS", 5)
    book = xlwt.Workbook()
    sheet = book.add_sheet("One")
    sheet.write(1, 1, "A")
    sheet.write(60_000, 200, None, xlwt.easyxf("font: bold on"))
    assert list(sheets_of(book)[0].rows()) == [(1, ["", ""]), (2, ["", "A"])]
    book.add_sheet("Two").write(0, 1, "B")
    with pytest.raises(FileRefused, match="used range"):
        sheets_of(book)


def renamed_stream(name):
    """The workbook as another kind of file: a directory entry is 64 bytes of name, and then its length."""
    at = SPRING.index("Workbook".encode("utf-16-le"))
    return SPRING[:at] + struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2) + SPRING[at + 66 :]


def looped_sectors():
    """The first small sector, where the workbook starts, leads to itself."""
    at = 512 * (1 + struct.unpack_from("<I", SPRING, 60)[0])
    return SPRING[:at] + bytes(4) + SPRING[at + 4 :]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (SPRING.replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1), "password"),  # A FILEPASS record.
        (renamed_stream("EncryptedPackage"), "password"),
        (renamed_stream("WordDocument"), "not a workbook"),
        (looped_sectors(), "damaged"),
    ],
    ids=["xls with a password", "xlsx with a password", "document", "loop"],
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, cause):
    with pytest.raises(FileRefused, match=cause):
        xls_sheets(data)
