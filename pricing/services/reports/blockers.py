"""The errors that block a purchase, for the dashboard. One that many contracts share is told once."""

from collections import defaultdict
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Case, DateTimeField, F, When

from pricing import models
from pricing.engine.health.findings import Severity
from pricing.services.data.filters import not_over_at

READ = 1000
"""How many of the most urgent errors are grouped. The others are only counted."""
NAMED = 3
_SAME = ("kind", "min_quantity", "max_quantity", "unit", "currency")


class Blocker(NamedTuple):
    """One cause of errors, with the contracts and stores that it reaches."""

    finding: models.Finding
    """The error that is shown for them all: the one that comes soonest and lasts longest."""
    places: list[models.Finding]
    """One for each of the first few contracts or stores."""
    more_places: int
    more_products: int
    """The other variants of the product that have it too."""


class Blockers(NamedTuple):
    problems: list[Blocker]
    problem_count: int | None
    """None where there are too many errors to tell."""
    error_count: int


def find_blockers(*, now: datetime, most: int) -> Blockers:
    """The `most` urgent blockers: first those that hold now, and of them, those of a whole contract."""
    errors = models.Finding.objects.filter(not_over_at(now), severity=Severity.ERROR)
    opens = Case(When(valid_from__gt=now, then="valid_from"), output_field=DateTimeField())
    urgency = (
        opens.asc(nulls_first=True),
        F("product").asc(nulls_first=True),
        F("valid_until").desc(nulls_first=True),
        "pk",
    )
    rows = list(
        models.Finding.objects.filter(pk__in=errors.order_by(*urgency).values("pk")[:READ])
        .order_by(*urgency)
        .values_list("pk", "product", "product__parent", "contract", "store", opens, "valid_until", *_SAME)
    )
    places: dict[tuple[Any, ...], dict[tuple[str, int], int]] = defaultdict(dict)
    products: dict[tuple[Any, ...], set[int]] = defaultdict(set)
    for pk, product, parent, contract, store, start, end, *same in rows:
        # Contracts meet one missing range in periods of their own, which does not make it several.
        key = (parent or product, *same) if product else (start, end, *same)
        places[key].setdefault(("contract", contract) if contract else ("store", store), pk)
        products[key].add(product)
    shown = {key: list(own.values()) for key, own in list(places.items())[:most]}
    findings = models.Finding.objects.select_related(
        "product__parent", "store", "contract", "shoppers"
    ).in_bulk(pk for ids in shown.values() for pk in ids[:NAMED])
    problems = [
        Blocker(named[0], named, max(len(ids), _place_count(named[0])) - len(named), len(products[key]) - 1)
        for key, ids in shown.items()
        if (named := [findings[pk] for pk in ids[:NAMED] if pk in findings])
    ]
    if len(rows) < READ:
        return Blockers(problems, len(places), len(rows))
    return Blockers(problems, None, errors.count())


def _place_count(finding: models.Finding) -> int:
    return len(finding.shoppers.contract_ids or finding.shoppers.store_ids) if finding.shoppers else 1
