"""Trying a deal that need not be saved: what each of its rows comes to, by the pricer that charges."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from catalog.models import Product, category_paths
from contracts.periods import Period
from pricing.engine.contracts import Contract
from pricing.engine.editing.edits import Edit, replace_offers
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quote.pricer import Price, Pricer
from pricing.engine.shop import PriceList, Shopper, Store
from pricing.engine.terms import ContractDiscount, NetPrices
from pricing.services.data.database import among, snapshot
from pricing.services.data.entries import ContractEntry, DiscountEntry
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS, E, ObjectTable, StoredEntry
from pricing.services.data.price_books import Assortment, PriceBook, load_price_books
from pricing.services.data.shoppers import Buyers
from pricing.services.data.versions import Differences, ListEdits, ShopVersion
from pricing.services.deals.drafting import Deal, FreeCodes, stored_net_prices, with_own_list

CANDIDATES = 25
"""How many products are tried as the example of a discount on a category, or on everything."""
_STAND_IN = "\nstand-in"
"""The group that tries a deal which is for nobody. No real code holds a line break."""


class NetPrice(NamedTuple):
    """One row of a deal's net prices."""

    item: Item
    offer: Offer

    @property
    def period(self) -> Period:
        return self.offer.period


class RowTrial(NamedTuple):
    """What one row comes to, at its first quantity and on its first day from now on."""

    pricer: Pricer
    quantity: Decimal
    price: Price
    before_terms: Decimal | None
    """The price that the deal's discounts come off."""
    without_deal: Decimal | None
    """What the shopper would pay if there were no such deal."""
    decides: bool
    """Whether the price comes from this row."""


class UnsavedShop(ShopVersion):
    """The shop with one deal as it is given, and some `others` of the stored contracts changed."""

    when = " with this deal"

    def __init__(self, deal: Deal, others: Sequence[ContractEntry] = ()) -> None:
        self._changed: dict[ObjectTable[Any], Differences[Any]] = defaultdict(dict)
        price_list = deal.like
        if not deal.contract.net_prices and deal.net_prices:
            deal, price_list = with_own_list(deal, FreeCodes(PRICE_LISTS))
        if price_list:
            self._changed[PRICE_LISTS][price_list.code] = StoredEntry(None, price_list)
        self._changed[CONTRACTS] = {each.code: StoredEntry(None, each) for each in (deal.contract, *others)}
        self.deal = deal

    def other_contracts(self, audiences: Collection[str]) -> Iterable[str]:
        return [self.deal.contract.code]

    def list_edits(self, lists: Collection[PriceList], items: Collection[Item]) -> dict[str, ListEdits]:
        code, wanted = self.deal.contract.net_prices, self.deal.net_prices
        own = next((each for each in lists if each.code == code), None)
        if own is None or wanted is None:
            return {}
        stored = stored_net_prices([own.code])[own.code]
        edits: dict[str, list[Edit]] = {
            sku: replace_offers(item, stored.get(sku, {}), wanted.get(sku, ()))
            for item in items
            for sku in (item.sku, item.parent)
            if sku
        }
        return {own.code: ListEdits(own.tier_mode, edits)}

    def _differences(self, table: ObjectTable[E], keys: set[str] | None) -> Differences[E]:
        return {key: each for key, each in self._changed[table].items() if keys is None or key in keys}


