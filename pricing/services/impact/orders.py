"""Pricing the stored past orders without a change and with it, for its effect on revenue and margin."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.db.models import Count, Max, Sum

from catalog.models import Category
from catalog.numbers import EXACT, MAX_DECIMALS
from contracts.audiences import ACCOUNT, CUSTOMER, Audience
from contracts.models import Account
from pricing import models
from pricing.engine.margins import unit_cost
from pricing.engine.money import line_total, round_half_up
from pricing.engine.quote.cart import CartLine, price_cart
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import Shopper, Store
from pricing.services.data.database import BATCH
from pricing.services.data.shoppers import Buyers
from pricing.services.health.reach import Reach
from pricing.services.health.survey import Survey, SurveyedProduct, side_by_side
from pricing.services.impact.records import SHOWN, Examples, OrdersRow, OrdersSummary, TableWriter, Takings

VIEW_ORDERS = "pricing.view_orderline"
LINES_AT_ONCE = 20_000
Products = Mapping[str, SurveyedProduct]


class Buying(NamedTuple):
    """Who placed an order, where and in which currency, as far as its file said."""

    account: str | None
    customer: str | None
    store: str | None
    currency: str

    @property
    def audience(self) -> str:
        kind, code = (CUSTOMER, self.customer) if self.customer else (ACCOUNT, self.account)
        return str(Audience(kind, code)) if code else ""


class Line(NamedTuple):
    sku: str
    unit: str
    quantity: Decimal


class Order(NamedTuple):
    buying: Buying
    lines: list[Line]


class Charge(NamedTuple):
    """A line's total, and what its goods cost if that is known."""

    revenue: Decimal
    cost: Decimal | None


def orders_mark() -> str | None:
    """A value that changes whenever past orders are loaded or deleted; None if there are none."""
    found = models.OrderLine.objects.aggregate(lines=Count("pk"), last=Max("pk"), ids=Sum("pk"))
    return "{lines}:{last}:{ids}".format(**found) if found["lines"] else None


class OrderReplay:
    """Prices every stored order as one cart, at the moment `at`, in two versions of the shop."""

    def __init__(
        self, before: Survey, after: Survey, *, at: datetime, edited: Collection[str] | None
    ) -> None:
        """If the versions differ only in the offers of the `edited` SKUs, other orders are priced once."""
        self._surveys, self._at, self._edited = (before, after), at, edited
        self._sums: dict[str, dict[tuple[str, str], _Sum]] = defaultdict(lambda: defaultdict(_Sum))
        """By `totals`, `accounts` and `categories`, then by code and currency."""
        self._left_out = {"lines_gaining": 0, "lines_losing": 0, "lines_unpriced": 0}

    def run(self, progress: Callable[[int, int], None]) -> tuple[OrdersSummary, dict[str, bytes]]:
        """The summary, and the tables of accounts and of categories."""
        done, total = 0, models.OrderLine.objects.count()
        for orders in _batches_of_orders():
            products = self._read({line.sku for order in orders for line in order.lines})
            audiences = {order.buying.audience for order in orders}
            buyers = [Buyers(audiences, survey.version) for survey in self._surveys]
            for buying, own in groupby(orders, lambda order: order.buying):
                tills = [
                    _Till(survey, self._shopper(survey, its_buyers, buying), its_products)
                    for survey, its_buyers, its_products in zip(self._surveys, buyers, products, strict=True)
                ]
                for order in own:
                    self._add(order.lines, *tills)
                    done += len(order.lines)
                    progress(done, total)
        return self._results()

    def _read(self, skus: set[str]) -> tuple[Products, Products]:
        pairs = list(side_by_side(self._surveys, Reach(skus=frozenset(skus))))
        return {old.item.sku: old for old, _ in pairs if old}, {new.item.sku: new for _, new in pairs if new}

    def _shopper(self, survey: Survey, buyers: Buyers, buying: Buying) -> Shopper | None:
        """None where the version lacks the store. An order with none is the first's that has its currency."""
        today = list(self._surveys[0].prices.clientele.stores.values())
        usual: Store = next((store for store in today if store.currency == buying.currency), today[0])
        first = next((store for store in today if store.code == buying.store), usual)
        stores = survey.prices.clientele.stores
        store = stores.get(first.code) if first.code else next(iter(stores.values()))
        if store is None:
            return None
        guest = Shopper(store, self._at, buying.currency or first.currency, store.market)
        return buyers.shopper(guest, buying.audience)

    def _add(self, lines: list[Line], before: "_Till", after: "_Till") -> None:
        items = [before.products[line.sku].item for line in lines]
        is_same = self._edited is not None and not any(
            item.sku in self._edited or item.parent in self._edited for item in items
        )
        charges = before.charge(lines)
        for item, old, new in zip(items, charges, charges if is_same else after.charge(lines), strict=True):
            if old is None or new is None:
                self._left_out["lines_losing" if old else "lines_gaining" if new else "lines_unpriced"] += 1
                continue
            assert before.shopper is not None
            account, category = before.shopper.account or "", next(iter(item.categories), "")
            for table, code in (("totals", ""), ("accounts", account), ("categories", category)):
                self._sums[table][code, before.shopper.currency].add(old, new)

    def _results(self) -> tuple[OrdersSummary, dict[str, bytes]]:
        totals = [
            own.row("", currency, currency) for (_, currency), own in sorted(self._sums["totals"].items())
        ]
        shares = {}
        for table, model in (("accounts", Account), ("categories", Category)):
            names = dict(model.objects.values_list("code", "name")) | {"": f"No {model._meta.verbose_name}"}
            sums = sorted(self._sums[table].items())
            rows = (own.row(code, names.get(code) or code, currency) for (code, currency), own in sums)
            shares[table] = sorted(rows, key=_weight, reverse=True)
        firsts = {
            table: Examples[OrdersRow](count=len(rows), first=rows[:SHOWN]) for table, rows in shares.items()
        }
        summary = OrdersSummary(at=self._at, totals=totals, **firsts, **self._left_out)
        return summary, {table: TableWriter(rows).packed() for table, rows in shares.items()}


