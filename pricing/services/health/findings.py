"""Findings with the place where they were found, and storing them."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from pricing import models
from pricing.engine.health.findings import Finding
from pricing.services.data.database import batches, db_moment, insert_rows


class Ref(NamedTuple):
    """A list, store, contract or rule, by id and by code."""

    id: int
    code: str


class FindingPlace(NamedTuple):
    """Where a finding was made: in a list, in a rule, or in a store and perhaps a contract."""

    price_list: Ref | None = None
    store: Ref | None = None
    contract: Ref | None = None
    rule: Ref | None = None


class PlacedFinding(NamedTuple):
    """A finding with its place and its product."""

    finding: Finding
    place: FindingPlace
    product_id: int | None = None


_COLUMNS = [
    *(f"{name}_id" for name in (*FindingPlace._fields, "product")),
    *("kind", "severity", "message", "min_quantity", "max_quantity", "valid_from", "valid_until"),
    *("currency", "unit", "market", "audience"),
]


def insert_findings(found: Iterable[PlacedFinding], *, at: datetime) -> None:
    """Store findings from a check at `at`. One that already held then is stored with no start."""
    for batch in batches(found):
        insert_rows(models.Finding, _COLUMNS, (_row(*each, at) for each in batch))


def _row(finding: Finding, place: FindingPlace, product_id: int | None, at: datetime) -> tuple[object, ...]:
    start, end = finding.period
    return (
        *(ref and ref.id for ref in place),
        product_id,
        *(finding.kind.value, finding.severity.value, finding.message, finding.min, finding.max),
        *(db_moment(None if start == at else start), db_moment(end)),
        *(finding.currency, finding.unit, finding.market, finding.audience),
    )
