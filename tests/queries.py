"""Measuring a page's or a quote's work without timing it."""

import re

from django.db import connection

_READ = re.compile(r"(?:DECLARE .*? FOR )?(\(*SELECT .*)", re.DOTALL)


def rows_given(statements):
    """How many rows the reads among some captured SQL statements give in all, when they are run again."""
    with connection.cursor() as cursor:
        return sum(len(cursor.execute(read[1]).fetchall()) for read in map(_READ.match, statements) if read)
