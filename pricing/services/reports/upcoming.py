"""What starts or ends soon. The work is bounded, however many offers there are."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet
from django.utils.timezone import get_default_timezone, localdate

from contracts.models import Contract
from pricing import models
from pricing.services.data.database import db_moment

DAYS = 30
MOST_COUNTED = 1000
"""Of one list's offers on one day."""


class OfferCount(NamedTuple):
    """How many of a list's offers start, or end, on one day."""

    price_list: models.PriceList
    offers: int
    """Over `MOST_COUNTED`, it means only that there are more than that."""


Subject = OfferCount | models.ScheduleWindow | Contract | models.ContractRule | models.Rate


class Event(NamedTuple):
    """Something that starts or ends soon."""

    day: date
    """The first day of what starts, or the last day of what ends."""
    ends: bool
    subject: Subject


def offer_events(*, now: datetime, most: int, without: Collection[int] = ()) -> Iterator[Event]:
    """For active lists, how many offers start and how many end on each day: the first `most` of either.

    The lists whose ids are in `without` are left out.
    """
    edges = _day_bounds(now)
    found = [(ends, *row) for ends in (False, True) for row in _offer_counts(edges, ends, most, without)]
    lists = models.PriceList.objects.in_bulk(pk for _, _, pk, _ in found)
    for ends, day, pk, count in found:
        yield Event(localdate(now) + timedelta(days=day), ends, OfferCount(lists[pk], count))


def dated_events(rows: QuerySet[Any], *, now: datetime, most: int) -> Iterator[Event]:
    """The first `most` starts and the first `most` ends of things that have a period."""
    last = _day_bounds(now)[-1]
    for row in rows.filter(valid_from__gt=now, valid_from__lt=last).order_by("valid_from")[:most]:
        yield Event(localdate(row.valid_from), False, row)
    for row in rows.filter(valid_until__gt=now, valid_until__lte=last).order_by("valid_until")[:most]:
        yield Event(localdate(row.valid_until - timedelta.resolution), True, row)


def _day_bounds(now: datetime) -> list[datetime]:
    """Now, then each midnight up to the end of the last day."""
    days = (localdate(now) + timedelta(days=ahead) for ahead in range(1, DAYS + 2))
    return [now, *(datetime.combine(day, time.min, get_default_timezone()) for day in days)]


def _offer_counts(
    edges: list[datetime], ends: bool, most: int, without: Collection[int]
) -> list[tuple[int, int, int]]:
    """Day, list and count. A GROUP BY would read every offer of an import that takes effect soon."""
    column, after, before = ("valid_until", ">", "<=") if ends else ("valid_from", ">=", "<")
    offers, lists = models.Offer._meta.db_table, models.PriceList._meta.db_table

    def between(low: str, high: str) -> str:
        period = f"o.{column} {after} {low} AND o.{column} {before} {high}"
        return f"FROM {offers} o WHERE o.price_list_id = l.id AND {period}"

    days = " UNION ALL ".join(f"SELECT {day}, %s, %s" for day in range(len(edges) - 1))
    left_out = ",".join(f"{pk:d}" for pk in (0, *without))
    # Ordering by the indexed column keeps the planner on that index.
    that_day = f"{between('d.low', 'd.high')} ORDER BY o.{column}"
    sql = f"""
        WITH d (day, low, high) AS ({days}),
        busy AS MATERIALIZED (
            SELECT l.id FROM {lists} l
            WHERE l.active AND l.id NOT IN ({left_out})
            AND (SELECT 1 {between("%s", "%s")} ORDER BY o.{column} LIMIT 1) = 1
        ),
        soonest AS MATERIALIZED (
            SELECT d.day, d.low, d.high, l.id FROM d, busy l
            WHERE (SELECT 1 {that_day} LIMIT 1) = 1
            ORDER BY d.day, l.id LIMIT %s
        )
        SELECT d.day, l.id, (SELECT COUNT(*) FROM (SELECT 1 {that_day} LIMIT %s) capped)
        FROM soonest d JOIN {lists} l ON l.id = d.id
    """
    moments = [db_moment(edge) for edge in edges]
    bounds = [moment for pair in pairwise(moments) for moment in pair]
    with connection.cursor() as cursor:
        cursor.execute(sql, [*bounds, moments[0], moments[-1], most, MOST_COUNTED + 1])
        return list(cursor.fetchall())
