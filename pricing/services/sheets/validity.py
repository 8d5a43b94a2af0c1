"""How long a sheet's prices hold, as far as the dates that are known today can tell."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import cache

from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.pricer import Pricer
from pricing.engine.rules.steps import conditions
from pricing.engine.terms import terms_for
from pricing.services.sheets.sheet import PriceSheet, SheetProduct


class Validity:
    """Finds the first moment at which a date changes or ends the prices of the products that it is shown.

    A date only makes a moment worth trying. The product is then priced at that moment, so one that moves
    none of its prices, such as the start of a dearer offer, does not count.
    """

    def __init__(self, sheet: PriceSheet) -> None:
        self.until: datetime | None = None
        """None while no date is known to move a price."""
        self._context = context = sheet.context
        self._now = context.shopper.at
        self._context_at = cache(self._later_context)
        self._purchase = replace(context.shopper.purchase(), currency=None)
        self._currencies = {context.shopper.currency, context.shopper.store.currency}
        self._contracts = context.contracts()
        self._lists = [context.shop.lists[code] for code in context.lists()]
        self._shared = self._to_come(self._shared_dates())
        self._schedules = {
            each.code: self._to_come(end for period in each.schedule for end in period)
            for each in self._lists
        }
        self._has_dated_discounts = any(
            self._to_come(discount.period) for each in self._contracts for discount in each.discounts
        )
        self._rates: dict[frozenset[str], set[datetime]] = defaultdict(set)
        for rate in context.shop.rates:
            if dates := self._to_come(rate.period):
                self._rates[frozenset((rate.base, rate.currency))] |= dates

    def note(self, product: SheetProduct) -> None:
        for moment in sorted(self._shared | self._own_dates(product.units[0].pricer)):
            if self.until and moment >= self.until:
                return
            if any(self._differs(prices.pricer, moment) for prices in product.units):
                self.until = moment
                return

    def _shared_dates(self) -> Iterator[datetime | None]:
        """Those that may move any product: of contracts, of their rules, and of providers' lists."""
        for contract in self._contracts:
            yield from contract.period
            yield from (end for dated in contract.rules for end in dated.period)
        for rule in self._context.rules():
            yield from (
                end for when in conditions(rule.steps) for end in when.period(self._context.shop.zone)
            )
        yield from (
            end for each in self._lists if each.provider for period in each.schedule for end in period
        )

    def _own_dates(self, pricer: Pricer) -> set[datetime]:
        """Those of a product's offers, of the lists that hold it, of its discounts and of its rates."""
        item, dates = pricer.item, set[datetime | None]()
        skus = (item.sku, item.parent) if item.parent else (item.sku,)
        currencies = set(self._currencies)
        for (code, schedule), currency, sku in itertools.product(
            self._schedules.items(), self._currencies, skus
        ):
            if found := pricer.lookup.held(code, currency).get(sku):
                dates |= schedule
                for offer in found.offers:
                    currencies.add(offer.currency)
                    if (offer.valid_from or offer.valid_until) and not self._purchase.mismatch(offer):
                        dates.update(offer.period)
        if self._has_dated_discounts:
            dates.update(*(each.discount.period for each in terms_for(self._contracts, item).discounts))
        if self._rates:
            dates.update(*(own for pair, own in self._rates.items() if pair <= currencies))
        return self._to_come(dates)

    def _differs(self, pricer: Pricer, moment: datetime) -> bool:
        """Whether a tier table is another one at `moment`, or cannot be known then."""
        context = self._context_at(moment)
        unasked = (each for each in self._lists if each.provider and not each.runs_at(self._now))
        if not context.may_use_named_contract or any(each.runs_at(moment) for each in unasked):
            return True
        later = Pricer(context, pricer.lookup.offers_by_list, pricer.item, pricer.sales_unit)
        return [tier[:3] for tier in later.table] != [tier[:3] for tier in pricer.table]

    def _later_context(self, moment: datetime) -> ShopperContext:
        return ShopperContext(self._context.shop, replace(self._context.shopper, at=moment))

    def _to_come(self, dates: Iterable[datetime | None]) -> set[datetime]:
        return {each for each in dates if each and each > self._now}
