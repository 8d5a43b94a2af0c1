"""A shop made of the engine's values, with no database. The fixture `shop` gives a new one.

    shop.price_list("standard", "1-99:599", "200:499")
    shop.assign("standard")
    assert shop.price(150) == "quantity_gap"
    assert shop.table() == ["1-99:599.00", "200:499.00"]

Amounts and dates are given as text. Other keyword arguments are fields of the engine's value of that name.
"""

from dataclasses import replace
from decimal import Decimal
from zoneinfo import ZoneInfo

from catalog.numbers import plain
from contracts.periods import Period, show_period, to_moment
from pricing.engine.assignments import AssignedList, Assignment, Combining, Level
from pricing.engine.contracts import CatalogFilter, Contract, DatedRule, Discount
from pricing.engine.health.list_checks import check_offers
from pricing.engine.health.price_groups import ShopPrices
from pricing.engine.health.roster import Buyer, Clientele, Roster
from pricing.engine.health.shopper_checks import ProductCheck
from pricing.engine.money import line_total, write_amount
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.optimizer import DefaultOptimizer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.engine.quote.cart import CartLine, price_cart
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.explanation import explain
from pricing.engine.quote.pricer import Pricer
from pricing.engine.quote.tier_table import shown_table
from pricing.engine.rules.steps import Rule
from pricing.engine.shop import PriceList, Rate, Shop, Shopper, Store
from tests.tiers import read_tier, write_range, write_tier

ZONE = ZoneInfo("America/New_York")
TODAY = "2030-01-01"
DECIMALS = {"kg": 3, "lb": 3}
"""Any other unit is counted in whole numbers."""


def period(start=None, until=None):
    """A date as `until` includes that whole day."""
    return Period(to_moment(start or "", ZONE), to_moment(until or "", ZONE, end=True))


def write_findings(findings):
    """Each finding as a line of text, which ends with its period unless that is all the time from today."""
    lines = []
    for f in findings:
        lasting = f.period.covers(period(TODAY).start) and not f.period.end
        when = "" if lasting else show_period(f.period, ZONE)
        lines.append(
            " ".join(filter(None, [f.severity, f.kind, f.sku, f.market, f.audience, f.message, when]))
        )
    return lines


def met_by(shop, stores, buyers, at, item, offers_by_list):
    """The findings of one product for a guest and for `buyers`, which are by audience."""
    clientele = Clientele(shop, stores, {"": Buyer(), **buyers}, at)
    held = (own for by_sku in offers_by_list.values() for own in by_sku.values() if own)
    prices = ShopPrices(
        clientele, Roster([clientele]), {each.audience for own in held for each in own.offers}
    )
    product = prices.of_batch(offers_by_list, None)(item, prices.everyone)
    return [each.finding for each in ProductCheck(product).findings()]


