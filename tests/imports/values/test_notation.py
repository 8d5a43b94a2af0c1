from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.file_problems import CellError
from catalog.numbers import digits_fault
from contracts.dates import write_moment
from pricing.imports.options import ImportOptions
from pricing.imports.values.notation import Convention, Notation, NotationTally
from pricing.imports.values.numbers import read_amount


def notation(*cells, separator=";", **options):
    tally = NotationTally()
    tally.see_numbers(cells)
    tally.see_dates(cells)
    return tally.notation(ImportOptions(**options), separator)


@pytest.mark.parametrize(
    ("cell", "value", "sign"),
    [
        ("0", "0", ""),
        (" 4.50 ", "4.5", ""),
        (".5", "0.5", ""),
        ("0,125", "0.125", ""),
        ("1234,567", "1234.567", ""),
        ("$1,234.50", "1234.5", "$"),
        ("1.234,50 €", "1234.5", "€"),
        ("1\u202f234,5\xa0zł", "1234.5", "ZŁ"),
        ("CHF 1’234.50", "1234.5", "CHF"),
        ("Rs. 1,23,456.00", "123456", "RS"),
        ("1,234,567", "1234567", ""),
        ("12,-", "12", ""),
        ("Rs.500", "500", "RS"),
        ("$.50", "0.5", "$"),
        ("１２．５", "12.5", ""),
        ("1.234E+03", "1234", ""),
        ("4.6e-05", "0.000046", ""),
        ("0.1234567895", "0.12345679", ""),
        (0.1 + 0.2, "0.3", ""),
        (1.234, "1.234", ""),
    ],
)
def test_amounts(cell, value, sign):
    assert notation(cell).amounts[cell][:2] == (Decimal(value), sign)


@pytest.mark.parametrize(
    ("cause", "cells"),
    [
        (
            "not a number",
            ["NaN", "inf", "n/a", "-", "5 kg", "1_000", "4,5,6", "1 5", "1.2.3", "5½", "5²", "5k", "4-5"],
        ),
        ("negative", ["-5", "−5", "(5.00)", "5-", "$-5", -5.0]),
        ("spreadsheet error", ["#REF!", "#N/A", "#DIV/0!", "#WERT!", "####"]),
        ("percentage", ["15%"]),
        ("digits", ["1e30", "1234567.123456789", 1e300]),
        ("too small", ["1e-12"]),
        ("two different currencies", ["$5 EUR"]),
        ("nothing in the file settles", ["1,234", "1.234", "€12.500"]),
    ],
)
def test_what_is_no_amount(cause, cells):
    for cell in cells:
        with pytest.raises(CellError, match=cause):
            notation(cell).amounts[cell]


@pytest.mark.parametrize(
    ("cell", "others", "options", "value"),
    [
        ("1,234", ["4,50"], {}, "1.234"),
        ("1,234", ["4.50"], {}, "1234"),
        ("1.234", ["4,50"], {"separator": ","}, "1234"),
        ("1.234", [], {"separator": ","}, "1.234"),
        ("1,234", [], {"decimal": "comma"}, "1.234"),
    ],
)
def test_the_file_settles_the_decimal_mark(cell, others, options, value):
    assert notation(cell, *others, **options).amounts[cell].value == Decimal(value)


def test_a_file_with_both_marks_settles_nothing():
    mixed = notation("4.50", "3.25", "2,50", "1.234")
    assert mixed.amounts["4.50"].value == Decimal("4.5")
    for cell, cause in (("2,50", "does not fit"), ("1.234", "both decimal marks")):
        with pytest.raises(CellError, match=cause):
            mixed.amounts[cell]


@pytest.mark.parametrize(
    ("cells", "moment"),
    [
        (["2030-03-24", "2030/3/24", "20300324", "24.03.2030", "3/24/30", "47566", 47566.0], "2030-03-24"),
        (["24 Mar 2030", "March 24th, 2030", "24-MAR-30", "24. März 2030", "2030年3月24日"], "2030-03-24"),
        (["2030-03-24 14:30", "3/24/2030 2:30 PM", "2030-03-24T18:30:00.0Z"], "2030-03-24T14:30:00-04:00"),
        (["03/03/2030"], "2030-03-03"),
        (["", "NULL", "0001-01-01 00:00:00"], None),
    ],
)
def test_dates(cells, moment):
    assert {write_moment(notation(cell).moment(cell)) for cell in cells} == {moment}


