"""The findings in brief, for the dashboard: the errors that block a purchase, and how many of each kind."""

from collections import defaultdict
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import Case, Count, DateTimeField, F, QuerySet, When

from pricing import models
from pricing.engine.health.findings import Severity
from pricing.services.data.database import among
from pricing.services.data.filters import not_over_at

READ = 1000
"""How many of the most urgent errors are grouped. The others are only counted."""
_SAME = ("kind", "min_quantity", "max_quantity", "unit", "currency")


class Blocker(NamedTuple):
    """One cause of errors, in a product and its variants or else in a contract."""

    finding: models.Finding
    """The error that is shown for them all: the one that comes soonest and lasts longest."""
    audiences: list[str]
    """All whom they reach."""
    more_products: int
    """The other variants of the product that have it too."""


class Blockers(NamedTuple):
    problems: list[Blocker]
    problem_count: int | None
    """None where there are too many errors to tell."""
    error_count: int


class KindCount(NamedTuple):
    severity: str
    kind: str
    findings: int


def count_kinds(findings: QuerySet[models.Finding]) -> list[KindCount]:
    """How many of `findings` there are of each kind: the errors, then the commonest."""
    counts = findings.order_by().values_list("severity", "kind").annotate(Count("pk"))
    return sorted(map(KindCount._make, counts), key=lambda each: (each.severity, -each.findings, each.kind))


def find_blockers(*, now: datetime, most: int) -> Blockers:
    """The `most` urgent blockers: first those that hold now, and of them, those of a whole contract."""
    errors = models.Finding.objects.filter(not_over_at(now), severity=Severity.ERROR)
    opens = Case(When(valid_from__gt=now, then="valid_from"), output_field=DateTimeField())
    urgency = (
        "waiting",
        opens.asc(nulls_first=True),
        F("product").asc(nulls_first=True),
        F("valid_until").desc(nulls_first=True),
        "pk",
    )
    rows = list(
        models.Finding.objects.filter(pk__in=errors.order_by(*urgency).values("pk")[:READ])
        .order_by(*urgency)
        .values_list("pk", "product", "shoppers", "product__parent", "key", *_SAME)
    )
    causes: dict[tuple[Any, ...], list[tuple[int, int | None, int | None]]] = defaultdict(list)
    for pk, product, shoppers, parent, key, *same in rows:
        causes[(parent or product, *same) if product else (key,)].append((pk, product, shoppers))
    shown = [list(zip(*own, strict=True)) for own in list(causes.values())[:most]]
    findings = models.Finding.objects.select_related("product__parent", "store", "contract")
    firsts = findings.in_bulk(ids[0] for ids, _, _ in shown)
    sets = models.ShopperSet.objects.filter(pk__in=among({pk or 0 for _, _, own in shown for pk in own}))
    audiences = dict(sets.values_list("pk", "audiences")) if shown else {}
    problems = [
        Blocker(
            firsts[ids[0]],
            list(dict.fromkeys(chain.from_iterable(audiences.get(pk, ()) for pk in dict.fromkeys(own)))),
            len(set(products)) - 1,
        )
        for ids, products, own in shown
        if ids[0] in firsts
    ]
    if len(rows) < READ:
        return Blockers(problems, len(causes), len(rows))
    return Blockers(problems, None, errors.count())
