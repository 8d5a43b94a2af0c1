"""The faults of a contract that show without pricing anything."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from contracts.periods import Period
from pricing.engine.contracts import (
    CatalogFilter,
    Contract,
    contract_in_force,
    rule_periods,
    turning_points,
)
from pricing.engine.health.findings import Finding, FindingKind, Severity
from pricing.engine.health.rule_checks import Known
from pricing.engine.products import Item


def check_contract(lineage: Sequence[Contract], span: Period, known: Known) -> list[Finding]:
    """The faults within `span` of the first contract of `lineage`, which inherits from the rest."""
    gaps = (each.period for each in rule_periods(lineage, span) if each.is_gap)
    owner = next((each for each in lineage if each.rules), lineage[0])
    no_rule = Finding(FindingKind.RULE_GAP, "No price rule is in force.", Severity.ERROR, cause=owner.code)
    return [*(no_rule._replace(period=period) for period in gaps), *_widenings(lineage, span, known)]


def _widenings(lineage: Sequence[Contract], span: Period, known: Known) -> Iterator[Finding]:
    """A finding for each base whose end takes away the catalog filter that held its heir's terms in."""
    if lineage[0].filter or not any(each.filter for each in lineage):
        return
    periods = span.split(turning_points(lineage))
    states = [(period, contract_in_force(lineage, period.some_moment)) for period in periods]
    for (_, before), (period, after) in pairwise(states):
        base = next((each for each in before.chain if each.filter), None)
        if (
            base
            and base.filter
            and base not in after.chain
            and (after.rule or after.from_combined)
            and _lets_more_in(after.filter, base.filter, known)
        ):
            message = (
                f"Its base “{base}” ends, and with it the catalog filter. "
                "Its terms then hold for products that they leave out until then."
            )
            yield Finding(
                FindingKind.SCOPE_WIDENS, message, period=Period(period.start, span.end), cause=base.code
            )


def _lets_more_in(new: CatalogFilter | None, old: CatalogFilter, known: Known) -> bool:
    """Whether `new` includes a product or a category that `old` does not."""
    if new is None:
        return True
    skus = new.include_skus | new.exclude_skus | old.include_skus | old.exclude_skus
    items = [
        Item("", ()),
        *(Item("", (), categories=path) for path in known.categories.values()),
        *(item for sku in skus for item in known.families.get(sku, ())),
    ]
    return any(new.includes(item) and not old.includes(item) for item in items)
