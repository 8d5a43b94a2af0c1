"""Short ways to make files, to import them and to see what came of it."""

import io
import zipfile
from pathlib import Path

import openpyxl
from django.core.management import call_command

from catalog.numbers import plain
from contracts.dates import write_moment
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import plan_import, run_import
from pricing.models import Offer

WORKBOOKS = Path(__file__).parent / "workbooks"
"""One workbook, as LibreOffice saves it in each format."""


def as_file(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def plan(content, **options):
    chosen = ImportOptions(**{"list_code": "l", "create_products": True} | options)
    return plan_import(file=as_file(content), name="prices", options=chosen, user=None)


def upload(content, **options):
    chosen = ImportOptions(**{"list_code": "l", "create_products": True} | options)
    return run_import(file=as_file(content), name="prices", options=chosen, user=None)


def loaded(content, **options):
    """The list once a file that must have no errors is imported."""
    assert upload(content, **options).errors == []
    return listed()


def refused(content, **options):
    """The errors of a file that must change nothing."""
    before = listed()
    result = upload(content, **options)
    assert (result.change_set, listed()) == (None, before)
    return result.errors


def listed(code="l"):
    """A list's offers as "A 1-9:4.5", followed by whatever is not the default."""
    rows = Offer.objects.filter(price_list__code=code).select_related("product")
    return sorted(_spell(row.product.sku, row.as_value()) for row in rows)


def _spell(sku, offer):
    high = "" if offer.max_quantity is None else f"-{plain(offer.max_quantity)}"
    period = f"{write_moment(offer.valid_from) or ''}..{write_moment(offer.valid_until, end=True) or ''}"
    details = [offer.currency, offer.unit, period, f"^{offer.precedence}", offer.market, offer.audience]
    unusual = [detail for detail in details if detail not in ("USD", "each", "..", "^0", "")]
    return " ".join([f"{sku} {plain(offer.min_quantity)}{high}:{plain(offer.price)}", *unusual])


def workbook(*rows, formats=None, merge=None, **more_sheets):
    book = openpyxl.Workbook()
    sheets = [(book.active, rows)] + [(book.create_sheet(name), own) for name, own in more_sheets.items()]
    for sheet, own in sheets:
        for row in own:
            sheet.append(row)
    for place, code in (formats or {}).items():
        book.active[place].number_format = code
    if merge:
        book.active.merge_cells(merge)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_part(data, name, change):
    """A zipped workbook with one of its parts changed."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return file.getvalue()


def command(*args):
    """What a management command prints: its output, and its warnings and errors."""
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, args), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()
