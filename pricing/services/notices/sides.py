"""Reading the old and the new side of an occasion, so that all accounts' prices can be compared at once."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from django.db.models import QuerySet

from catalog.models import Product
from contracts.audiences import ACCOUNT, CUSTOMER, Audience
from pricing import models
from pricing.engine.health.price_groups import Ask, ProductPrices, ShopPrices
from pricing.engine.health.roster import Buyer, ClienteleAt, Mask, Roster
from pricing.engine.products import Item
from pricing.engine.rules.steps import ReferenceKind
from pricing.engine.shop import PriceList, Shop
from pricing.models import ChangeSet, Section
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among, batches
from pricing.services.data.offers import family_skus
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import Catalog, load_items
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import DraftedShop, PastShop, ShopVersion
from pricing.services.health.reach import Reach
from pricing.services.health.shoppers import load_buyers, outgoing_audiences
from pricing.services.health.survey import Survey
from pricing.services.notices.occasions import Occasion, unseen_at
from pricing.services.providers import provided_offers


class ProductBatch(NamedTuple):
    """Some products, which a side may know by other SKUs, or not at all."""

    stored: Sequence[Item] = ()
    deleted: Sequence[int] = ()
    """The ids of products that are no longer stored."""
    drafted: Sequence[str] = ()
    """The SKUs of products that are not stored yet."""


class Side(Survey):
    """What every account pays in one version of the shop, at one moment."""

    def __init__(
        self, version: ShopVersion, clientele: ClienteleAt, roster: Roster, named: Collection[str]
    ) -> None:
        super().__init__(version, ShopPrices(clientele, roster, named), set())
        self.clientele = clientele

    def read(self, batch: ProductBatch) -> tuple[list[Item], Callable[[Item, Mask], ProductPrices]]:
        """A batch's products as this side has them, and a function that gives their prices."""
        items = self._items(batch)
        lists = [self.shop.lists[code] for code in self.prices.book.lists]
        edited = self._edited(lists)
        assortment = Assortment.load(items, lists).with_edits(edited, self.version.list_edits(edited, items))
        return items, self.prices.of_batch(assortment.optimized, self._asker(assortment))

    def _items(self, batch: ProductBatch) -> list[Item]:
        skus = {*(item.sku for item in batch.stored), *batch.drafted}
        if not isinstance(self.version, PastShop):
            return self.items(batch.stored, skus)
        ids = {*(item.id or 0 for item in batch.stored), *batch.deleted}
        changes = self.version.later_changes.filter(section=Section.PRODUCTS, object_id__in=among(ids))
        skus.update(filter(None, changes.values_list("key_before", flat=True)))
        return [item for item in load_items(skus, self.version).values() if item.id in ids]

    def _edited(self, lists: list[PriceList]) -> list[PriceList]:
        """Those whose prices can differ from today's. The past would work all the others out afresh too."""
        if not isinstance(self.version, PastShop):
            return lists
        since = unseen_at(self.at)
        edited = models.ListChange.objects.filter(change_set__in=since).values_list("price_list")
        changed = models.ObjectChange.objects.filter(change_set__in=since, section=Section.PRICE_LISTS)
        ids = {pk for (pk,) in edited.order_by().union(changed.order_by().values_list("object_id"))}
        return [each for each in lists if each.id in ids]

    def _asker(self, assortment: Assortment) -> Ask:
        items = assortment.items
        if not self.version.asks_providers:
            return cache(lambda code, shopper: dict.fromkeys(family_skus(items.values())))
        return cache(lambda code, shopper: provided_offers(self.shop.lists[code], items, shopper))


def read_sides(occasion: Occasion, accounts: Collection[int | None] = ()) -> tuple[Side, Side]:
    """The old and the new side for all accounts, or for those with these ids. They share a roster."""
    pair = occasion.old, occasion.new
    shops = {version: load_shop(version=version) for version in {each.version for each in pair}}
    named = _named_audiences(shops)
    standing_out = {
        audience
        for version in shops
        for audience, each in load_buyers(version, named).items()
        if each.customer
    }
    buyers = {version: _by_identity(version, named | standing_out) for version in shops}
    latest = buyers[occasion.new.version]
    codes = {latest[key].account for key in latest.keys() & {f"{ACCOUNT}:{pk}" for pk in accounts}}
    wanted = {key for key, each in latest.items() if each.account in codes}
    clienteles = [
        ClienteleAt(
            shops[version],
            Shoppers(version).stores.values(),
            {key: buyer for key, buyer in buyers[version].items() if key in wanted or not accounts},
            at,
        )
        for version, at, _ in pair
    ]
    roster = Roster(clienteles)
    old, new = (
        Side(each.version, clientele, roster, named) for each, clientele in zip(pair, clienteles, strict=True)
    )
    return old, new


def product_batches(stored: QuerySet[Product], old: Side, new: Side, reach: Reach) -> Iterator[ProductBatch]:
    """The `stored` products, and then those that one side has though today's shop does not."""
    yield from map(ProductBatch, Catalog().in_batches(stored))
    if isinstance(old.version, PastShop):
        gone = old.version.later_changes.filter(section=Section.PRODUCTS, key_after=None)
        gone = gone.exclude(object_id__in=Product.objects.values("pk"))
        ids = set(filter(None, gone.values_list("object_id", flat=True)))
        yield from (ProductBatch(deleted=own) for own in batches(ids))
    yield from (ProductBatch(drafted=skus) for skus in batches(new.new_skus(reach)))


def _named_audiences(shops: dict[ShopVersion, Shop]) -> set[str]:
    """The audiences that offers or rules name in any of some versions, and the customers who differ."""
    offers = models.Offer.objects.filter(audience__gt="").order_by()
    named = {*offers.values_list("audience", flat=True).distinct(), *outgoing_audiences()}
    change_sets: set[ChangeSet] = set()
    for version, shop in shops.items():
        references = (each for rule in shop.rules.values() for each in rule.references)
        named.update(f"{CUSTOMER}:{code}" for kind, code in references if kind == ReferenceKind.CUSTOMER)
        if isinstance(version, DraftedShop):
            change_sets.add(version.change_set)
        elif isinstance(version, PastShop):
            change_sets.update(unseen_at(version.moment))
    ids = among(each.pk for each in change_sets)
    for change in models.Change.objects.filter(change_set__in=ids).only("packed_edits").iterator(BATCH):
        named.update(offer.audience for edit in change.edits for offer in edit.offers)
    customers = models.ObjectChange.objects.filter(change_set__in=ids, section=Section.CUSTOMERS)
    for keys in customers.exclude(key_before=None).values_list("key_before", "key_after"):
        named.update(f"{CUSTOMER}:{key}" for key in keys if key)
    return named - {""}


def _by_identity(version: ShopVersion, named: Collection[str]) -> dict[str, Buyer]:
    """The accounts, and those of their customers who may fare otherwise, by keys that outlast a new code."""
    buyers = {audience: each for audience, each in load_buyers(version, named).items() if each.account}
    customers = version.find(objects.CUSTOMERS, (each.customer or "" for each in buyers.values()))
    ids = {(ACCOUNT, code): pk for code, (pk, _) in version.select(objects.ACCOUNTS).items()}
    ids |= {(CUSTOMER, username): pk for username, (pk, _) in customers.items()}
    return {
        f"{kind}:{pk}": buyer
        for audience, buyer in buyers.items()
        for kind, code in [Audience.parse(audience)]
        if (pk := ids[kind, code])
    }