class _Till:
    """Charges one shopper's carts in one version of the shop."""

    def __init__(self, survey: Survey, shopper: Shopper | None, products: Products) -> None:
        self.shopper, self.products = shopper, products
        self._context = context = shopper and ShopperContext(survey.shop, shopper)
        lists = {*context.lists(), survey.shop.cost_list} if context and survey.prices.provided else ()
        self._provided = [code for code in survey.prices.provided if code in lists]
        self._pricers: dict[tuple[str, str], Pricer | None] = {}

    def charge(self, lines: Sequence[Line]) -> list[Charge | None]:
        """None for a line with no price."""
        pricers = [self._pricer(line.sku, line.unit) for line in lines]
        cart = {at: CartLine(pricer, lines[at].quantity) for at, pricer in enumerate(pricers) if pricer}
        charges: list[Charge | None] = [None] * len(lines)
        for (at, (pricer, quantity)), priced in zip(
            cart.items(), price_cart(list(cart.values())), strict=True
        ):
            if (price := priced.price.amount) is not None:
                cost = unit_cost(pricer, quantity)
                goods = None if cost is None else EXACT.multiply(round_half_up(cost, MAX_DECIMALS), quantity)
                charges[at] = Charge(line_total(price, quantity, pricer.currency), goods)
        return charges

    def _pricer(self, sku: str, unit: str) -> Pricer | None:
        if (sku, unit) not in self._pricers:
            product, context, pricer = self.products.get(sku), self._context, None
            if product and context and (sales_unit := product.item.sales_unit(unit or None)):
                provided = {code: product.prices.ask(code, context.shopper) for code in self._provided}
                pricer = Pricer(context, product.prices.held | provided, product.item, sales_unit)
            self._pricers[sku, unit] = pricer
        return self._pricers[sku, unit]


@dataclass
class _Side:
    """The running total of some charges."""

    revenue: Decimal = Decimal(0)
    cost: Decimal | None = None
    costed_revenue: Decimal = Decimal(0)

    def add(self, charge: Charge) -> None:
        self.revenue += charge.revenue
        if charge.cost is not None:
            self.cost = EXACT.add(self.cost or 0, charge.cost)
            self.costed_revenue += charge.revenue

    def takings(self, currency: str) -> Takings:
        cost = None if self.cost is None else line_total(self.cost, Decimal(1), currency)
        return Takings(self.revenue, cost, self.costed_revenue)


class _Sum:
    """The running totals of some lines, before and after."""

    def __init__(self) -> None:
        self.lines, self.before, self.after = 0, _Side(), _Side()

    def add(self, old: Charge, new: Charge) -> None:
        self.lines += 1
        self.before.add(old)
        self.after.add(new)

    def row(self, code: str, name: str, currency: str) -> OrdersRow:
        return OrdersRow(
            code, name, currency, self.lines, self.before.takings(currency), self.after.takings(currency)
        )


def _weight(row: OrdersRow) -> tuple[Decimal, ...]:
    """Those that move most come first, and of those that do not move, the largest."""
    return abs(row.change), abs(row.profit_change or Decimal(0)), row.before.revenue


def _batches_of_orders() -> Iterator[list[Order]]:
    """Whole orders, with those of one buyer together."""
    who = ("account__code", "customer__username", "store__code", "currency")
    lines = models.OrderLine.objects.order_by(
        "account_id", "customer_id", "store_id", "currency", "order", "pk"
    )
    rows = lines.values_list(*who, "order", "pk", "product__sku", "unit", "quantity").iterator(BATCH)
    batch: list[Order] = []
    size = 0
    for (buying, _), own in groupby(rows, lambda row: (row[:4], row[4] or row[5])):
        batch.append(Order(Buying(*buying), [Line(*row[6:]) for row in own]))
        size += len(batch[-1].lines)
        if size >= LINES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
