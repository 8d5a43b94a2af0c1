"""The one loader: from shoppers and SKUs to all that the engine needs to price them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from pricing.engine.assignments import AssignedList, Assignment, AssignmentKey, Level
from pricing.engine.editing.edits import edited
from pricing.engine.offers import OffersByList, ProductOffers
from pricing.engine.products import Item
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.explanation import Explanation, explain
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import PriceList, Shop, Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import (
    family_skus,
    load_entered_offers,
    load_optimized_offers,
    site_optimizer,
    skus_by_id,
)
from pricing.services.data.products import load_items
from pricing.services.data.shop import load_shop
from pricing.services.data.versions import CURRENT, ListEdits, ShopVersion
from pricing.services.errors import NotAllowed
from pricing.services.providers import provided_offers


@dataclass(frozen=True)
class PriceBook:
    """One shopper's prices for some products. Asking it takes no queries."""

    context: ShopperContext
    items: dict[str, Item]
    offers_by_list: OffersByList
    entered: OffersByList
    unrecorded: tuple[PriceList, ...] = ()
    """In a book of the past, the running lists with a provider, whose answers nobody kept."""
    tells_costs: bool = True
    """Whether its explanations may give a cost away."""

    def pricer(self, sku: str, unit: str | None = None) -> Pricer | None:
        """The prices of one product in one unit; None if it is unknown, or not sold in `unit`."""
        item = self.items.get(sku)
        sales_unit = item and item.sales_unit(unit)
        return Pricer(self.context, self.offers_by_list, item, sales_unit) if item and sales_unit else None

    def explain(self, pricer: Pricer, quantity: Decimal, pooled: Decimal | None = None) -> Explanation:
        return explain(pricer, quantity, self.entered, pooled, costs=self.tells_costs)


@dataclass(frozen=True)
class Assortment:
    """Some products with their stored offers in some lists. Any number of shoppers can share it."""

    items: dict[str, Item]
    optimized: OffersByList
    entered: OffersByList

    @classmethod
    def load(cls, items: Collection[Item], lists: Collection[PriceList], *, entered: bool = False) -> Self:
        """Read the optimized prices and, if asked, the `entered` offers too."""
        skus = skus_by_id(items)
        as_entered = load_entered_offers(lists, skus) if entered else {}
        return cls({item.sku: item for item in items}, load_optimized_offers(lists, skus), as_entered)

    def with_edits(self, lists: Collection[PriceList], edits: Mapping[str, ListEdits]) -> Self:
        """The assortment as it would be with `edits`, by list code, made and published."""
        edited_lists = [each for each in lists if each.code in edits and not each.provider]
        if not edited_lists:
            return self
        entered = load_entered_offers(edited_lists, skus_by_id(self.items.values()))
        optimized = {code: dict(self.optimized.get(code, {})) for code in entered}
        optimize = site_optimizer().optimize
        for code, by_sku in entered.items():
            mode, own_edits = edits[code]
            for sku, own in own_edits.items():
                stored = by_sku.pop(sku, None)
                optimized[code].pop(sku, None)
                if offers := edited(stored.offers if stored else (), own):
                    by_sku[sku] = ProductOffers(mode, offers)
                    optimized[code][sku] = ProductOffers(mode, optimize(offers, mode))
        return type(self)(self.items, self.optimized | optimized, self.entered | entered)

    def provided(self, context: ShopperContext, codes: Iterable[str]) -> OffersByList:
        """Ask the providers of those of the lists with these `codes` that have one."""
        lists = (context.shop.lists[code] for code in sorted(codes))
        return {
            each.code: provided_offers(each, self.items, context.shopper)
            for each in lists
            if each.provider and self.items
        }

    def price_book(self, context: ShopperContext, version: ShopVersion = CURRENT) -> PriceBook:
        """One shopper's prices. This waits for the providers of their running lists."""
        lists = context.shop.lists
        running = sorted(code for code in context.quoted_lists() if lists[code].runs_at(context.shopper.at))
        if version.asks_providers:
            offers = self.optimized | self.provided(context, running)
            return PriceBook(context, self.items, offers, self.entered)
        unrecorded = tuple(lists[code] for code in running if lists[code].provider)
        unknown = {each.code: dict.fromkeys(family_skus(self.items.values())) for each in unrecorded}
        return PriceBook(context, self.items, self.optimized | unknown, self.entered, unrecorded)


def load_price_books(
    shoppers: Sequence[Shopper],
    skus: Iterable[str],
    *,
    explained: bool = False,
    only_list: str | None = None,
    version: ShopVersion = CURRENT,
) -> list[PriceBook]:
    """A book for each shopper, all from one state of the database. Refuses a contract that one may not use.

    `explained` also reads the entered offers, so that explanations can name every loser.
    `only_list` prices from that list alone, as if it were running, whatever is assigned.
    `version` is the one in which the shoppers were found.
    """
    with snapshot():
        contexts = load_contexts(shoppers, only_list=only_list, version=version)
        items = load_items(skus, version).values()
        assortment = load_assortment(contexts, items, explained=explained, version=version)
    return [assortment.price_book(context, version) for context in contexts]


def load_contexts(
    shoppers: Sequence[Shopper], *, only_list: str | None = None, version: ShopVersion = CURRENT
) -> list[ShopperContext]:
    """The half of `load_price_books` that holds for all products."""
    shop = load_shop(shoppers, lists=[only_list] if only_list else [], version=version)
    if only_list:
        shop, shoppers = _alone(shop, only_list, shoppers)
    return [allowed_context(shop, shopper) for shopper in shoppers]


def load_assortment(
    contexts: Sequence[ShopperContext],
    items: Collection[Item],
    *,
    explained: bool = False,
    version: ShopVersion = CURRENT,
) -> Assortment:
    """The other half: `items` with their offers in the lists that these shoppers' quotes read."""
    lists = {code: each.shop.lists[code] for each in contexts for code in each.quoted_lists()}.values()
    edits, family = version.list_edits(lists, items), set(family_skus(items))
    stored = [each for each in lists if each.code not in edits or family - edits[each.code].edits.keys()]
    return Assortment.load(items, stored, entered=explained).with_edits(lists, edits)


def allowed_context(shop: Shop, shopper: Shopper) -> ShopperContext:
    """The shopper's context. Refuses a named contract that they may not use."""
    context = ShopperContext(shop, shopper)
    if not context.may_use_named_contract:
        raise NotAllowed(f"This shopper may not use the contract “{shopper.contract}” here and now.")
    return context


def _alone(shop: Shop, code: str, shoppers: Sequence[Shopper]) -> tuple[Shop, list[Shopper]]:
    """A shop that has only one list, assigned to everyone and running, and the shoppers in it."""
    lists = {code: replace(shop.lists[code], active=True, schedule=())}
    assignments: dict[AssignmentKey, Assignment] = {
        (Level.SYSTEM, None, None): Assignment(Level.SYSTEM, lists=(AssignedList(code),))
    }
    return Shop(lists=lists, assignments=assignments, rates=shop.rates, zone=shop.zone), [
        replace(
            each,
            contract=None,
            store=replace(each.store, default_contract=None, asset_store=None, list_prices=None),
        )
        for each in shoppers
    ]
