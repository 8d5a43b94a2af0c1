from datetime import UTC, datetime

import pytest

from pricing.engine.editing.edits import Edit, edited, merge_offers
from pricing.engine.editing.price_changes import price_changes, show_counts
from tests.engine.editing.test_edits import APR, FEB, ITEM, JAN, MAR, offer


def read(stored, edits):
    kept = edited(stored, [Edit(edit.before, None) for edit in edits])
    changes = price_changes(ITEM, edits, kept, JAN)
    return [(kind, old and old.price, new and new.price, since) for kind, old, new, since in changes]


def upload(stored, incoming, **options):
    return merge_offers(ITEM, dict(enumerate(stored, 1)), incoming, **options)


@pytest.mark.parametrize(
    ("stored", "incoming", "options", "expected"),
    [
        ([offer(9)], [offer(10)], {}, [("raised", 9, 10, None)]),
        ([offer(9, 0)], [offer(10)], {"effective": MAR}, [("raised", 9, 10, MAR)]),
        ([offer(9, end=APR)], [offer(8)], {"effective": MAR}, [("lowered", 9, 8, MAR)]),
        ([offer(9, end=MAR)], [offer(10, start=MAR)], {}, [("raised", 9, 10, MAR)]),
        ([offer(9, end=MAR)], [offer(9, start=MAR)], {}, [("added", None, 9, MAR)]),
        ([offer(9, end=FEB)], [offer(10, start=MAR)], {}, [("added", None, 10, MAR)]),
        ([offer(9, start=MAR)], [offer(10, start=MAR)], {}, [("raised", 9, 10, MAR)]),
        ([offer(9, end=MAR)], [offer(9, end=APR)], {}, [("changed", 9, 9, None)]),
        ([offer(9)], [], {"replace": True}, [("removed", 9, None, None)]),
        (
            [offer(9)],
            [offer(8, 10)],
            {"effective": MAR, "replace": True},
            [("ending", 9, 9, MAR), ("added", None, 8, MAR)],
        ),
        (
            [],
            [offer(9, end=MAR), offer(10, start=MAR)],
            {},
            [("added", None, 9, None), ("added", None, 10, MAR)],
        ),
    ],
)
def test_edits_are_read_as_price_changes(stored, incoming, options, expected):
    assert read(stored, upload(stored, incoming, **options)) == expected


def test_the_undo_of_a_dated_increase_lowers_the_price_from_that_date():
    edits = upload([offer(9)], [offer(10)], effective=MAR)
    reverse = [Edit(edit.after, edit.before) for edit in edits]
    assert read(edited([offer(9)], edits), reverse) == [("lowered", 10, 9, MAR)]


def test_a_price_in_another_currency_is_neither_raised_nor_lowered():
    assert read([offer(9)], [Edit(offer(9), offer(8)._replace(currency="EUR"))]) == [("changed", 9, 8, None)]


MARCH, APRIL = (datetime(2030, month, 1, tzinfo=UTC).isoformat() for month in (3, 4))


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({}, "no price changed"),
        ({"raised": {MARCH: 1979}, "added": {}}, "1,979 prices raised from 1 Mar 2030"),
        ({"removed": {"": 2}, "raised": {"": 1}}, "1 price raised, 2 removed"),
        (
            {"raised": {MARCH: 9}, "lowered": {MARCH: 3}, "added": {"": 2}},
            "9 prices raised and 3 lowered from 1 Mar 2030, 2 added",
        ),
        ({"raised": {APRIL: 1, MARCH: 2}}, "3 prices raised from 1 Mar 2030 or later"),
        ({"raised": {"": 7, MARCH: 2}}, "9 prices raised (2 of those raised from 1 Mar 2030)"),
        ({"ending": {APRIL: 4}}, "4 prices ending on 31 Mar 2030"),
    ],
)
def test_counts_in_words(counts, expected):
    assert show_counts(counts, UTC) == expected
