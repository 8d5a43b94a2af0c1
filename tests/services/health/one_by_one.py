"""The slow way to check a shop: every shopper is priced at every quantity and moment, with nothing shared.

A fault is its kind, SKU, unit, currency and quantity. It is paired with each thing that says who meets it.
"""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

from catalog.models import Product
from contracts.dates import read_moment
from contracts.models import Account, Customer, CustomerGroup
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import Lookup
from pricing.engine.quote.pricer import Pricer
from pricing.engine.quote.tier_table import shown_table
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Buyers, Shoppers
from tests.services.health.random_shops import DAYS

QUANTITIES = {"each": (1, 5, 10, 15, 20), "box": (1, 2, 3, 4)}
"""Every quantity at which a random shop's prices can change."""
KINDS = (
    "gap",
    "unpriced",
    "price_rises",
    "hidden_breaks",
    "free",
    "below_cost",
    "low_margin",
    "above_public",
)


class OneByOne:
    def __init__(self, now):
        self.moments = [now, *(read_moment(day) + timedelta(days=after) for day in DAYS for after in (0, 1))]
        self.shop, self.items = load_shop(), Catalog().read(Product.objects.all())
        self.offers = Assortment.load(self.items, self.shop.lists.values()).optimized
        self.audiences = [
            "",
            *(f"group:{each.code}" for each in CustomerGroup.objects.all()),
            *(f"account:{each.code}" for each in Account.objects.all()),
            *(f"customer:{each.username}" for each in Customer.objects.all()),
        ]
        self.buyers = Buyers(self.audiences)
        self.prices = {}
        """What each shopper who names no contract pays for a SKU and unit, at each of the quantities."""
        self.met = set()
        """Pairs of a fault and a store, contract, moment or audience that meets it."""
        self.finder = Shoppers()
        for store in self.finder.stores.values():
            places = product(
                {store.currency, *store.currencies}, {store.market, *store.markets}, self.moments
            )
            for currency, market, at in places:
                guest = self.finder.find(at=at, store=store.code, currency=currency, market=market)
                for audience in self.audiences:
                    self._visit(guest, audience)

    def stand_in(self, audience):
        """Whom a customer is counted with."""
        shopper = self.buyers.shopper(self.finder.find(at=self.moments[0], store="us"), audience)
        return (
            f"account:{shopper.account}"
            if shopper.account
            else f"group:{shopper.group}"
            if shopper.group
            else ""
        )

    def _visit(self, guest, audience):
        shopper = self.buyers.shopper(guest, audience)
        for contract in (None, *self._nameable(shopper)):
            context = ShopperContext(self.shop, replace(shopper, contract=contract))
            for item in self.items:
                for unit in item.sales_units:
                    pricer = Pricer(context, self.offers, item, unit)
                    prices = {number: pricer.charge(Decimal(number)) for number in QUANTITIES[unit.code]}
                    where = (guest.store.code, guest.currency, guest.market, guest.at, item.sku, unit.code)
                    if contract is None:
                        self.prices[audience, *where] = [price.amount for price in prices.values()]
                    public = self.prices["", *where] if contract is None else [None] * len(prices)
                    own = [each.contract.code for each in pricer.contracts or ()]
                    who = {("store", guest.store.code), ("at", guest.at), ("audience", audience)}
                    who |= {("contract", own[0])} if len(own) == 1 else set()
                    for kind, number in self._faults(pricer, prices, public):
                        self.met.update(
                            ((kind, item.sku, unit.code, guest.currency, number), each) for each in who
                        )

    def _nameable(self, shopper):
        """The running contracts of one who has several at some time, or for a guest those that nobody has."""
        contracts = self.shop.contracts.values()
        if shopper.audiences == {""}:
            taken = {each.base for each in contracts} | {
                s.default_contract for s in self.finder.stores.values()
            }
            own = [each for each in contracts if not each.audiences and each.code not in taken]
        else:
            pairs = combinations(self.shop.entitled(shopper), 2)
            own = {each for pair in pairs if pair[0].period.shared_with(pair[1].period) for each in pair}
        return [each.code for each in own if each.runs_at(shopper.at)]

    def _faults(self, pricer, prices, public):
        if all(price.error == "no_price" for price in prices.values()):
            if not any(item.parent == pricer.item.sku for item in self.items):
                yield "unpriced", None
        elif any(price.amount is not None for price in prices.values()):
            if shown_table(pricer).hidden:
                yield "hidden_breaks", None
            before = None
            for (number, price), guests in zip(prices.items(), public, strict=True):
                yield from (
                    (kind, number) for kind in self._price_faults(pricer, number, price, before, guests)
                )
                before = before if price.amount is None else price.amount

    def _price_faults(self, pricer, number, price, before, guests):
        amount = price.amount
        if amount is None:
            yield "gap"
            return
        if before is not None and amount > before:
            yield "price_rises"
        if guests is not None and amount > guests:
            yield "above_public"
        if amount == 0 and any(source.offer.price for source in price.sources):
            yield "free"
        if cost := self._cost(pricer, Decimal(number)):
            if amount < cost.value and amount < cost.rounded(pricer.currency):
                yield "below_cost"
            elif self.shop.min_margin and 100 * (Fraction(amount) - cost.value) < Fraction(
                self.shop.min_margin * amount
            ):
                yield "low_margin"

    def _cost(self, pricer, quantity):
        lists = self.shop.lists | {"costs": replace(self.shop.lists["costs"], convert=True)}
        context = ShopperContext(replace(self.shop, lists=lists), pricer.context.shopper)
        source = Lookup(context, self.offers, pricer.item, pricer.sales_unit, pricer.currency).winner(
            "costs", quantity
        )
        return source and source.as_exact_price()


def as_met(findings, moments):
    """Findings in the shape of `OneByOne.met`."""
    met = set()
    for placed in findings:
        finding, shoppers = placed.finding, placed.shoppers
        if not (shoppers and finding.kind in KINDS):
            continue
        if finding.min is None or finding.kind == "price_rises":
            numbers = [finding.min]
        else:
            numbers = [
                each for each in QUANTITIES[finding.unit] if finding.min <= each <= (finding.max or each)
            ]
        who = [
            *(("store", code) for code in shoppers.stores),
            *(("contract", code) for code in shoppers.contracts),
            *(("at", at) for at in moments if finding.period.covers(at)),
            *(("audience", audience) for audience in shoppers.audiences),
        ]
        faults = [(finding.kind, finding.sku, finding.unit, finding.currency, number) for number in numbers]
        met.update(product(faults, who))
    return met
