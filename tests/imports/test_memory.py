"""The real command, with less memory than any of these files would take if it were read whole."""

import io
import resource
import zipfile

import pytest

from pricing.imports.tables.limits import MAX_ROWS, MB
from tests.imports.support import listed, with_part, workbook
from tests.processes import PATIENCE, running

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="Only Linux can cap another process."),
]

CAP = 256 * MB
SHEET = "xl/worksheets/sheet1.xml"


def capped_import(path):
    with running("import_prices", path, "--list", "l", "--create-products") as child:
        resource.prlimit(child.pid, resource.RLIMIT_DATA, (CAP, CAP))
        return child.wait(PATIENCE), child.output


def small_workbook():
    return workbook(["sku", "price"], ["A", 5])


def too_many_bytes(file):
    file.write(b"sku,price\nA,5\n")
    file.truncate(4 * CAP)


def too_many_rows(file):
    file.write(b"sku,price\n" + b"A,5\n" * (MAX_ROWS + 1))


def unpacks_too_far(file):
    with (
        zipfile.ZipFile(io.BytesIO(small_workbook())) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in set(old.namelist()) - {SHEET}:
            new.writestr(name, old.read(name))
        start, mark, end = old.read(SHEET).partition(b"</sheetData>")
        with new.open(SHEET, "w") as sheet:
            sheet.write(start)
            for _ in range(300):
                sheet.write(b"<row/>  " * (MB // 8))
            sheet.write(mark + end)


def huge_used_range(file):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    file.write(
        with_part(
            small_workbook(),
            SHEET,
            lambda xml: xml.replace(b"A1:B2", b"A1:XFD1048576").replace(b"</sheetData>", far),
        )
    )


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (too_many_bytes, "past the limit of 200 MB"),
        (too_many_rows, "past the limit of 5,000,000 rows"),
        (unpacks_too_far, "unpacks to 300 MB"),
        (huge_used_range, "past the limit of 2,000 columns"),
    ],
)
def test_a_file_past_the_limits_is_refused_within_the_cap(tmp_path, write, cause):
    with (path := tmp_path / "prices").open("wb") as file:
        write(file)
    status, output = capped_import(path)
    assert cause in output
    assert (status, "Traceback" in output, listed()) == (1, False, [])


def test_an_ordinary_file_loads_within_the_cap(tmp_path):
    (path := tmp_path / "prices.xlsx").write_bytes(small_workbook())
    status, output = capped_import(path)
    assert (status, listed()) == (0, ["A 0:5"]), output