class ShopBuilder:
    """It starts with the store `us`, the product `P` and nothing else. Giving a code again replaces it."""

    def __init__(self):
        self._shop = Shop(zone=ZONE)
        self._stores, self._items, self._offers = {}, {}, {}
        self.store("us")
        self.product("P")

    # Setting up

    def settings(self, combining="priority", **fields):
        self._shop = replace(self._shop, combining=Combining(combining), **fields)

    def store(self, code, asset_store=None, **fields):
        self._stores[code] = Store(code, asset_store=asset_store and self._stores[asset_store], **fields)

    def product(self, sku, units=("each",), min_order=None, increment=None, sizes=None, **fields):
        """A variant inherits only offers here: give it its own `units`, `sizes`, `categories` and `pool`."""
        first, *others = units
        sizes = {unit: Decimal(size) for unit, size in (sizes or {}).items()}
        sales_units = (
            make_sales_unit(first, DECIMALS.get(first, 0), _number(min_order), _number(increment)),
            *(make_sales_unit(unit, DECIMALS.get(unit, 0), size=sizes.get(unit)) for unit in others),
        )
        self._items[sku] = Item(sku, sales_units, **fields)

    def price_list(self, code, *tiers, tier_mode="lowest", **fields):
        """A list that offers `P` at these tiers."""
        self._shop.lists[code] = PriceList(code, tier_mode=TierMode(tier_mode), **fields)
        self._offers[code] = {}
        self.offer(code, *tiers)

    def offer(self, price_list, *tiers, sku="P", start=None, until=None, **fields):
        """Adds offers to a list, by default in the product's default unit."""
        valid_from, valid_until = period(start, until)
        fields = {"unit": self._items[sku].sales_unit().code, **fields}
        for low, high, price in map(read_tier, tiers):
            self._offers[price_list].setdefault(sku, []).append(
                Offer(
                    price=Decimal(price),
                    min_quantity=Decimal(low),
                    max_quantity=_number(high),
                    valid_from=valid_from,
                    valid_until=valid_until,
                    **fields,
                )
            )

    def assign(self, *lists, unmerged=(), account=None, group=None, store=None, fallback=True):
        """Assigns lists, the highest first, by default to everyone. Those in `unmerged` do not merge."""
        level = Level("account" if account else "group" if group else "store" if store else "system")
        links = tuple(AssignedList(code, code not in unmerged, level) for code in lists)
        key = (level, account or group, store)
        self._shop.assignments[key] = Assignment(*key, fallback, links)

    def sell(self, *tiers, **fields):
        """Everyone gets just the list `l`, which offers `P` at these tiers."""
        self.price_list("l", *tiers, **fields)
        self.assign("l")

    def sell_by(self, *steps):
        """The store `us` prices everything by a rule of these steps."""
        self.rule("main", *steps)
        self.contract("default", "main")
        self._stores["us"] = replace(self._stores["us"], default_contract="default")

    def rule(self, code, *steps):
        """The steps are as in a setup file. tests/steps.py has short ways to write them."""
        self._shop.rules[code] = Rule(code=code, steps=steps)

    def constant(self, code, value=None, **by_currency):
        values = {"": value, **by_currency}
        self._shop.constants[code] = {currency: Decimal(own) for currency, own in values.items() if own}

    def contract(self, code, *rules, accounts=(), groups=(), filter=None, **fields):
        """Each rule is its code, or its code and its period. `filter` is a dict of the filter's fields."""
        self._shop.contracts[code] = Contract(
            code,
            rules=tuple(DatedRule(rule) if isinstance(rule, str) else DatedRule(*rule) for rule in rules),
            accounts=frozenset(accounts),
            groups=frozenset(groups),
            filter=filter and CatalogFilter(**{field: frozenset(codes) for field, codes in filter.items()}),
            **fields,
        )

    def discount(self, contract, percent, min_quantity=0, start=None, until=None, **mention):
        """Adds a discount to a contract, off a `sku`, a `category` or everything."""
        own = self._shop.contracts[contract]
        added = Discount(
            Decimal(percent), min_quantity=Decimal(min_quantity), period=period(start, until), **mention
        )
        self._shop.contracts[contract] = replace(own, discounts=(*own.discounts, added))

    def rate(self, currency, rate, base="USD", start=None, until=None):
        added = Rate(base, currency, Decimal(rate), period(start, until))
        self._shop = replace(self._shop, rates=[*self._shop.rates, added])

    # Asking. Each takes the arguments of `pricer`; by default it is about `P`, for a guest in `us`, today.

    def price(self, quantity=1, sku="P", **asked):
        """The unit price, or else the error."""
        pricer = self.pricer(sku, **asked)
        charged = pricer.charge(Decimal(quantity))
        return charged.error.value if charged.error else write_amount(charged.amount, pricer.currency)

    def total(self, quantity, sku="P", **asked):
        pricer, quantity = self.pricer(sku, **asked), Decimal(quantity)
        return str(line_total(pricer.charge(quantity).amount, quantity, pricer.currency))

    def charge(self, quantity=1, sku="P", **asked):
        """The price with its contract, or the reason that there is none."""
        return self.pricer(sku, **asked).charge(Decimal(quantity))

    def cart(self, *lines, **shopper):
        """For lines such as "12 P" or "4 box P": each price or error, as "11.00 at 20" if it is pooled."""
        cart = []
        for quantity, *unit, sku in map(str.split, lines):
            cart.append(CartLine(self.pricer(sku, *unit, **shopper), Decimal(quantity)))
        answers = []
        for line, (price, pooled) in zip(cart, price_cart(cart), strict=True):
            text = price.error.value if price.error else write_amount(price.amount, line.pricer.currency)
            answers.append(f"{text} at {plain(pooled)}" if pooled else text)
        return answers

    def explain(self, quantity=1, sku="P", pooled=None, **asked):
        return explain(self.pricer(sku, **asked), Decimal(quantity), self._entered(), _number(pooled))

    def table(self, sku="P", **asked):
        """The tier table that is shown, as ["1-99:599.00", "200:499.00"]."""
        pricer = self.pricer(sku, **asked)
        rows = [row for row in shown_table(pricer).rows if row.price is not None]
        return [write_tier(*_ends(row), write_amount(row.price, pricer.currency)) for row in rows]

    def gaps(self, sku="P", **asked):
        """The quantities with no price, as ["100-199", "501"], where the last is “501 or more”."""
        return [write_range(*_ends(row)) for row in shown_table(self.pricer(sku, **asked)).rows if row.is_gap]

    def hidden_breaks(self, sku="P", **asked):
        return [plain(row.min) for row in shown_table(self.pricer(sku, **asked)).hidden]

    def pricer(self, sku="P", unit=None, **shopper):
        """It reads the optimized prices, as a quote does."""
        item, context = self._items[sku], ShopperContext(self._shop, self.shopper(**shopper))
        return Pricer(context, self._optimized(), item, item.sales_unit(unit))

    def shopper(self, store="us", at=TODAY, **fields):
        own = self._stores[store]
        return Shopper(own, to_moment(at, ZONE), **{"currency": own.currency, "market": own.market, **fields})

    # Checking, from today on

    def list_findings(self, price_list="l", sku="P"):
        offers = self._entered()[price_list][sku]
        return write_findings(check_offers(self._items[sku], offers, period(TODAY).start, ZONE))

    def shopper_findings(self, sku="P", **buyers):
        """What a guest meets, and each of `buyers`: `acme=Buyer(account="acme")` is named “acme”."""
        stores, at = self._stores.values(), period(TODAY).start
        return write_findings(met_by(self._shop, stores, buyers, at, self._items[sku], self._optimized()))

    def _entered(self):
        return self._by_list(lambda offers, tier_mode: offers)

    def _optimized(self):
        return self._by_list(DefaultOptimizer().optimize)

    def _by_list(self, prepare):
        by_list = {}
        for code, by_sku in self._offers.items():
            mode = self._shop.lists[code].tier_mode
            by_list[code] = {sku: ProductOffers(mode, prepare(own, mode)) for sku, own in by_sku.items()}
        return by_list


def _number(text):
    return None if text is None else Decimal(text)


def _ends(row):
    return plain(row.min), row.max and plain(row.max)
