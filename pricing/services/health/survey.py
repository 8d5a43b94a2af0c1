"""A survey: what every shopper pays in one version of the shop, read a batch of products at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from itertools import chain

from django.db.models import Model, QuerySet

from catalog.models import Product
from contracts.audiences import CUSTOMER
from contracts.models import Contract, Store
from pricing import models
from pricing.engine import shop
from pricing.engine.health.price_groups import PriceGroup, ProductPrices, ShopPrices
from pricing.engine.health.roster import Clientele, Mask, Roster
from pricing.engine.health.shopper_checks import ProductCheck, ShopperFinding
from pricing.engine.offers import ProductOffers
from pricing.engine.products import Item
from pricing.engine.rules.steps import ReferenceKind
from pricing.models import Section
from pricing.services.data import objects
from pricing.services.data.database import among, batches, snapshot
from pricing.services.data.offers import skus_by_id
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import Catalog, load_items
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import CURRENT, DraftedShop, ListEdits, ShopVersion
from pricing.services.health.findings import FindingPlace, PlacedFinding, Ref
from pricing.services.health.list_checks import list_findings
from pricing.services.health.reach import Reach
from pricing.services.health.shop_checks import ShopCheck
from pricing.services.health.shoppers import NamedScope, load_buyers, named_scopes, outgoing_audiences
from pricing.services.providers import provided_offers

Progress = Callable[[int, int], None]
"""Told how many products are done, and of how many."""


@dataclass(frozen=True)
class SurveyedProduct:
    """One product in one version of the shop."""

    prices: ProductPrices
    """With all that waits for a recalculation published."""
    published: ProductPrices | None
    """Where something waits, the prices that shoppers get until then."""
    has_variants: bool
    edited: Mapping[str, ProductOffers]
    """Its entered offers in each list in which a draft among the versions edits them."""

    @property
    def item(self) -> Item:
        return self.prices.item

    @property
    def groups(self) -> list[PriceGroup]:
        return self.prices.groups


class Survey:
    """The prices and findings of one version of the shop, for any reach. `surveys` makes one."""

    def __init__(self, version: ShopVersion, prices: ShopPrices, scopes: set[NamedScope]) -> None:
        self.version, self.prices, self.scopes = version, prices, scopes
        self.shop, self.roster, self.at = prices.shop, prices.roster, prices.clientele.at
        self.store: str | None = None
        self.contract: str | None = None
        """If either is set, findings are given only as the shoppers in that store or contract meet them."""
        self.close_tiers: set[int | None] | None = None
        """If it is set, it gathers the ids of the checked products that have close tiers."""
        self.shop_check = ShopCheck(self)

    def count(self, reach: Reach) -> int:
        """How many products a reach has."""
        return _stored_products([self], reach).count() + len(self.new_skus(reach))

    def products(self, reach: Reach, only: QuerySet[Product] | None = None) -> Iterator[SurveyedProduct]:
        """The products within a reach, or `only` some of them."""
        return (own for [own] in side_by_side([self], reach, only=only) if own)

    def findings(self, reach: Reach) -> Iterator[PlacedFinding]:
        """All that shoppers meet within a reach, and then the findings that are about no product."""
        for product in self.products(reach):
            yield from self.product_findings(product)
        yield from self.general_findings(reach)

    def product_findings(self, product: SurveyedProduct) -> list[PlacedFinding]:
        """What shoppers meet in one product, and the faults of its offers in the lists that a draft edits."""
        found = self._met(product.published or product.prices, product)
        placed = [self._placed(each, product.item) for each in found]
        if product.published:
            coming = _beyond(self._met(product.prices, product), found)
            placed += (self._placed(each, product.item)._replace(waiting=True) for each in coming)
        for code, offers in product.edited.items():
            placed += list_findings(Ref(self.shop.lists[code].id, code), product.item, offers, self.at)
        return placed

    def general_findings(self, reach: Reach) -> list[PlacedFinding]:
        """The findings within a reach that are about no product. It saves work to ask this last."""
        return self.shop_check.findings(reach)

    def ref(self, model: type[Model], code: str | None) -> Ref | None:
        """A store, contract or rule, as a finding's place."""
        return Ref(self._ids(model).get(code), code) if code else None

    def shoppers(self, reach: Reach) -> Mask:
        """The spells that a reach has for every product."""
        return (
            self.in_scope
            if reach.everything
            else self.in_scope & self.prices.shoppers(reach.audiences, reach.contracts)
        )

    @property
    def in_scope(self) -> Mask:
        prices = self.prices
        if self.contract:
            return prices.under(self.contract)
        return prices.in_store[self.store] if self.store else prices.everyone

    def new_skus(self, reach: Reach) -> list[str]:
        """The SKUs within a reach that only this version has."""
        if not (isinstance(self.version, DraftedShop) and self._changes_catalog):
            return []
        change_set = self.version.change_set
        added = change_set.object_changes.filter(section=Section.PRODUCTS, key_before=None)
        uploaded = change_set.changes.filter(product=None)
        skus = {*added.values_list("key_after", flat=True), *uploaded.values_list("sku", flat=True)}
        return sorted(sku for sku in skus if sku and (reach.has_all_products or sku in reach.skus))

    def items(self, stored: Sequence[Item], skus: Collection[str]) -> list[Item]:
        """This version's items for `skus`, given those of them that are stored today."""
        return list(load_items(skus, self.version).values()) if self._changes_catalog else list(stored)

    @cached_property
    def lists(self) -> list[shop.PriceList]:
        """The stored lists that some shopper's price or cost can come from, or that are assigned."""
        assigned = (link.price_list for each in self.shop.assignments.values() for link in each.lists)
        codes = {*self.prices.book.lists, *assigned, self.shop.cost_list}
        return [each for code, each in self.shop.lists.items() if code in codes and not each.provider]

    def batch(
        self,
        items: Sequence[Item],
        stored: Assortment,
        edited: Mapping[str, Collection[str]],
        edits: Mapping[str, ListEdits],
        among_: Callable[[Item], Mask],
    ) -> Callable[[str], SurveyedProduct | None]:
        """Read a batch of this version's products. What it returns gives each by SKU, and takes no queries.

        `edits` are its own, and `edited` has by list the SKUs that any of the versions edits.
        """
        waiting = _waiting(items)
        assortment = Assortment({item.sku: item for item in items}, stored.optimized, {})
        afresh = {
            code: ListEdits(
                self.shop.lists[code].tier_mode,
                {sku: [] for sku in (*waiting.get(code, ()), *edited.get(code, ()))}
                | dict(edits[code].edits if code in edits else {}),
            )
            for code in (waiting.keys() | edited.keys()) & self.shop.lists.keys()
        }
        upcoming = assortment.with_edits([self.shop.lists[code] for code in afresh], afresh)
        ask = cache(lambda code, shopper: provided_offers(self.shop.lists[code], assortment.items, shopper))
        stale = {sku for skus in waiting.values() for sku in skus}
        prices_of = self.prices.of_batch(upcoming.optimized, ask)
        published_of = self.prices.of_batch(stored.optimized, ask) if stale else prices_of
        entered: dict[str, dict[str, ProductOffers]] = defaultdict(dict)
        for code, skus in edited.items():
            for sku in skus:
                if offers := upcoming.entered.get(code, {}).get(sku):
                    entered[sku][code] = offers
        parents = self._parents(items)

        def product(sku: str) -> SurveyedProduct | None:
            if (item := assortment.items.get(sku)) is None:
                return None
            members = among_(item)
            published = published_of(item, members) if sku in stale or item.parent in stale else None
            return SurveyedProduct(prices_of(item, members), published, sku in parents, entered.get(sku, {}))

        return product

    def _met(self, prices: ProductPrices, product: SurveyedProduct) -> list[ShopperFinding]:
        check = ProductCheck(prices, needs_price=not product.has_variants)
        self.shop_check.note(
            prices, is_whole=prices is product.prices and prices.among == self.prices.everyone
        )
        if self.close_tiers is not None and check.has_close_tiers:
            self.close_tiers.add(product.item.id)
        return check.findings(self.contract)

    def _placed(self, found: ShopperFinding, item: Item) -> PlacedFinding:
        code = found.price_list
        place = FindingPlace(
            price_list=Ref(self.shop.lists[code].id, code) if code else None,
            store=self.ref(Store, self.roster.spells[found.first].store),
            contract=self.ref(Contract, self.prices.contract_of(found.first, item)),
        )
        shoppers = self.prices.reached(found.members, item)
        return PlacedFinding(found.finding, place, item.id, shoppers, found.amounts)

    def _parents(self, items: Sequence[Item]) -> set[str | None]:
        """The SKUs among `items` that have variants in this version."""
        variants = Product.objects.filter(parent__in=among(item.id or 0 for item in items)).order_by()
        return set((dict(variants.values_list("sku", "parent__sku")) | self._drafted_parents).values())

    @cached_property
    def _drafted_parents(self) -> dict[str, str | None]:
        """For each product that a draft adds, changes or removes, the parent that it then has."""
        changes = (
            self.version.objects.changes(objects.PRODUCTS) if isinstance(self.version, DraftedShop) else ()
        )
        return {
            entry.sku: after.parent if after else None
            for _, before, after in changes
            if (entry := before or after)
        }

    @cached_property
    def _changes_catalog(self) -> bool:
        if not isinstance(self.version, DraftedShop):
            return self.version is not CURRENT
        change_set = self.version.change_set
        sections = change_set.object_counts.keys() & {Section.PRODUCTS, Section.CATEGORIES, Section.UNITS}
        return bool(sections or change_set.new_products or any(change_set.creates.values()))

    @cached_property
    def _ids(self) -> Callable[[type[Model]], dict[str, int]]:
        return cache(lambda model: dict(model.objects.values_list("code", "pk")))