class DealTrial:
    """A deal's rows, priced in one store for the first account or group that it is for.

    Their other contracts count too, as they do in the shop. An inactive deal is tried as if it were active.
    """

    def __init__(
        self,
        deal: Deal,
        rows: Sequence[NetPrice],
        *,
        replaced: Sequence[ContractEntry],
        store: Store,
        now: datetime,
    ) -> None:
        """`rows` are its net prices, and `replaced` the contracts that end to make way, as they will be."""
        groups = deal.contract.groups if deal.contract.audiences else [_STAND_IN]
        self.contract = contract = deal.contract.model_copy(update={"active": True, "groups": groups})
        self.now = now
        with snapshot():
            audience = min(contract.audiences)
            guest = Shopper(store, now, store.currency, store.market)
            self.shopper = Buyers([audience]).shopper(guest, audience)
            self._examples = example_products(contract.discounts, {each.item.sku for each in rows})
            skus = {sku for own in self._examples.values() for sku in own} | {each.item.sku for each in rows}
            terms: list[DiscountEntry | NetPrice] = [*contract.discounts, *rows]
            shoppers = list(dict.fromkeys(map(self._shopper_of, terms))) or [self.shopper]
            self._books = _with_costs(
                _books(shoppers, skus, UnsavedShop(deal._replace(contract=contract), replaced))
            )
            inactive = contract.model_copy(update={"active": False, "net_prices": None})
            self._books_without = _books(shoppers, skus, UnsavedShop(Deal(inactive)))

    def of_discount(self, discount: DiscountEntry) -> RowTrial | None:
        """A discount on its product, or on an example that it decides; None if it has no product."""
        shopper, own = (
            self._shopper_of(discount),
            ContractDiscount(self.contract.code, discount.as_discount()),
        )
        tried = []
        for sku in self._examples[discount.sku, discount.category]:
            if pricer := self._books[shopper].pricer(sku):
                quantity = pricer.sales_unit.round_up(discount.min_quantity or Decimal(0))
                price = pricer.price(quantity)
                decides = price.amount is not None and price.term == own and price.contract == own.contract
                tried.append(self._tried(pricer, quantity, price, decides))
                if decides:
                    return tried[-1]
        return min(tried, key=lambda each: each.price.amount is None, default=None)

    def of_net_price(self, row: NetPrice) -> RowTrial | None:
        """A net price, in its own unit and currency; None if its product is no longer sold so."""
        pricer = self._books[self._shopper_of(row)].pricer(row.item.sku, row.offer.unit)
        if pricer is None:
            return None
        quantity = pricer.sales_unit.round_up(row.offer.min_quantity)
        price = pricer.price(quantity)
        return self._tried(pricer, quantity, price, self._gives(row, price))

    def first_dearer(self, row: NetPrice, tried: RowTrial) -> tuple[Decimal, Decimal] | None:
        """The first quantity that a net price makes dearer, and its price without the deal."""
        plain = self._plain(tried.pricer)
        for tier in plain.table if plain else ():
            quantity = max(tier.min, tried.quantity)
            if tier.price is None or tier.price >= row.offer.price or not tier.covers(quantity):
                continue
            if self._gives(row, tried.pricer.price(quantity)):
                return quantity, tier.price
        return None

    def rivals(self) -> list[Contract]:
        """The shopper's other contracts that run in this store at some time when the deal does."""
        context = next(iter(self._books.values())).context
        ahead = self.contract.period.shared_with(Period(self.now, None))
        return [
            each
            for each in context.shop.entitled(context.shopper)
            if each.code not in (self.contract.code, self.contract.base)
            and each.active
            and ahead
            and each.period.shared_with(ahead)
        ]

    def _shopper_of(self, row: DiscountEntry | NetPrice) -> Shopper:
        """Who tries a row: the deal's shopper, at the moment nearest to now at which the row holds."""
        start, end = self.contract.period.shared_with(row.period) or self.contract.period
        at = max(self.now, start or self.now)
        shopper = replace(self.shopper, at=min(at, end - timedelta(microseconds=1)) if end else at)
        if isinstance(row, NetPrice):
            return replace(shopper, currency=row.offer.currency, market=row.offer.market or shopper.market)
        return shopper

    def _gives(self, row: NetPrice, price: Price) -> bool:
        is_own = isinstance(price.term, NetPrices) and price.term.contract == self.contract.code
        return is_own and any(source.offer == row.offer for source in price.sources)

    def _plain(self, pricer: Pricer) -> Pricer | None:
        """The same pricer, without the deal."""
        return self._books_without[pricer.context.shopper].pricer(pricer.item.sku, pricer.sales_unit.code)

    def _tried(self, pricer: Pricer, quantity: Decimal, price: Price, decides: bool) -> RowTrial:
        own = (each for each in pricer.contracts or () if each.contract.code == self.contract.code)
        before = next((pricer.before_terms(each, quantity) for each in own), None)
        plain = self._plain(pricer)
        return RowTrial(
            pricer, quantity, price, before, plain.price(quantity).amount if plain else None, decides
        )


def _books(shoppers: Sequence[Shopper], skus: Collection[str], shop: UnsavedShop) -> dict[Shopper, PriceBook]:
    books = load_price_books(shoppers, skus, version=shop)
    return dict(zip(shoppers, books, strict=True))


def _with_costs(books: Mapping[Shopper, PriceBook]) -> dict[Shopper, PriceBook]:
    """The books of one load, with the costs of their products too."""
    first = next(iter(books.values()))
    shop = first.context.shop
    if shop.cost_list is None:
        return dict(books)
    costs = Assortment.load(first.items.values(), [shop.lists[shop.cost_list]])
    return {
        shopper: replace(
            book,
            offers_by_list=costs.optimized
            | costs.provided(book.context, [shop.cost_list])
            | book.offers_by_list,
        )
        for shopper, book in books.items()
    }


def example_products(
    discounts: Sequence[DiscountEntry], net_skus: Collection[str]
) -> Mapping[tuple[str | None, str | None], list[str]]:
    """By a discount's SKU and category, the products that may show it. Those of other rows come last."""
    skus = {each.sku for each in discounts if each.sku}
    categories = {each.category for each in discounts if each.category}
    found: dict[tuple[str | None, str | None], list[str]] = {(sku, None): [sku] for sku in skus}
    paths = category_paths()
    for category in {each.category for each in discounts if not each.sku}:
        # A category belongs to the row that mentions the nearest of its ancestors.
        nearest = {
            pk: next((code for code in path if code in categories), None) for pk, path in paths.items()
        }
        ids = [pk for pk, code in nearest.items() if code == category]
        own = Q(category__in=ids) | (Q() if category else Q(category=None, parent=None))
        free = Product.objects.filter(own).exclude(sku__in=among({*skus, *net_skus, ""}))
        others = Product.objects.under([category]) if category else Product.objects.all()
        found[None, category] = _first_skus(free) or _first_skus(others)
    return found


def _first_skus(products: QuerySet[Product]) -> list[str]:
    return list(products.order_by("pk").values_list("sku", flat=True)[:CANDIDATES])
