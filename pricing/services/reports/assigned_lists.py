"""The lists that a shopper has in each store, level by level, laid out for reading."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from pricing.engine import shop
from pricing.engine.assignments import Combining, Level
from pricing.services.data.codes import find_names
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers


class ShownList(NamedTuple):
    price_list: shop.PriceList
    merge: bool
    running: bool


class LevelLists(NamedTuple):
    """The lists at one level: account, group, store or system."""

    level: Level
    owner: str | None
    """The name of the account or the group."""
    entries: tuple[ShownList, ...] = ()
    for_one_store: bool = False
    stops: bool = False
    reached: bool = True


class ShopperLists(NamedTuple):
    """A shopper's lists in order of priority, in the stores where they are the same."""

    stores: list[shop.Store]
    levels: tuple[LevelLists, ...]
    contracts: tuple[str, ...]
    """The names of the running contracts, which decide whether these lists are used."""
    by_lowest_price: bool


def lists_of(*, at: datetime, audience: str | None = None, store: str | None = None) -> list[ShopperLists]:
    """The lists of `audience`, or of a guest, in one store or in all."""
    shoppers = Shoppers()
    stores = [shoppers.store(store)] if store else list(shoppers.stores.values()) or [shop.Store()]
    first = shoppers.find(at=at, store=stores[0].code, audience=audience)
    everywhere = [replace(first, store=each, currency=each.currency) for each in stores]
    found = load_shop(everywhere)
    codes = {Level.ACCOUNT: first.account, Level.GROUP: first.group}
    names = find_names((level, code) for level, code in codes.items() if code)
    owners = {level: code and names[level].get(code) for level, code in codes.items()}
    alike: dict[tuple[tuple[LevelLists, ...], tuple[str, ...]], list[shop.Store]] = defaultdict(list)
    for shopper in everywhere:
        alike[_levels(found, shopper, owners), _contracts(found, shopper)].append(shopper.store)
    return [ShopperLists(own, *key, found.combining == Combining.LOWEST) for key, own in alike.items()]


def _levels(
    found: shop.Shop, shopper: shop.Shopper, owners: dict[Level, str | None]
) -> tuple[LevelLists, ...]:
    assignments = {each.level: each for each in found.levels(shopper)}
    levels, reached = [], True
    for level in Level:
        if level in owners and not owners[level]:
            continue
        own = LevelLists(level, owners.get(level), reached=reached)
        if assignment := assignments.get(level):
            lists = [(found.lists[link.price_list], link.merge) for link in assignment.lists]
            reached = assignment.fallback or level == Level.SYSTEM
            own = own._replace(
                entries=tuple(ShownList(each, merge, each.runs_at(shopper.at)) for each, merge in lists),
                for_one_store=level in owners and assignment.store is not None,
                stops=not reached,
            )
        levels.append(own)
    return tuple(levels)


def _contracts(found: shop.Shop, shopper: shop.Shopper) -> tuple[str, ...]:
    own = [each for each in found.entitled(shopper) if each.runs_at(shopper.at)]
    default = [found.contracts[code] for code in shopper.store.default_contracts[:1]]
    return tuple(dict.fromkeys(map(str, own + default)))
