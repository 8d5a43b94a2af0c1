"""The findings that are about no one product: those of rules and contracts, and of lists as a whole."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from catalog.models import Product, paths_to_root
from contracts.audiences import BUILT_IN_PRICE_TYPES, Audience, show_audience
from contracts.models import Contract, Store
from contracts.periods import united
from pricing import models
from pricing.engine.assignments import Level
from pricing.engine.health.contract_checks import check_contract
from pricing.engine.health.findings import Finding, FindingKind
from pricing.engine.health.price_groups import ProductPrices, Reached
from pricing.engine.health.roster import numbers_in
from pricing.engine.health.rule_checks import Known, check_rule
from pricing.engine.rules.steps import ReferenceKind
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among
from pricing.services.data.filters import not_over_at
from pricing.services.data.products import load_items
from pricing.services.errors import some
from pricing.services.health.findings import FindingPlace, PlacedFinding, Ref
from pricing.services.health.reach import Reach

if TYPE_CHECKING:
    from pricing.services.health.survey import Survey

OBJECT_KINDS = (
    FindingKind.IGNORED_STEP,
    FindingKind.DEAD_PATH,
    FindingKind.RULE_GAP,
    FindingKind.SCOPE_WIDENS,
)
"""The kinds that no offer bears on."""


class ShopCheck:
    """The part of a survey's check that is about no one product. It is told of each that is priced."""

    def __init__(self, survey: "Survey") -> None:
        self.survey, self.shop, self.clientele = survey, survey.shop, survey.prices.clientele
        self.known_losers: set[str] = set()
        """The lists that are known to give no price for any product outside the reach."""
        self._priced: set[str] = set()
        """The SKUs that were priced for every shopper."""
        self._holding: set[str] = set()
        self._offering: set[str] = set()
        self._winning: set[str] = set()
        self._unanswered: set[str] = set()

    def note(self, prices: ProductPrices, *, is_whole: bool) -> None:
        """Take in a product that has been checked, and `is_whole` if that was for every shopper."""
        self._unanswered |= prices.unanswered
        if is_whole:
            self._priced.add(prices.item.sku)
            self._holding.update(prices.held)
        if undecided := prices.held.keys() - self._winning - self._unassigned:
            at = self.survey.at
            self._offering.update(
                code for code in undecided if not all(each.is_over_at(at) for each in prices.offers[code])
            )
            self._winning |= prices.winning_lists()

    def findings(self, reach: Reach) -> list[PlacedFinding]:
        found = list(self._contract_findings()) if reach.objects else []
        if not (self.survey.store or self.survey.contract):
            found += self._rule_findings() if reach.objects else ()
            found += (
                *self.never_winning(self.lists_in_doubt(reach)),
                *self.unused_audiences(),
                *self._unsold(),
            )
        for code in sorted(self._unanswered):
            message = (
                f"The provider of “{self.shop.lists[code]}” did not answer, so its prices are not checked."
            )
            found.append(self._in_list(code, Finding(FindingKind.UNCHECKED, message, cause="provider")))
        return found

    def lists_in_doubt(self, reach: Reach) -> set[str]:
        """The lists that may have begun or ceased to give a price within a reach."""
        if reach.everything:
            return set(self.shop.lists)
        doubtful = {*reach.lists, *self._holding}
        if reach.has_all_products:
            contexts = self.survey.prices.contexts
            accounts = {
                contexts[number].shopper.account for number in numbers_in(self.survey.shoppers(reach))
            }
            for each in self.shop.assignments.values():
                if each.level != Level.ACCOUNT or each.owner in accounts:
                    doubtful.update(link.price_list for link in each.lists)
            doubtful.update(each.net_prices for each in self.shop.contracts.values() if each.net_prices)
            references = (pair for rule in self.shop.rules.values() for pair in rule.references)
            doubtful.update(code for kind, code in references if kind == ReferenceKind.LIST)
        return doubtful

    def never_winning(self, codes: set[str]) -> Iterator[PlacedFinding]:
        """A finding for each of these lists that is assigned and has offers, yet gives no price."""
        lists, at = self.shop.lists, self.survey.at
        doubtful = {
            code
            for code in (codes & lists.keys()) - self._unassigned - self._winning
            if lists[code].active
            and not lists[code].provider
            and (not lists[code].schedule or any(not end or end > at for _, end in lists[code].schedule))
        }
        self._search_for_wins(doubtful)
        for code in sorted((doubtful & self._offering) - self._winning) if not self._unanswered else ():
            message = f"List “{lists[code]}” is assigned, but gives no shopper any price."
            yield self._in_list(code, Finding(FindingKind.NEVER_WINS, message))

    def unused_audiences(self) -> Iterator[PlacedFinding]:
        held = {code for buyer in self.clientele.buyers.values() for code in buyer.price_codes}
        for code, audience in sorted({(each.price_list, each.audience) for each in self.survey.scopes}):
            if (
                audience
                and Audience.parse(audience).kind not in BUILT_IN_PRICE_TYPES
                and audience not in held
            ):
                message = f"It has offers for {show_audience(audience)}, a price code that no customer holds."
                yield self._in_list(code, Finding(FindingKind.UNUSED_AUDIENCE, message, audience=audience))

    def _search_for_wins(self, codes: set[str]) -> None:
        """Price more of these lists' products, a few at first, until each has won or has none left."""

        def is_open(code: str) -> bool:
            return code not in self._winning and not (code in self.known_losers and code in self._offering)

        left: dict[str, list[str]] = defaultdict(list)
        ids = [self.shop.lists[code].id or 0 for code in codes if is_open(code)]
        offers = models.Offer.objects.filter(
            not_over_at(self.survey.at), price_list__in=among(ids)
        ).order_by()
        for code, sku in offers.values_list("price_list__code", "product__sku").distinct() if ids else ():
            left[code].append(sku)
        queues = {code: (sku for sku in skus if sku not in self._priced) for code, skus in left.items()}
        size = 1
        while skus := frozenset(
            sku for code, queue in queues.items() if is_open(code) for sku in islice(queue, size)
        ):
            for product in self.survey.products(Reach(skus)):
                self.survey.product_findings(product)
            size = min(8 * size, BATCH)

    def _unsold(self) -> Iterator[PlacedFinding]:
        """A finding for each currency and market that offers are for, and that no store sells in."""
        shop, channels = self.shop, self.survey.prices.channels
        currencies, markets = {each.currency for each in channels}, {each.market for each in channels}
        converting = {shop.cost_list, *(each.net_prices for each in shop.contracts.values())}
        unsold: dict[tuple[str, str], set[str]] = defaultdict(set)
        for code, currency, market, _ in self.survey.scopes if self.clientele.is_open else ():
            if code not in shop.lists:
                continue
            converts = shop.lists[code].convert or code in converting
            if currency not in currencies and not (
                converts and any(shop.rate(currency, own, self.survey.at) for own in currencies)
            ):
                unsold[currency, ""].add(code)
            if market and market not in markets:
                unsold["", market].add(code)
        for (currency, market), codes in sorted(unsold.items()):
            where = currency or f"market {market}"
            names = some([f"“{shop.lists[code]}”" for code in sorted(codes)])
            message = f"No store sells in {where}, so the prices for it in {names} are not checked."
            finding = Finding(FindingKind.UNCHECKED, message, currency=currency, market=market)
            yield (
                self._in_list(min(codes), finding)
                if len(codes) == 1
                else PlacedFinding(finding, FindingPlace())
            )

    def _rule_findings(self) -> Iterator[PlacedFinding]:
        for code, rule in sorted(self.shop.rules.items()):
            for finding in check_rule(rule, self.shop.rules, self._known):
                yield PlacedFinding(finding, FindingPlace(rule=self.survey.ref(models.Rule, code)))

    def _contract_findings(self) -> Iterator[PlacedFinding]:
        """The faults of contracts. One that heirs inherit is told once, with all of them."""
        survey = self.survey
        causes: dict[Finding, list[tuple[Finding, str | None, str]]] = defaultdict(list)
        for store, contract, span in self.clientele.contracts():
            if survey.store in (None, store.code) and survey.contract in (None, contract.code):
                for finding in check_contract(self.shop.lineage(contract.code, store), span, self._known):
                    causes[finding._replace(period=survey.roster.span)].append(
                        (finding, store.code, contract.code)
                    )
        for cause, met in causes.items():
            for period in united(finding.period for finding, _, _ in met):
                places = [(store, code) for finding, store, code in met if finding.period.shared_with(period)]
                yield self._in_contracts(cause._replace(period=period), places)

    def _in_contracts(self, finding: Finding, places: list[tuple[str | None, str]]) -> PlacedFinding:
        """A contract's finding, given each store and contract that has it. Its cause's own is named first."""
        survey, stores = self.survey, self.clientele.stores
        defaults = [(store, code) for store, code in places if code in stores[store].default_contracts[:1]]
        entitled = (audience for _, code in places for audience in self.shop.contracts[code].audiences)
        shoppers = Reached(
            tuple(dict.fromkeys([*([""] if defaults else []), *entitled])),
            tuple(sorted({store for store, _ in places if store})),
            tuple(sorted({code for _, code in places})),
        )
        store, code = min(places, key=lambda place: place[1] != finding.cause)
        named = store if survey.store or (store, code) in defaults else None
        place = FindingPlace(store=survey.ref(Store, named), contract=survey.ref(Contract, code))
        return PlacedFinding(finding, place, shoppers=shoppers)

    def _in_list(self, code: str, finding: Finding) -> PlacedFinding:
        return PlacedFinding(finding, FindingPlace(price_list=Ref(self.shop.lists[code].id, code)))

    @cached_property
    def _unassigned(self) -> set[str]:
        return self.shop.lists.keys() - {
            link.price_list for each in self.shop.assignments.values() for link in each.lists
        }

    @cached_property
    def _known(self) -> Known:
        shop, version = self.shop, self.survey.version
        skus = {
            code
            for rule in shop.rules.values()
            for kind, code in rule.references
            if kind == ReferenceKind.PRODUCT
        }
        skus.update(
            *(own.include_skus | own.exclude_skus for each in shop.contracts.values() if (own := each.filter))
        )
        families = defaultdict(list)
        if skus:
            variants = Product.objects.filter(parent__sku__in=among(skus)).values_list("sku", flat=True)
            for item in load_items({*skus, *variants}, version).values():
                for sku in (item.sku, item.parent):
                    families[sku or ""].append(item)
        tree = {code: (code, entry.parent) for code, (_, entry) in version.select(objects.CATEGORIES).items()}
        return Known(paths_to_root(tree), families, self.clientele.buyers, shop.zone)
