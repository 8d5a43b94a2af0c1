"""Shoppers and findings in the words of a change set's effect, which uses names and not codes."""

from datetime import datetime

from catalog.numbers import counted
from contracts.audiences import BUILT_IN_PRICE_TYPES, Audience
from contracts.dates import show_period
from contracts.periods import Period
from pricing.engine.health.roster import Roster
from pricing.services.data.codes import find_names
from pricing.services.health.findings import PlacedFinding
from pricing.services.impact.records import ShopperName


class Naming:
    """The present names of a roster's shoppers and stores. One that a draft adds goes by its code."""

    def __init__(self, roster: Roster) -> None:
        stores = {("store", spell.store) for spell in roster.spells if spell.store}
        contracts = {("contract", spell.contract) for spell in roster.spells if spell.contract}
        audiences = map(Audience.parse, {spell.audience for spell in roster.spells})
        self._has_many_stores = len(stores) > 1
        self._names = find_names(
            [*stores, *contracts, *(each for each in audiences if each.kind in BUILT_IN_PRICE_TYPES)]
        )

    def shopper(self, shopper: ShopperName) -> str:
        """“guests”, or “account Acme in US site under contract Spring”."""
        store, audience, contract = shopper
        kind, code = Audience.parse(audience)
        who = f"{kind} {self._name(kind, code)}" if audience else "guests"
        where = f" in {self._name('store', store)}" if store and self._has_many_stores else ""
        return who + where + (f" under contract {self._name('contract', contract)}" if contract else "")

    def finding(self, found: PlacedFinding, at: datetime) -> str | None:
        """“SAW: No price for 5–9. (account Acme and 2 more shoppers, USD, from 1 Jul 2030)”.

        None for a fault of a list, a rule or a whole contract, whose own message names that.
        """
        finding, store = found.finding, found.place.store
        if not (finding.sku and found.shoppers and found.shoppers.audiences):
            return None
        first, *others = found.shoppers.audiences
        who = self.shopper(ShopperName(store.code if store else None, first, None))
        period = Period(None if finding.period.start == at else finding.period.start, finding.period.end)
        context = [
            f"{who} and {counted(len(others), 'more shopper')}" if others else who,
            finding.currency,
            finding.market and f"market {finding.market}",
            show_period(period) if any(period) else "",
            "after the next recalculation" if found.waiting else "",
        ]
        return f"{finding.sku}: {finding.message} ({', '.join(filter(None, context))})"

    def _name(self, kind: str, code: str) -> str:
        return self._names.get(kind, {}).get(code, code)