def surveys(versions: Sequence[ShopVersion], *, at: datetime, tried: Collection[str] = ()) -> list[Survey]:
    """A survey of each version from `at` on. They share one roster, so their groups can be compared.

    A guest tries each contract in `tried` that nobody is entitled to, even if it is only a base.
    """
    with snapshot():
        own = [version if _changes_objects(version) else CURRENT for version in versions]
        shops = {version: load_shop(version=version) for version in dict.fromkeys(own)}
        stores = {version: list(Shoppers(version).stores.values()) for version in shops}
        scopes = [
            named_scopes(version, stores[base] or [shop.Store()], at)
            for version, base in zip(versions, own, strict=True)
        ]
        offered = {scope.audience for each in scopes for scope in each} | outgoing_audiences()
        named = offered | {
            f"{CUSTOMER}:{code}"
            for each in shops.values()
            for rule in each.rules.values()
            for kind, code in rule.references
            if kind == ReferenceKind.CUSTOMER
        }
        drafts = (version.objects for version in shops if isinstance(version, DraftedShop))
        moved = (change.before for each in drafts for change in each.changes(objects.CUSTOMERS))
        named |= {f"{CUSTOMER}:{entry.key}" for entry in moved if entry}
        buyers = {version: load_buyers(version, named) for version in shops}
        if len(shops) > 1:  # A customer who stands out in one version is followed in all.
            named |= {
                audience for each in buyers.values() for audience, buyer in each.items() if buyer.customer
            }
            buyers = {version: load_buyers(version, named) for version in shops}
    clienteles = {
        version: Clientele(shops[version], stores[version], buyers[version], at, tried) for version in shops
    }
    roster = Roster(list(clienteles.values()))
    prices = {version: ShopPrices(clientele, roster, offered) for version, clientele in clienteles.items()}
    return [
        Survey(version, prices[base], named)
        for version, base, named in zip(versions, own, scopes, strict=True)
    ]


