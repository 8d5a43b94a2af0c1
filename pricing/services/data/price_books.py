"""A price book: all that is needed to price some products for some shoppers, read in one go."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from pricing import models
from pricing.engine.amounts import Level
from pricing.engine.products import Item
from pricing.engine.quote.context import Visit
from pricing.engine.quote.explanation import Explanation, explain
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import Assignment, AssignmentKey, Link, Shop, Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import (
    ShelvesByList,
    drafted_shelves,
    entered_shelves,
    optimized_shelves,
    skus_by_id,
)
from pricing.services.data.products import load_items
from pricing.services.data.shop import load_shop
from pricing.services.errors import NotAllowed, NotFound
from pricing.services.providers import provided_shelves


@dataclass(frozen=True)
class Book:
    """One shopper's prices. Asking it takes no queries."""

    visit: Visit
    items: dict[str, Item]
    shelves: ShelvesByList
    entered: ShelvesByList

    def pricer(self, sku: str, unit: str | None = None) -> Pricer | None:
        """None for a product that is unknown or not sold in `unit`."""
        item = self.items.get(sku)
        ladder = item and item.ladder(unit)
        return Pricer(self.visit, self.shelves, item, ladder) if item and ladder else None

    def explain(self, pricer: Pricer, quantity: Decimal) -> Explanation:
        return explain(pricer, quantity, self.entered)


def open_books(
    shoppers: Sequence[Shopper],
    skus: Iterable[str],
    *,
    explained: bool = False,
    only_list: str | None = None,
    draft: models.ChangeSet | None = None,
) -> list[Book]:
    """A book for each shopper, all from one state of the database. Refuses a contract that one may not use.

    `explained` also reads the entered offers, so that explanations can name every loser.
    `only_list` prices from that list alone, as if it were running, whatever is assigned.
    `draft` prices as if that change set were applied and published.
    """
    with snapshot():
        shop = load_shop(shoppers, lists=[only_list] if only_list else [])
        if only_list:
            shop, shoppers = _alone(shop, only_list, shoppers)
        visits = [Visit(shop, shopper) for shopper in shoppers]
        for visit in visits:
            if not visit.may_use_named_contract:
                raise NotAllowed(
                    f"This shopper may not use the contract “{visit.shopper.contract}” here and now."
                )
        items = load_items(skus)
        ids = skus_by_id(items.values())
        lists = [shop.lists[code] for code in {code for visit in visits for code in visit.lists()}]
        shelves = optimized_shelves(lists, ids)
        entered = entered_shelves(lists, ids) if explained else {}
        for price_list in lists:
            if draft and draft.is_open and price_list.id == draft.price_list_id:
                for sku, (as_entered, optimized) in drafted_shelves(draft, price_list, ids).items():
                    entered.setdefault(price_list.code, {})[sku] = as_entered
                    shelves.setdefault(price_list.code, {})[sku] = optimized
    return [Book(visit, items, shelves | provided(visit, list(ids.values())), entered) for visit in visits]


def provided(visit: Visit, skus: Sequence[str]) -> ShelvesByList:
    """The offers of the running lists that have a provider."""
    lists = (visit.shop.lists[code] for code in sorted(visit.lists()))
    return {
        each.code: provided_shelves(each, skus, visit.shopper)
        for each in lists
        if each.provider and skus and each.runs_at(visit.shopper.at)
    }


def _alone(shop: Shop, code: str, shoppers: Sequence[Shopper]) -> tuple[Shop, list[Shopper]]:
    if code not in shop.lists:
        raise NotFound(f"There is no price list “{code}”.")
    lists = {code: replace(shop.lists[code], active=True, schedule=())}
    assignments: dict[AssignmentKey, Assignment] = {
        (Level.SYSTEM, None, None): Assignment(Level.SYSTEM, links=(Link(code),))
    }
    return Shop(lists=lists, assignments=assignments, rates=shop.rates, zone=shop.zone), [
        replace(each, contract=None, store=replace(each.store, default_contract=None, asset_store=None))
        for each in shoppers
    ]
