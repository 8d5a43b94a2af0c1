"""Which shoppers' prices an open change set would move, and by how much."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Min, Q

from catalog.models import Product
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.price_moves import PriceMove, moves, takes_effect
from pricing.engine.offers import OffersByList
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.shop import PriceList, Shop, Shopper
from pricing.services.changes.offers.creation import new_item
from pricing.services.changes.reach import Reach, ShopperSet
from pricing.services.data.database import among, snapshot
from pricing.services.data.offers import (
    skus_by_id,
)
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_shop
from pricing.services.data.versions import ListEdits

MOST_PRODUCTS = 50
"""Of a larger change set, this many are compared, spread evenly through it."""


class Moved(NamedTuple):
    """A price that a change moves, with the product, the unit and the day."""

    item: Item
    unit: str
    at: datetime
    move: PriceMove


@dataclass(frozen=True)
class Effect:
    """What the change does to shoppers who are on the same terms."""

    names: list[str]
    shopper: Shopper
    audience: str
    moved: list[Moved]

    @property
    def products(self) -> int:
        return len({each.item.sku for each in self.moved})

    @property
    def percents(self) -> list[Decimal]:
        """The smallest and the largest move in percent, or just one if they are equal."""
        found = [percent for each in self.moved if (percent := each.move.percent) is not None]
        return sorted({min(found), max(found)}) if found else []

    @property
    def gaining(self) -> int:
        """How many products gain a price for some quantity."""
        return len({each.item.sku for each in self.moved if each.move.old is None})

    @property
    def losing(self) -> int:
        """How many products lose their price for some quantity."""
        return len({each.item.sku for each in self.moved if each.move.new is None})

    @property
    def largest(self) -> Moved:
        """The largest move. A price that is lost counts for more than any that moves."""
        return max(self.moved, key=lambda each: (each.move.new is None, abs(each.move.percent or Decimal(0))))


@dataclass(frozen=True)
class Impact:
    """What a change set does to every kind of shopper, and how much of it was compared."""

    effects: list[Effect]
    unmoved: list[str]
    """The stores and contracts that use the list, and whose prices stay as they are."""
    compared: int
    """How many of the change set's products."""
    all_shoppers: bool
    provider_failed: bool


def impact(change_set: models.ChangeSet, *, now: datetime, catalog: Catalog | None = None) -> Impact:
    """Compare real prices before and after a change set, each on the day that its change takes effect."""
    assert change_set.price_list is not None
    with snapshot():
        changes = _sample(change_set)
        edits = {change.sku: change.edits for change in changes}
        offers = [offer for own in edits.values() for edit in own for offer in edit.offers]
        shop = load_shop()
        comparison = _Comparison(shop, shop.lists[change_set.price_list.code], changes, catalog or Catalog())
        reach = Reach(shop, change_set.price_list.code, offers, comparison.audiences(), now)
    effects = [
        Effect(list(each.names), each.check.shopper, each.audience, list(comparison.moved(each)))
        for each in reach.shopper_sets
    ]
    moving = {name for effect in effects if effect.moved for name in effect.names}
    return Impact(
        effects=[effect for effect in effects if effect.moved],
        unmoved=list(dict.fromkeys(name for each in effects for name in each.names if name not in moving)),
        compared=len(changes),
        all_shoppers=reach.is_whole,
        provider_failed=comparison.provider_failed,
    )


def _sample(change_set: models.ChangeSet) -> list[models.Change]:
    changes = change_set.changes.all()
    if change_set.products > MOST_PRODUCTS:
        first, width = changes.aggregate(first=Min("pk"), width=Max("pk") - Min("pk")).values()
        changes = changes.filter(
            pk__in=[first + width * n // (MOST_PRODUCTS - 1) for n in range(MOST_PRODUCTS)]
        )
    return list(changes)


class _Comparison:
    """The offers of some products and of their variants, without the change and with it."""

    def __init__(
        self, shop: Shop, price_list: PriceList, changes: Sequence[models.Change], catalog: Catalog
    ) -> None:
        self.price_list = price_list
        self.provider_failed = False
        ids = [change.product_id for change in changes if change.product_id]
        variants = Product.objects.filter(parent__in=among(ids)).values("pk")[:MOST_PRODUCTS]
        self.items = catalog.read(Product.objects.filter(Q(pk__in=among(ids)) | Q(pk__in=variants)))
        self.items += [new_item(c.sku, c.new_product) for c in changes if c.new_product and not c.product_id]
        skus = skus_by_id(self.items)
        self.edits = {skus.get(change.product_id or 0, change.sku): change.edits for change in changes}
        stored = Assortment.load(self.items, shop.lists.values())
        # Both are published afresh, so that what only awaits recalculation does not count as a move.
        code, mode = price_list.code, price_list.tier_mode
        self.before = stored.with_edits(
            [price_list], {code: ListEdits(mode, {sku: [] for sku in skus.values()})}
        )
        self.after = self.before.with_edits([price_list], {code: ListEdits(mode, self.edits)})

    def audiences(self) -> frozenset[str]:
        """All the audiences that these products have offers for, before or after."""
        lists = (*self.before.optimized.values(), *self.after.optimized.values())
        return frozenset(
            offer.audience for own in lists for each in own.values() if each for offer in each.offers
        )

    def moved(self, shoppers: ShopperSet) -> Iterator[Moved]:
        check = shoppers.check
        provided = self._provided(check.context)
        states = [state.optimized | provided for state in (self.before, self.after)]
        contexts: dict[datetime, ShopperContext] = {}
        for item in self.items:
            for sales_unit in item.sales_units:
                edits = self._edits_reaching(item, sales_unit, check.shopper)
                for at in sorted(
                    {at for own in edits if (at := takes_effect(own, self.price_list, check.span))}
                ):
                    if at not in contexts:
                        contexts[at] = ShopperContext(check.shop, replace(check.shopper, at=at))
                    before, after = (Pricer(contexts[at], state, item, sales_unit) for state in states)
                    if not any(map(_is_unknown, (before, after))) and (found := list(moves(before, after))):
                        yield from (Moved(item, sales_unit.code, at, move) for move in found)
                        break

    def _edits_reaching(self, item: Item, sales_unit: SalesUnit, shopper: Shopper) -> list[list[Edit]]:
        """The edits of offers that may price `sales_unit` for `shopper`, apart by currency and unit."""
        units = {each.code for each in (sales_unit, *item.convertible_into(sales_unit))}
        currencies = (shopper.currency, shopper.store.currency)
        purchase = replace(shopper.purchase(), currency=None)
        found = defaultdict(list)
        for edit in (*self.edits.get(item.sku, ()), *self.edits.get(item.parent or "", ())):
            for currency, unit in {
                (offer.currency, offer.unit) for offer in purchase.applicable(edit.offers)
            }:
                if unit in units and (self.price_list.convert or currency in currencies):
                    found[currency, unit].append(edit)
        return list(found.values())

    def _provided(self, context: ShopperContext) -> OffersByList:
        """The providers' offers for one shopper. Once one has failed, none is waited for again."""
        lists = [context.shop.lists[code] for code in context.lists()]
        codes = [each.code for each in lists if each.provider and each.runs_at(context.shopper.at)]
        if self.provider_failed:
            return {code: dict.fromkeys(self.before.items) for code in codes}
        provided = self.before.provided(context, codes)
        self.provider_failed = any(None in own.values() for own in provided.values())
        return provided


def _is_unknown(pricer: Pricer) -> bool:
    return any(tier.error == LineError.PROVIDER_UNAVAILABLE for tier in pricer.table)
