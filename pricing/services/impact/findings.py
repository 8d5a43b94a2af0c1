"""The findings that a change set opens and closes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime

from contracts.periods import Period
from pricing.engine.health.findings import FindingKind, Severity
from pricing.services.health.findings import PlacedFinding
from pricing.services.impact.naming import Naming
from pricing.services.impact.records import Examples, FindingJson, Summary, TableWriter


class FindingTally:
    """Compares the findings of two versions of the shop, a product at a time.

    A finding is opened if its cause is new, or holds at a time or for a shopper that it did not. Only the
    `audiences` that both versions have count for that: a new account does not open all the old gaps again.
    """

    def __init__(self, summary: Summary, audiences: Collection[str], at: datetime, naming: Naming) -> None:
        self._summary, self._audiences, self._at = summary, frozenset(audiences), at
        self._naming = naming
        self._tables = {"opens": TableWriter(), "closes": TableWriter()}

    def add(
        self,
        before: Sequence[PlacedFinding],
        after: Sequence[PlacedFinding],
        *,
        is_new: bool = False,
        loses_prices: bool = False,
    ) -> None:
        """Add the findings of one product, or those that are about none."""
        opened, closed = list(self._only_in(after, before)), list(self._only_in(before, after))
        is_no_worse = is_new or (not loses_prices and any(_is_error(each) for each in closed))
        for found in opened:
            shown = self._keep(found, "opens", self._summary.opens)
            is_blocker = _is_error(found) and not (is_no_worse and found.finding.sku)
            is_risk = is_blocker or found.finding.kind == FindingKind.BELOW_COST
            if is_risk and not any(self._narrows(found, earlier) for earlier in closed):
                (self._summary.blockers if is_blocker else self._summary.under_cost).add(shown)
        for found in closed:
            self._keep(found, "closes", self._summary.closes)

    def note_unchecked(self, findings: Iterable[PlacedFinding]) -> None:
        """Keep what either version says that it could not check, since it was not compared either."""
        unchecked = (each for each in findings if each.finding.kind == FindingKind.UNCHECKED)
        self._summary.unchecked = list(dict.fromkeys(each.finding.message for each in unchecked))

    def finish(self) -> dict[str, bytes]:
        return {name: table.packed() for name, table in self._tables.items()}

    def _keep(
        self, found: PlacedFinding, table: str, by_kind: dict[str, Examples[FindingJson]]
    ) -> FindingJson:
        """The table, which programs read, has the finding with codes. The summary has it with names."""
        shown = found.as_json(self._at)
        self._tables[table].add(shown)
        shown["message"] = self._naming.finding(found, self._at) or shown["message"]
        by_kind.setdefault(found.finding.kind.value, Examples[FindingJson]()).add(shown)
        return shown

    def _only_in(
        self, these: Sequence[PlacedFinding], those: Sequence[PlacedFinding]
    ) -> Iterator[PlacedFinding]:
        by_key = defaultdict(list)
        for each in those if these else ():
            by_key[each.key].append(each)
        return (each for each in these if not any(self._covers(other, each) for other in by_key[each.key]))

    def _narrows(self, found: PlacedFinding, earlier: PlacedFinding) -> bool:
        """Whether a finding is an earlier one, for only some of its quantities."""
        new, old = found.finding, earlier.finding
        if (new.kind, new.unit, new.currency) != (old.kind, old.unit, old.currency):
            return False
        if new.min is None or old.min is None or found.place.price_list != earlier.place.price_list:
            return False
        ends_in_time = old.max is None or (new.max is not None and new.max <= old.max)
        return old.min <= new.min and ends_in_time and self._covers(earlier, found)

    def _covers(self, wide: PlacedFinding, narrow: PlacedFinding) -> bool:
        """Whether one finding holds whenever, and for all whom, another does."""
        period = narrow.finding.period.shared_with(Period(self._at))
        if period and period.shared_with(wide.finding.period) != period:
            return False
        if wide.shoppers is None or narrow.shoppers is None or wide.shoppers == narrow.shoppers:
            return True
        others = self._audiences.intersection(narrow.shoppers.audiences).difference(wide.shoppers.audiences)
        return not others and set(narrow.shoppers.stores) <= set(wide.shoppers.stores)


def _is_error(found: PlacedFinding) -> bool:
    return found.finding.severity == Severity.ERROR
