"""Finding each account's changed prices. Only what can move is priced, once for all who pay alike."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from catalog.models import Product
from pricing.engine.health.price_groups import Channel, ProductPrices
from pricing.engine.health.roster import Mask, mask_of, numbers_in, picked
from pricing.engine.impact.moves import ChangedTier, price_changes
from pricing.engine.money import percent_change
from pricing.engine.products import Item
from pricing.models import OrderLine
from pricing.services.data.database import BATCH
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import NotFound
from pricing.services.notices.occasions import Occasion
from pricing.services.notices.sides import ProductBatch, product_batches, read_sides

Progress = Callable[[str, int, int], None]
"""Told the stage, how much of it is done, and of how much. It may raise to cancel."""


class Selection(NamedTuple):
    """What notices are limited to. With the defaults, nothing."""

    accounts: Collection[int | None] = ()
    """Their ids."""
    store: str = ""
    currency: str = ""
    ordered: bool = False
    """Whether each account is told only of the products in its past orders."""


@dataclass(frozen=True, eq=False)
class ChangedProduct:
    """A product's changed tiers in one currency. All who meet the same share one object."""

    item: Item
    currency: str
    tiers: tuple[ChangedTier, ...]

    @cached_property
    def percentages(self) -> list[Decimal]:
        """Those by which its tiers change."""
        return [each for tier in self.tiers if (each := percent_change(tier.old, tier.new)) is not None]


class Comparison:
    """The changed prices of all accounts on one occasion. `run` fills it, within one snapshot."""

    def __init__(self, occasion: Occasion, selection: Selection) -> None:
        self.occasion, self.selection = occasion, selection
        self.old, self.new = old, new = read_sides(occasion, selection.accounts)
        self.spells, self.buyers = new.roster.spells, new.clientele.buyers
        if selection.store:
            Shoppers(new.version).store(selection.store)
        if selection.currency and all(each.currency != selection.currency for each in new.prices.channels):
            raise NotFound(f"No store sells in {selection.currency}.")
        in_store = new.prices.in_store[selection.store] if selection.store else new.prices.everyone
        self.compared = old.prices.everyone & in_store
        self.changes: list[ChangedProduct] = []
        self.met: dict[Channel, list[array[int]]] = {
            channel: [array("I") for _ in self.spells]
            for channel in new.prices.channels
            if channel in old.prices.channels and selection.currency in ("", channel.currency)
        }
        """For each currency and market, and each spell, the numbers of the `changes` that it meets."""
        self.unanswered: set[str] = set()
        """The SKUs that could not be compared for someone, since a provider gave no answer."""
        self._reached = old.shoppers(occasion.reach) | new.shoppers(occasion.reach) | self._turning()
        self._ordered = self._orders() if selection.ordered else None

    def run(self, progress: Progress) -> None:
        stored = self._stored_products()
        done, report = 0, partial(progress, "comparing prices")
        total = stored.count()
        for batch in product_batches(stored, self.old, self.new, self.occasion.reach):
            for old, new in self._side_by_side(batch):
                self._compare(old, new)
                report(done := done + 1, total)

    def _stored_products(self) -> QuerySet[Product]:
        is_wide = self.occasion.spans_time or self._reached
        products = Product.objects.all() if is_wide else self.occasion.reach.named_products()
        if self._ordered is None:
            return products
        return products.filter(pk__in=OrderLine.objects.values("product"))

    def _turning(self) -> Mask:
        """The spells whose contracts or rules change by the mere passing of the time that is spanned."""
        if not self.occasion.spans_time:
            return 0
        turns_by = self.old.clientele.turns_by
        return mask_of(each for each in numbers_in(self.compared) if turns_by(self.spells[each], self.new.at))

    def _orders(self) -> dict[int | None, Mask]:
        """By a product's id, the spells of the accounts that have ordered it, and of their customers."""
        spells: dict[str | None, Mask] = defaultdict(int)
        for number in numbers_in(self.compared):
            spells[self.buyers[self.spells[number].audience].account] |= 1 << number
        ordered: dict[int | None, Mask] = defaultdict(int)
        lines = OrderLine.objects.annotate(buyer=Coalesce("account__code", "customer__account__code"))
        for product, account in lines.order_by().values_list("product", "buyer").distinct().iterator(BATCH):
            ordered[product] |= spells[account]
        return ordered

    def _side_by_side(self, batch: ProductBatch) -> Iterator[Sequence[ProductPrices | None]]:
        """Each product's old and new prices, with None on a side that lacks it."""
        sides = [side.read(batch) for side in (self.old, self.new)]
        by_key = [{item.id or item.sku: item for item in items} for items, _ in sides]
        for key in by_key[0] | by_key[1]:
            yield [
                prices_of(items[key], self.compared) if key in items else None
                for items, (_, prices_of) in zip(by_key, sides, strict=True)
            ]

    def _compare(self, old: ProductPrices | None, new: ProductPrices | None) -> None:
        item = next(each.item for each in (new, old) if each)
        numbers: dict[tuple[str, tuple[ChangedTier, ...]], int] = {}
        for channel, members, tiers in price_changes(old, new, self._may_move(item, old, new)):
            selling = (side.prices.channels.get(channel, 0) for side in (self.old, self.new))
            if channel not in self.met or not (members := members & next(selling) & next(selling)):
                continue
            if tiers is None:
                self.unanswered.add(item.sku)
                continue
            number = numbers.setdefault((channel.currency, tiers), len(self.changes))
            if number == len(self.changes):
                self.changes.append(ChangedProduct(item, channel.currency, tiers))
            for own in picked(self.met[channel], members):
                own.append(number)

    def _may_move(self, item: Item, old: ProductPrices | None, new: ProductPrices | None) -> Mask:
        """The spells that are to be told of a product, and whose prices for it can differ."""
        told = self.compared if self._ordered is None else self._ordered.get(item.id, 0)
        skus = (sku for each in (old, new) if each for sku in (each.item.sku, each.item.parent))
        if not self.occasion.reach.skus.isdisjoint(filter(None, skus)):
            return told
        moving = self._reached
        for group in old.groups if old and self.occasion.spans_time else ():
            if group.recipe.asker or any(moment <= self.new.at for moment in group.moments):
                moving |= group.members
        return told & moving