def side_by_side(
    surveys: Sequence[Survey],
    reach: Reach,
    progress: Progress | None = None,
    *,
    only: QuerySet[Product] | None = None,
) -> Iterator[list[SurveyedProduct | None]]:
    """Each product within a reach, as each survey has it: None where a version lacks it."""
    products = _stored_products(surveys, reach) if only is None else only
    new = list(dict.fromkeys(sku for each in surveys for sku in each.new_skus(reach)))
    done, total = 0, products.count() + len(new) if progress else 0
    lists = list({each.code: each for survey in surveys for each in survey.lists if each.id}.values())
    among_ = [_among(survey, reach) for survey in surveys]
    stored_batches = (([item.sku for item in items], items) for items in Catalog().in_batches(products))
    for skus, stored_items in chain(stored_batches, ((skus, []) for skus in batches(new))):
        with snapshot():
            items = [survey.items(stored_items, skus) for survey in surveys]
            stored = Assortment.load([item for own in items for item in own], lists)
            edits = [
                survey.version.list_edits(survey.shop.lists.values(), own)
                for survey, own in zip(surveys, items, strict=True)
            ]
            edited: dict[str, set[str]] = defaultdict(set)
            for code, (_, by_sku) in (pair for own in edits for pair in own.items()):
                edited[code].update(by_sku)
            found = [
                survey.batch(own_items, stored, edited, own_edits, mask)
                for survey, own_items, own_edits, mask in zip(surveys, items, edits, among_, strict=True)
            ]
        yield from ([own(sku) for own in found] for sku in skus)
        done += len(skus)
        if progress:
            progress(done, total)


def _changes_objects(version: ShopVersion) -> bool:
    """Whether a version differs from today's in more than its products and their offers."""
    if not isinstance(version, DraftedShop):
        return version is not CURRENT
    change_set = version.change_set
    adds_list = any(each.price_list_id is None for each in change_set.lists)
    return bool(
        adds_list or change_set.object_counts.keys() - {Section.PRODUCTS} or any(change_set.creates.values())
    )


def _stored_products(surveys: Sequence[Survey], reach: Reach) -> QuerySet[Product]:
    has_shoppers = reach.has_all_products and any(survey.shoppers(reach) for survey in surveys)
    return Product.objects.all() if has_shoppers else reach.named_products()


def _among(survey: Survey, reach: Reach) -> Callable[[Item], Mask]:
    """Gives the spells that a reach has for a product."""
    everyone, some = survey.in_scope, survey.shoppers(reach)
    return lambda item: everyone if item.sku in reach.skus or item.parent in reach.skus else some


def _waiting(items: Sequence[Item]) -> dict[str, list[str]]:
    """By list, the SKUs of these products and their parents whose prices wait for a recalculation."""
    skus, found = skus_by_id(items), defaultdict(list)
    rows = models.StalePrices.objects.filter(product__in=among(skus))
    for code, product_id in rows.values_list("price_list__code", "product"):
        found[code].append(skus[product_id])
    return found


def _beyond(upcoming: list[ShopperFinding], published: list[ShopperFinding]) -> list[ShopperFinding]:
    """The findings that a recalculation will bring, or bring to more shoppers."""

    def cause(found: ShopperFinding) -> object:
        return found.finding._replace(message="", audience="", market=""), found.price_list

    known = {cause(each): each.members for each in published}
    return [each for each in upcoming if each.members & ~known.get(cause(each), 0)]
