"""A price book: all that is needed to price some products for some shoppers, read in one go."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from pricing import models
from pricing.engine.amounts import Level
from pricing.engine.offers import OffersByList
from pricing.engine.products import Item
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.explanation import Explanation, explain
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import AssignedList, Assignment, AssignmentKey, Shop, Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import (
    load_drafted_offers,
    load_entered_offers,
    load_optimized_offers,
    skus_by_id,
)
from pricing.services.data.products import load_items
from pricing.services.data.shop import load_shop
from pricing.services.errors import NotAllowed, NotFound
from pricing.services.providers import provided_offers


@dataclass(frozen=True)
class PriceBook:
    """One shopper's prices. Asking it takes no queries."""

    context: ShopperContext
    items: dict[str, Item]
    offers_by_list: OffersByList
    entered: OffersByList

    def pricer(self, sku: str, unit: str | None = None) -> Pricer | None:
        """None for a product that is unknown or not sold in `unit`."""
        item = self.items.get(sku)
        sales_unit = item and item.sales_unit(unit)
        return Pricer(self.context, self.offers_by_list, item, sales_unit) if item and sales_unit else None

    def explain(self, pricer: Pricer, quantity: Decimal) -> Explanation:
        return explain(pricer, quantity, self.entered)


def load_price_books(
    shoppers: Sequence[Shopper],
    skus: Iterable[str],
    *,
    explained: bool = False,
    only_list: str | None = None,
    draft: models.ChangeSet | None = None,
) -> list[PriceBook]:
    """A book for each shopper, all from one state of the database. Refuses a contract that one may not use.

    `explained` also reads the entered offers, so that explanations can name every loser.
    `only_list` prices from that list alone, as if it were running, whatever is assigned.
    `draft` prices as if that change set were applied and published.
    """
    with snapshot():
        shop = load_shop(shoppers, lists=[only_list] if only_list else [])
        if only_list:
            shop, shoppers = _alone(shop, only_list, shoppers)
        contexts = [ShopperContext(shop, shopper) for shopper in shoppers]
        for context in contexts:
            if not context.may_use_named_contract:
                raise NotAllowed(
                    f"This shopper may not use the contract “{context.shopper.contract}” here and now."
                )
        items = load_items(skus)
        ids = skus_by_id(items.values())
        lists = [shop.lists[code] for code in {code for context in contexts for code in context.lists()}]
        offers_by_list = load_optimized_offers(lists, ids)
        entered = load_entered_offers(lists, ids) if explained else {}
        for price_list in lists:
            if draft and draft.is_open and price_list.id == draft.price_list_id:
                for sku, (as_entered, optimized) in load_drafted_offers(draft, price_list, ids).items():
                    entered.setdefault(price_list.code, {})[sku] = as_entered
                    offers_by_list.setdefault(price_list.code, {})[sku] = optimized
    return [
        PriceBook(context, items, offers_by_list | provided(context, list(ids.values())), entered)
        for context in contexts
    ]


def provided(context: ShopperContext, skus: Sequence[str]) -> OffersByList:
    """The offers of the running lists that have a provider."""
    lists = (context.shop.lists[code] for code in sorted(context.lists()))
    return {
        each.code: provided_offers(each, skus, context.shopper)
        for each in lists
        if each.provider and skus and each.runs_at(context.shopper.at)
    }


def _alone(shop: Shop, code: str, shoppers: Sequence[Shopper]) -> tuple[Shop, list[Shopper]]:
    if code not in shop.lists:
        raise NotFound(f"There is no price list “{code}”.")
    lists = {code: replace(shop.lists[code], active=True, schedule=())}
    assignments: dict[AssignmentKey, Assignment] = {
        (Level.SYSTEM, None, None): Assignment(Level.SYSTEM, links=(AssignedList(code),))
    }
    return Shop(lists=lists, assignments=assignments, rates=shop.rates, zone=shop.zone), [
        replace(each, contract=None, store=replace(each.store, default_contract=None, asset_store=None))
        for each in shoppers
    ]
