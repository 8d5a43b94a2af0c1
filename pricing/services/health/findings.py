"""Findings with the place where they were found, and storing them."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from catalog.numbers import counted, plain
from contracts.audiences import show_audience
from contracts.dates import show_period, write_moment
from contracts.models import Contract, Store
from contracts.periods import Period
from pricing import models
from pricing.engine.health.findings import Finding, digest
from pricing.engine.health.price_groups import Reached
from pricing.services.data.database import among, batches, db_moment, insert_rows


class Ref(NamedTuple):
    """A list, store, contract or rule, by id and by code. One that a draft has yet to create has no id."""

    id: int | None
    code: str


class FindingPlace(NamedTuple):
    """Where a finding was made: in a list, in a rule, or in its first shopper's store and contract."""

    price_list: Ref | None = None
    store: Ref | None = None
    contract: Ref | None = None
    rule: Ref | None = None


class PlacedFinding(NamedTuple):
    """A finding with its place, its product and the shoppers who meet it."""

    finding: Finding
    place: FindingPlace
    product_id: int | None = None
    shoppers: Reached | None = None
    """None for a fault of a list or a rule."""
    amounts: str = ""
    """Stands for the prices that it is about, where its message does not hold them all."""
    waiting: bool = False
    """Whether shoppers will meet it only after the next recalculation."""

    @property
    def key(self) -> str:
        """Stands for its cause. It stays the same when amounts, dates or the shoppers who meet it change."""
        finding, place = self.finding, self.place
        scope = ("shoppers",) if self.shoppers else (finding.market, finding.audience)
        return digest(
            *(finding.kind, finding.sku, finding.currency, finding.unit, finding.cause, *scope),
            *(number is not None and plain(number) for number in (finding.min, finding.max)),
            *(ref and ref.code for ref in (place.price_list, place.rule)),
        )

    @property
    def fingerprint(self) -> str:
        """Changes when the prices that it is about do."""
        return digest(self.amounts or self.finding.message)

    def as_json(self, at: datetime) -> dict[str, Any]:
        """The finding as `check_prices --json` gives it, from a check at `at`."""
        finding, shoppers = self.finding, self.shoppers
        period = Period(None if finding.period.start == at else finding.period.start, finding.period.end)
        place = {name.removeprefix("price_"): ref.code for name, ref in self.place._asdict().items() if ref}
        others = len(shoppers.audiences[1:]) if shoppers else 0
        context = [
            *(f"{name} {code}" for name, code in place.items()),
            finding.currency,
            finding.market and f"market {finding.market}",
            finding.audience and show_audience(finding.audience),
            f"and {counted(others, 'more shopper')}" if others else "",
            show_period(period) if any(period) else "",
            "after the next recalculation" if self.waiting else "",
        ]
        subject, where = f"{finding.sku}: " if finding.sku else "", ", ".join(filter(None, context))
        return {
            "kind": finding.kind,
            "severity": finding.severity,
            "message": f"{subject}{finding.message}" + (f" ({where})" if where else ""),
            "sku": finding.sku or None,
            "min": None if finding.min is None else plain(finding.min),
            "max": None if finding.max is None else plain(finding.max),
            "from": write_moment(period.start),
            "until": write_moment(period.end, end=True),
            **{name: getattr(finding, name) or None for name in ("currency", "unit", "market", "audience")},
            **place,
            "key": self.key,
            "shopper_count": len(shoppers.audiences) if shoppers else 0,
            "shoppers": list(shoppers.audiences[: models.ShopperSet.NAMED]) if shoppers else [],
            "waiting": self.waiting,
        }


_COLUMNS = [
    *(f"{name}_id" for name in (*FindingPlace._fields, "product", "shoppers")),
    *("kind", "severity", "message", "min_quantity", "max_quantity", "valid_from", "valid_until"),
    *("currency", "unit", "market", "audience", "key", "fingerprint", "waiting"),
]


def insert_findings(found: Iterable[PlacedFinding], *, at: datetime) -> None:
    """Store findings from a check at `at`. One that already held then is stored with no start."""
    for batch in batches(found):
        sets = _shopper_sets(list({each.shoppers: None for each in batch if each.shoppers}))
        insert_rows(models.Finding, _COLUMNS, (_row(each, sets.get(each.shoppers), at) for each in batch))


def _shopper_sets(wanted: Sequence[Reached]) -> dict[Reached | None, int]:
    """The id of the stored set for each of these. Those that no other finding has yet are stored."""
    if not wanted:
        return {}
    stores, contracts = (dict(model.objects.values_list("code", "pk")) for model in (Store, Contract))
    ids: dict[Reached | None, int] = {}
    for batch in batches(wanted, 100):
        rows = [
            models.ShopperSet.of(
                each.audiences,
                [stores[code] for code in each.stores if code in stores],
                [contracts[code] for code in each.contracts if code in contracts],
            )
            for each in batch
        ]
        stored = models.ShopperSet.objects.filter(digest__in=among(row.digest for row in rows))
        models.ShopperSet.objects.bulk_create(rows, ignore_conflicts=True)
        by_digest = dict(stored.values_list("digest", "pk"))
        ids |= {each: by_digest[row.digest] for each, row in zip(batch, rows, strict=True)}
    return ids


def _row(placed: PlacedFinding, shoppers_id: int | None, at: datetime) -> tuple[object, ...]:
    finding = placed.finding
    start, end = finding.period
    return (
        *(ref and ref.id for ref in placed.place),
        *(placed.product_id, shoppers_id),
        *(finding.kind.value, finding.severity.value, finding.message, finding.min, finding.max),
        *(db_moment(None if start == at else start), db_moment(end)),
        *(finding.currency, finding.unit, finding.market, finding.audience),
        *(placed.key, placed.fingerprint, placed.waiting),
    )
