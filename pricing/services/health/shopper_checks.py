"""The findings of rules, stores and contracts, which are about what shoppers are quoted."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import datetime

from django.db.models import QuerySet

from catalog.models import Product
from contracts.audiences import Audience
from contracts.models import Contract, Store
from contracts.periods import Period
from pricing import models
from pricing.engine import shop
from pricing.engine.health.findings import Finding
from pricing.engine.health.shopper_checks import ShopperCheck, check_rule, rule_gaps
from pricing.services.data.database import among, snapshot
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Buyers, Shoppers
from pricing.services.health.findings import FindingPlace, PlacedFinding, Ref


class ShopCheck:
    """A check of what shoppers are quoted.

    Add the stores and contracts to check, then read `contract_findings` and `product_findings`.
    """

    def __init__(self, *, at: datetime) -> None:
        self.at = at
        with snapshot():
            self.shop = load_shop()
            self.stores = Shoppers().stores
            self._ids = {m: dict(m.objects.values_list("code", "pk")) for m in (Store, Contract, models.Rule)}
            self._buyers = Buyers(self.shop.audiences)
            named = models.Offer.objects.filter(audience__gt="").values_list("audience", flat=True)
            self._audiences = frozenset(named.distinct())
        self._rule_gaps: dict[FindingPlace, list[Finding]] = {}
        self._checks: dict[Hashable, tuple[ShopperCheck, dict[FindingPlace, str]]] = {}

    def add_everything(self) -> None:
        """Add every store and contract.

        A contract that is only a base is checked through those that inherit from it.

        A site with no store sells too, once it has assigned a list.
        """
        for store in self.stores.values():
            self.add_store(store)
        if not self.stores and any(assignment.lists for assignment in self.shop.assignments.values()):
            self.add_store(shop.Store())
        bases = {contract.base for contract in self.shop.contracts.values()}
        for code, contract in self.shop.contracts.items():
            if code not in bases or contract.accounts or contract.groups:
                self.add_contract(code)

    def add_store(self, store: shop.Store) -> None:
        """Add a store: its guest, and each account and group that has lists of its own."""
        owners = [
            str(Audience(level, owner))
            for level, owner, where in self.shop.assignments
            if owner and where in (None, store.code)
        ]
        for audience in ("", *owners):
            shopper = self._shopper(store, audience)
            own = [contract.code for contract in self.shop.entitled(shopper)] or store.default_contracts[:1]
            self._add(
                shopper, Period(self.at), self._place(store, own[0] if len(own) == 1 else None), audience
            )
        for default in store.default_contracts[:1]:
            self._add_rule_gaps(default, store, Period(self.at))

    def add_contract(self, code: str) -> None:
        """Add a contract: each entitled account and group, or a guest if it is a default or has none."""
        contract = self.shop.contracts[code]
        entitled = contract.audiences
        stores = list(self.stores.values()) or [shop.Store()]
        default_in = [store for store in stores if code in store.default_contracts[:1]]
        for store in stores:
            if store in default_in:
                span: Period | None = Period(self.at)
                audiences = ["", *entitled]
            elif contract.active and contract.store in (None, store.code) and (entitled or not default_in):
                span = contract.period.shared_with(Period(self.at))
                audiences = entitled or [""]
            else:
                continue
            if span:
                self._add_rule_gaps(code, store, span)
                for audience in audiences:
                    shopper = replace(self._shopper(store, audience), contract=code)
                    self._add(shopper, span, self._place(store, code), audience)

    def rule_findings(self) -> Iterator[PlacedFinding]:
        for code, rule in self.shop.rules.items():
            place = FindingPlace(rule=Ref(self._ids[models.Rule][code], code))
            yield from (PlacedFinding(finding, place) for finding in check_rule(rule, self.shop.rules))

    def contract_findings(self) -> Iterator[PlacedFinding]:
        return (PlacedFinding(finding, place) for place, gaps in self._rule_gaps.items() for finding in gaps)

    def product_findings(self, products: QuerySet[Product]) -> Iterator[PlacedFinding]:
        """What the added shoppers meet among `products`.

        A finding that several shoppers of one store and contract meet is given once, for the first.
        """
        if not self._checks:
            return
        lists = [
            self.shop.lists[code] for code in {c for check, _ in self._checks.values() for c in check.lists}
        ]
        for items in Catalog().in_batches(products):
            assortment = Assortment.load(items, lists)
            variants = Product.objects.filter(parent__in=among(item.id or 0 for item in items))
            parents = set(variants.values_list("parent", flat=True))
            found: dict[PlacedFinding, str] = {}
            for check, places in self._checks.values():
                offers_by_list = assortment.optimized | assortment.provided(check.context, check.lists)
                for item in items:
                    for finding in check.check(item, offers_by_list, needs_price=item.id not in parents):
                        for place, audience in places.items():
                            found.setdefault(PlacedFinding(finding, place, item.id), audience)
            for each, audience in found.items():
                yield each._replace(finding=each.finding._replace(audience=audience))

    def _shopper(self, store: shop.Store, audience: str) -> shop.Shopper:
        return self._buyers.shopper(shop.Shopper(store, self.at, store.currency, store.market), audience)

    def _place(self, store: shop.Store, contract: str | None) -> FindingPlace:
        return FindingPlace(
            store=Ref(self._ids[Store][store.code], store.code) if store.code else None,
            contract=Ref(self._ids[Contract][contract], contract) if contract else None,
        )

    def _add(self, shopper: shop.Shopper, span: Period, place: FindingPlace, audience: str) -> None:
        check = ShopperCheck(self.shop, shopper, span)
        _, places = self._checks.setdefault(check.signature(self._audiences), (check, {}))
        places.setdefault(place, audience)

    def _add_rule_gaps(self, code: str, store: shop.Store, span: Period) -> None:
        """Only a default contract's chain depends on the store, so any other's gaps are given once."""
        place = self._place(store if code in store.default_contracts[:1] else shop.Store(), code)
        self._rule_gaps[place] = rule_gaps(self.shop.lineage(code, store), span)
