"""From what is affected to what events say: the SKUs, accounts and customers, in pieces of a bounded size."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import product
from math import ceil, prod

from django.db.models import Exists, OuterRef, Q

from contracts.currencies import DEFAULT_CURRENCY
from contracts.models import Contract, Store
from pricing import models
from pricing.models import Section
from pricing.services.data.database import among, batches
from pricing.services.feed.affected import EVERYONE, Affected, Products, by_list, refs
from pricing.services.feed.events import Names
from pricing.services.feed.products import skus_of, united
from pricing.services.feed.shoppers import MOST_SHOPPERS, ShopperFinder, Shoppers

EVENT_SIZE = 1_000
"""The most SKUs in an event, and likewise the most accounts and customers, and the most stores."""
MOST_EVENTS = 200
"""About the most for one change or date. Where it would take more, each names more than it must."""

Skus = frozenset[str] | None


def name(affected: Iterable[Affected]) -> list[Names]:
    """What the events must say. The same shop gives the same answer, in the same order."""
    products = _by_shoppers(set(affected))
    skus = skus_of({each for each in products.values() if each})
    prices = _simplified({who: skus[each] if each else None for who, each in products.items()})
    if sum(map(_event_count, prices)) > MOST_EVENTS:
        prices = [(Shoppers(), _all_of(skus for _, skus in prices))]
    pieces = (piece for who, skus in prices for piece in _pieces(who, skus))
    return sorted(pieces, key=Names.model_dump_json)


def _by_shoppers(affected: set[Affected]) -> dict[Shoppers, Products | None]:
    converted = _converted({each.rate for each in affected if each.rate})
    affected = {each for each in affected if not each.rate}.union(converted)
    finder = ShopperFinder(start for each in affected for start in (each.through, each.among))
    by_route = defaultdict(list)
    for each in affected:
        by_route[each.through, each.among, each.currency].append(each.products)
    found: dict[Shoppers, list[Products | None]] = defaultdict(list)
    for (through, limit, currency), products in by_route.items():
        for who in finder.shoppers(through, limit):
            found[who._replace(currency=currency)] += products
    if len(found) > MOST_EVENTS // 2:
        named = [who for who in found if who.members]
        products = [each for who in named for each in found.pop(who)]
        if named:
            found[_together(named)] += products
    return {who: None if None in own else united(filter(None, own)) for who, own in found.items()}


def _converted(rates: Collection[tuple[str, str]]) -> Iterator[Affected]:
    """The prices that these rates convert, either way: from a store's currency, or in a list."""
    if not rates:
        return
    directions = {pair for one, other in rates for pair in ((one, other), (other, one))}
    stores = defaultdict(list)
    for code, currency in Store.objects.values_list("code", "currency"):
        stores[currency].append(code)
    sellers = {currency: refs(Section.STORES, *codes) for currency, codes in stores.items()}
    sellers = sellers or {DEFAULT_CURRENCY: frozenset([EVERYONE])}
    offered = _converting_lists({base for base, _ in directions})
    for base, currency in directions:
        if base in sellers:
            yield Affected(through=sellers[base], currency=currency)
        for code in offered[base]:
            # A price that is converted into a store's currency may be converted again, into any other.
            yield by_list(code)._replace(currency=None if currency in sellers else currency)


def _converting_lists(currencies: Collection[str]) -> dict[str, set[str]]:
    """For each currency, the lists that convert and in which quotes may find offers in it."""
    is_net = Exists(Contract.objects.filter(net_prices=OuterRef("pk")))
    lists = models.PriceList.objects.filter(Q(convert=True) | is_net)
    is_stale = Exists(models.StalePrices.objects.filter(price_list=OuterRef("pk")))
    unknown = set(lists.filter(is_stale | ~Q(provider="")).values_list("code", flat=True))
    found = {currency: set(unknown) for currency in currencies}
    offers = models.Offer.objects.filter(price_list__in=lists, currency__in=among(currencies))
    for code, currency in offers.order_by().values_list("price_list__code", "currency").distinct():
        found[currency].add(code)
    return found


def _simplified(prices: dict[Shoppers, Skus]) -> list[tuple[Shoppers, Skus]]:
    """Without what is said for everyone anyway, and with the members who have the same products joined."""
    if (for_everyone := prices.pop(Shoppers(), frozenset())) is None:
        return [(Shoppers(), None)]
    found: list[tuple[Shoppers, Skus]] = [(Shoppers(), for_everyone)]
    alike = defaultdict(list)
    for who, skus in prices.items():
        own = skus and skus - for_everyone
        if who.members:
            alike[own, who.currency].append(who)
        else:
            found.append((who, own))
    found += ((_together(many)._replace(currency=currency), skus) for (skus, currency), many in alike.items())
    return [(who, skus) for who, skus in found if skus is None or skus]


def _together(many: Iterable[Shoppers]) -> Shoppers:
    members = frozenset().union(*(who.members for who in many))
    return Shoppers(members=members) if len(members) <= MOST_SHOPPERS else Shoppers()


def _all_of(many: Iterable[Skus]) -> Skus:
    sets = list(many)
    return None if None in sets else frozenset().union(*filter(None, sets))


def _event_count(prices: tuple[Shoppers, Skus]) -> int:
    who, skus = prices
    return prod(ceil(len(names) / EVENT_SIZE) for names in (skus, who.members) if names)


def _pieces(who: Shoppers, skus: Skus) -> Iterator[Names]:
    sku_pieces = list(batches(sorted(skus or ()), EVENT_SIZE))
    member_pieces = list(batches(sorted(who.members), EVENT_SIZE))
    for some_skus, members in product(sku_pieces or [[]], member_pieces or [[]]):
        yield Names(
            skus=some_skus or None,
            everyone=not members,
            accounts=[code for section, code in members if section == Section.ACCOUNTS],
            customers=[code for section, code in members if section == Section.CUSTOMERS],
            stores=sorted(who.stores) if 0 < len(who.stores) <= EVENT_SIZE else None,
            currencies=[who.currency] if who.currency else None,
        )
