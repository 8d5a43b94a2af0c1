"""What a process keeps of the shop from one quote to the next.

All of it belongs to one revision, and each quote first asks the database which revision it is at. So a quote
whose shopper and products have been seen takes that one query, and none can give a stale price. Nothing
that depends on the time is kept, and no provider's answer.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db import connection

from pricing.engine.contracts import Contract
from pricing.engine.offers import OffersByList, ProductOffers
from pricing.engine.products import Item
from pricing.engine.quote.context import ShopperContext
from pricing.engine.rules.steps import Rule
from pricing.engine.shop import PriceList, Shop, Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import load_optimized_offers, products_of_short_lists, skus_by_id
from pricing.services.data.price_books import Assortment, PriceBook, allowed_context
from pricing.services.data.products import Catalog
from pricing.services.data.revision import Revision, read_revision
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers

MOST_SHOPPERS = 5_000
MOST_OFFERS = 200_000
"""With more than either, a process starts afresh. A product counts as an offer, as does a lack of offers."""

ShopperCodes = tuple[tuple[str, str | None], ...]
"""The arguments of `Shoppers.find`, apart from the moment."""


class KeptShopper(NamedTuple):
    """A shopper, with as much of the shop as they can meet at any time."""

    shopper: Shopper
    shop: Shop
    lists: list[PriceList]
    """The stored ones that may have a say."""


class QuoteCache:
    """The shoppers, products and optimized prices that have been read at one revision.

    Threads share it. Nothing in it is ever changed or removed, so at worst two read the same thing.
    """

    def __init__(self, revision: Revision) -> None:
        self.revision = revision
        self._finder = Shoppers()
        self._shoppers: dict[ShopperCodes, KeptShopper] = {}
        self._contracts: dict[str, Contract] = {}
        self._rules: dict[str, Rule] = {}
        self._items: dict[str, Item] = {}
        self._offers: dict[tuple[str, int], ProductOffers | None] = {}
        """By list code and product id."""
        self._members: dict[str, frozenset[int] | None] = {}
        """The products of each short list, such as an account's, which is then not asked about the rest."""
        self._size = 0

    @property
    def is_full(self) -> bool:
        return len(self._shoppers) > MOST_SHOPPERS or self._size > MOST_OFFERS

    def has(self, codes: ShopperCodes, skus: Collection[str]) -> bool:
        """Whether a quote needs nothing more to be read."""
        if codes not in self._shoppers or any(sku not in self._items for sku in skus):
            return False
        return not self._unread(self._shoppers[codes].lists, skus_by_id(self._items[sku] for sku in skus))

    def read(self, codes: ShopperCodes, skus: Collection[str], at: datetime) -> None:
        """Read what a quote still needs. The database must be in a snapshot at this revision."""
        if codes not in self._shoppers:
            self._shoppers[codes] = self._read_shopper(self._finder.find(at=at, **dict(codes)))
        if new := [sku for sku in skus if sku not in self._items]:
            self._items |= self._catalog.by_sku(new)
            self._size += len(new)
        lists = self._shoppers[codes].lists
        family = skus_by_id(self._items[sku] for sku in skus if sku in self._items)
        if unread := self._unread(lists, family):
            unread_lists = {code for code, _ in unread}
            found = load_optimized_offers(
                (each for each in lists if each.code in unread_lists), {pk: family[pk] for _, pk in unread}
            )
            offers = {(code, pk): found[code].get(family[pk]) for code, pk in unread}
            self._offers |= offers
            self._size += sum(len(own.offers) if own else 1 for own in offers.values())

    def price_book(self, codes: ShopperCodes, skus: Collection[str], at: datetime) -> PriceBook:
        """The book of a shopper and products that have been read. This waits for providers."""
        shopper, shop, lists = self._shoppers[codes]
        items = {sku: self._items[sku] for sku in skus if sku in self._items}
        family = skus_by_id(items.values()).items()
        optimized: OffersByList = {
            each.code: {sku: own for pk, sku in family if (own := self._offers.get((each.code, pk)))}
            for each in lists
        }
        return Assortment(items, optimized, {}).price_book(allowed_context(shop, replace(shopper, at=at)))

    @cached_property
    def _catalog(self) -> Catalog:
        return Catalog()

    def _read_shopper(self, shopper: Shopper) -> KeptShopper:
        shop = self._shared(load_shop([shopper]))
        lists = [shop.lists[code] for code in ShopperContext(shop, shopper).quoted_lists()]
        stored = [each for each in lists if not each.provider]
        members = products_of_short_lists([each for each in stored if each.code not in self._members])
        self._members |= members
        self._size += sum(len(own or ()) for own in members.values())
        return KeptShopper(shopper, shop, stored)

    def _shared(self, shop: Shop) -> Shop:
        """`shop`, sharing its contracts and rules with other shoppers, since they may be large."""
        contracts = {
            code: replace(self._contracts.setdefault(code, own), accounts=own.accounts)
            for code, own in shop.contracts.items()
        }
        rules = {code: self._rules.setdefault(code, own) for code, own in shop.rules.items()}
        return replace(shop, contracts=contracts, rules=rules)

    def _unread(self, lists: list[PriceList], family: Mapping[int, str]) -> list[tuple[str, int]]:
        """The pairs of a list's code and a product's id that may have offers, and have not been read."""
        return [
            (each.code, pk)
            for each in lists
            for members in [self._members[each.code]]
            for pk in family
            if (members is None or pk in members) and (each.code, pk) not in self._offers
        ]


_cache = QuoteCache(frozenset())


def current_price_book(skus: Collection[str], *, at: datetime, **codes: str | None) -> PriceBook:
    """The book of the shopper whom `codes` describe, as for `Shoppers.find`, in the shop as it is now."""
    key = tuple(codes.items())
    cache = _cache
    if connection.in_atomic_block:
        # The caller's own writes may be rolled back, and others' may show from one query to the next.
        cache = QuoteCache(frozenset())
        cache.read(key, skus, at)
    elif not cache.has(key, skus) or cache.revision != read_revision():
        with snapshot():
            cache = _cache_at(read_revision())
            cache.read(key, skus, at)
    return cache.price_book(key, skus, at)


def _cache_at(revision: Revision) -> QuoteCache:
    """The process's cache, which is begun afresh if it is full or at another revision."""
    global _cache
    cache = _cache
    if cache.revision != revision or cache.is_full or not revision:
        cache = QuoteCache(revision)
        if revision:
            _cache = cache
    return cache
