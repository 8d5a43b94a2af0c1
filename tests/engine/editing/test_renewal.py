from typing import NamedTuple
from zoneinfo import ZoneInfo

import pytest

from contracts.periods import Period, show_period, to_moment
from pricing.engine.editing.renewal import carried_over, end_after_as_long

ZONE = ZoneInfo("America/New_York")


def period(first="", last=""):
    return Period(to_moment(first, ZONE), to_moment(last, ZONE, end=True))


class Term(NamedTuple):
    subject: str
    period: Period


@pytest.mark.parametrize(
    ("first", "last", "renewed"),
    [
        ("2027-01-01", "2027-12-31", "from 1 Jan 2028 until 31 Dec 2028"),
        ("2027-01-01", "2027-06-30", "from 1 Jul 2027 until 31 Dec 2027"),
        ("2027-03-15", "2029-03-14", "from 15 Mar 2029 until 14 Mar 2031"),
        ("2028-02-29", "2029-02-28", "from 1 Mar 2029 until 28 Feb 2030"),
        ("2027-07-31", "2027-10-30", "from 31 Oct 2027 until 30 Jan 2028"),
        ("2027-02-22", "2027-03-07", "from 8 Mar 2027 until 21 Mar 2027"),  # The clocks change.
        ("", "2027-06-30", "from 1 Jul 2027 until 30 Jun 2028"),
        ("2027-01-01", "9000-12-31", "from 1 Jan 9001"),
    ],
)
def test_a_renewal_runs_as_long_as_the_old_deal(first, last, renewed):
    old = period(first, last)
    assert show_period(Period(old.end, end_after_as_long(old, old.end, ZONE)), ZONE) == renewed


@pytest.mark.parametrize(
    ("dates", "carried"),
    [
        ([("", "")], ["always"]),
        ([("2027-06-01", "")], ["always"]),
        ([("2027-01-01", "2027-12-31")], ["always"]),
        ([("2027-06-01", "2027-06-30")], []),
        ([("2027-12-01", "2028-01-31")], ["until 31 Jan 2028"]),
        ([("", "2027-12-31"), ("2028-01-01", "")], ["always"]),
        ([("", "2027-12-31"), ("2028-03-01", "")], ["until 29 Feb 2028", "from 1 Mar 2028"]),
    ],
)
def test_dated_terms_go_on_if_they_lasted_as_long_as_the_deal(dates, carried):
    terms = [Term("BOLT", period(*each)) for each in dates]
    old, new = period("2027-01-01", "2027-12-31"), period("2028-01-01", "2028-12-31")
    found = carried_over(terms, old, new, lambda term: term.subject)
    assert [show_period(own, ZONE) for _, own in found] == carried
