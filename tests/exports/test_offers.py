import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.models import Product
from pricing.exports import offers, writing
from pricing.exports.offers import export_offers
from pricing.models import Offer
from pricing.services.changes.undo import undo
from pricing.services.errors import Refusal
from tests.imports.support import command, listed, loaded, upload
from tests.shop import load

pytestmark = pytest.mark.django_db
FORMULAS = ["=1+1", "+A", "-A", "@A", "'=A", '="007"', "<r>A</r>", "_x0041_"]


def exported(kind="csv", *, wide=False, code="l"):
    grid = export_offers(Offer.objects.filter(price_list__code=code), wide=wide)
    return b"".join(writing.file_chunks(grid, kind))


def test_the_columns_and_their_order():
    loaded(
        "sku,name,qty,max,price,valid_until\nB,Nut,1,,0,\nA,Bolt,10,,0.0046,\nA,Bolt,1,9,7,\nA,,1,,6,2030-06-30"
    )
    assert command("export_prices", "--list", "l")[0].splitlines() == [
        "sku,name,currency,unit,min_quantity,max_quantity,price,valid_from,valid_until,precedence,market,audience",
        "A,Bolt,USD,each,1,,6.00,,2030-06-30,0,,",
        "A,Bolt,USD,each,1,9,7.00,,,0,,",
        "A,Bolt,USD,each,10,,0.0046,,,0,,",
        "B,Nut,USD,each,1,,0.00,,,0,,",
    ]


def test_one_column_a_break():
    loaded("sku,1-9,10+\nA,7,6\nB,,5")
    assert command("export_prices", "--list", "l", "--wide")[0].splitlines() == [
        "sku,name,currency,unit,price 1-9,price 10+,valid_from,valid_until,precedence,market,audience",
        "A,A,USD,each,7.00,6.00,,,0,,",
        "B,B,USD,each,,5.00,,,0,,",
    ]


def test_too_many_breaks_are_refused_before_anything_is_written(monkeypatch):
    loaded("sku,1-9,10+\nA,7,6")
    monkeypatch.setattr(offers, "_MAX_BREAKS", 1)
    with pytest.raises(Refusal, match="one row a tier"):
        export_offers(Offer.objects.all(), wide=True)


def test_optimized_prices_leave_out_what_cannot_win():
    loaded("sku,qty,price\nA,1,5\nA,10,6")
    assert command("export_prices", "--list", "l", "--optimized")[0].splitlines()[1:] == [
        "A,A,USD,each,1,,5.00,,,0,,"
    ]


def test_offers_of_several_lists_say_whose_they_are():
    upload("sku,price\nA,5")
    upload("sku,price\nA,4", list_code="m")
    data = b"".join(writing.file_chunks(export_offers(Offer.objects.all()), "csv"))
    assert data.splitlines()[2].endswith(b",4.00,,,0,,,m")
    assert loaded(data, replace="list") == ["A 0:5"]


def test_a_workbook_edited_and_saved_again_changes_only_what_was_edited():
    loaded(
        "sku,price,valid_from,valid_until\n00123,1.234,2030-03-04,2030-06-30\n"
        "4012345678901,0.004745669,2030-03-04 10:30,"
    )
    book = openpyxl.load_workbook(io.BytesIO(exported("xlsx")))
    assert (book.active["A2"].value, book.active["I2"].value.date()) == ("00123", date(2030, 6, 30))
    book.active["G2"] = 1.5
    book.save(file := io.BytesIO())
    assert upload(file.getvalue(), replace="list").change_set.edit_summary == "0 added, 1 changed, 0 removed"
    assert listed()[0] == "00123 0:1.5 2030-03-04..2030-06-30"


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_text_like_a_formula_stays_text_and_comes_back(kind):
    load(
        products=[{"sku": text, "name": text} for text in FORMULAS],
        price_lists=[{"code": "l", "offers": [{"sku": text, "price": "1"} for text in FORMULAS]}],
    )
    data = exported(kind)
    if kind == "csv":
        assert b"\r\n'=1+1,'=1+1," in data
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(io.BytesIO(data)).active["A"]} == {"s"}
    assert upload(data, list_code="copy").errors == []
    assert (listed("copy"), Product.objects.count()) == (listed(), len(FORMULAS))


def test_rows_that_a_sheet_cannot_hold_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 3)
    offers = loaded("sku,price\nA,1\nB,2\nC,3\nD,4\nE,5")
    data = exported("xlsx")
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == [
        "Prices",
        "Prices (part 2)",
        "Prices (part 3)",
    ]
    assert loaded(data, replace="list") == offers


SKUS = ["00123", "123", "=A", 'a "b", c', "电阻"]
numbers = st.sampled_from(["0", "1", "1.125", "1000", "2030"]).map(Decimal) | st.decimals(0, 10**5, places=9)
moments = st.dates(date(1890, 1, 1), date(2100, 1, 1)) | st.datetimes(
    datetime.fromisoformat("1990-01-01"), datetime.fromisoformat("2100-01-01"), timezones=st.just(UTC)
)


@st.composite
def an_offer(draw):
    low, high = sorted(draw(st.tuples(numbers, numbers)))
    start = draw(st.none() | moments)
    return {
        "sku": draw(st.sampled_from(SKUS)),
        "price": draw(numbers),
        "min_quantity": low,
        "max_quantity": draw(st.sampled_from([None, high])),
        "currency": draw(st.sampled_from(["USD", "JPY", "KWD"])),
        "unit": draw(st.sampled_from(["each", "kg"])),
        "valid_from": start,
        "valid_until": draw(st.none() | moments.filter(lambda end: not start or end.year > start.year + 1)),
        "precedence": draw(st.integers(-1, 1)),
        "market": draw(st.sampled_from([None, "-US"])),
        "audience": draw(st.sampled_from([None, "group:all"])),
    }


some_offers = st.lists(an_offer(), max_size=6).flatmap(
    lambda found: st.sampled_from([found, found + found[:2]])
)


def shop(**lists):
    load(
        products=[{"sku": sku, "units": ["each", "kg"]} for sku in SKUS],
        markets=[{"code": "-US"}],
        groups=[{"code": "all"}],
        price_lists=[{"code": code, "offers": offers} for code, offers in lists.items()],
    )


@settings(max_examples=60)
@given(some_offers, st.sampled_from(["csv", "xlsx"]), st.booleans())
def test_export_then_import_changes_nothing(offers, kind, wide):
    with transaction.atomic():
        shop(l=offers)
        result = upload(exported(kind, wide=wide), create_products=False, replace="list" if offers else "")
        assert result.errors == []
        assert (result.change_set.products, result.change_set.unchanged) == (0, len(listed()))
        transaction.set_rollback(True)


@settings(max_examples=40)
@given(
    some_offers,
    some_offers.filter(bool),
    st.sampled_from(["", "products", "list"]),
    st.sampled_from(["", "2030-07-01"]),
)
def test_import_then_undo_restores_every_offer(old, new, replace, effective):
    with transaction.atomic():
        shop(l=old, source=new + [offer | {"price": 7} for offer in old[:2]])
        before = listed()
        change_set = upload(exported(code="source"), replace=replace, effective=effective).change_set
        assert (listed() != before) == (change_set.products > 0)
        undo(change_set, user=None)
        assert listed() == before
        transaction.set_rollback(True)