def test_the_file_settles_the_date_order():
    assert write_moment(notation("03/04/2030", "13/04/2030").moment("03/04/2030")) == "2030-04-03"
    assert write_moment(notation("03/04/2030", "04/13/2030").moment("03/04/2030")) == "2030-03-04"
    for others in ([], ["13/04/2030", "04/13/2030"]):
        with pytest.raises(CellError, match="day or the month") as error:
            notation("03/04/2030", *others).moment("03/04/2030")
        assert error.value.option == "dates"


def test_an_end_includes_its_day_and_the_year_9999_is_never():
    assert write_moment(notation().moment("2030-06-30", end=True)) == "2030-07-01"
    assert notation().moment("12/31/9999", end=True) is None


@pytest.mark.parametrize("cell", ["31/02/2030", "13/13/2030", "soon", "2030", "12/31/99", "2030-01-01 25:00"])
def test_what_is_no_date(cell):
    with pytest.raises(CellError):
        notation(cell).moment(cell)


@pytest.mark.parametrize(
    "cell",
    [
        "1-9:4.5,10-:3.25",
        "1-9: $4.50; 10+: $3.25;",
        "1~9:4,5|10:3,25",
        "1-9:4,5,10-:3,25",
        "1–9:4.5\n10-:3.25,",
    ],
)
def test_tiers_in_a_cell(cell):
    tiers = [(low, high, amount.value) for low, high, amount in notation(cell).tiers(cell)]
    assert tiers == [(1, 9, Decimal("4.5")), (10, None, Decimal("3.25"))]


@pytest.mark.parametrize(
    "cell", ["1-9:", ":5", "9-1:5", "1-9:x", "1:2:3", "10:05", "1-999:6,1,000-:5", "1-1499:6,1,500-:5"]
)
def test_what_is_no_tier(cell):
    with pytest.raises(CellError):
        notation(cell).tiers(cell)


def outcome(read, *args):
    try:
        return read(*args)
    except CellError as error:
        return error.message


texts = st.text() | st.text("0123456789.,-+:;/ eE$€'T", max_size=24)
marks = st.sampled_from(["", "point", "comma"])


@given(texts | st.floats(), marks)
def test_any_cell_gives_a_storable_amount_or_a_clear_error(cell, mark):
    found = outcome(Notation(Convention(mark), Convention()).amounts.__getitem__, cell)
    assert found == outcome(read_amount, cell, mark)
    if isinstance(found, str):
        assert found.endswith(".")
    elif found:
        assert found.value >= 0
        assert digits_fault(found.value) is None


@given(
    texts | st.from_regex(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}( \d\d:\d\d(\+\d\d)?)?", fullmatch=True),
    st.booleans(),
)
def test_any_text_gives_a_moment_or_a_clear_error(text, end):
    found = outcome(lambda: notation(text).moment(text, end=end))
    assert found is None or (found.tzinfo if isinstance(found, datetime) else found.endswith("."))


@given(texts | st.from_regex(r"(\d{1,3}-?\d{0,3}:[\d.,]{1,5}[,;]?){1,3}", fullmatch=True))
def test_any_text_gives_tiers_or_a_clear_error(text):
    found = outcome(notation(text).tiers, text)
    assert (
        found.endswith(".")
        if isinstance(found, str)
        else all(high is None or low <= high for low, high, _ in found)
    )


@given(
    st.lists(st.decimals(0, 10**7, places=3), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_numbers_in_any_convention_are_read_rightly_or_asked_about(values, convention):
    cells = [f"{value.normalize():,f}".translate(str.maketrans(",.", convention)) for value in values]
    file = notation(*cells)
    for cell, value in zip(cells, values, strict=True):
        found = outcome(file.amounts.__getitem__, cell)
        assert "nothing in the file settles" in found if isinstance(found, str) else found.value == value
