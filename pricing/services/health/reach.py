"""From what a change set writes to the products and shoppers whose prices it can move."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from catalog.models import Product
from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.models import Contract, Store
from pricing import models
from pricing.engine.health.findings import FindingKind
from pricing.engine.rules.steps import ReferenceKind, named_in
from pricing.models import ObjectChange, Section
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among

MOST_PRODUCTS = 100_000
"""Changes to more products than this count as reaching everything, which spares listing them."""

_AUDIENCES = {Section.GROUPS: GROUP, Section.ACCOUNTS: ACCOUNT, Section.CUSTOMERS: CUSTOMER}
_NO_PRICE = {
    "name",
    "requires_approval",
    "approval",
    "interval_minutes",
    "pooling",
    "list_prices",
    "pool",
    "renews",
}
"""The fields of entries that no tier table depends on."""


@dataclass(frozen=True)
class Reach:
    """What may have moved: some products' prices for everyone, and all the prices of some shoppers."""

    skus: frozenset[str] = frozenset()
    """With their variants."""
    audiences: frozenset[str] = frozenset()
    """With their members: a group takes in its accounts, and an account its customers."""
    contracts: frozenset[str] = frozenset()
    """Whoever names one of these is reached, entitled or not."""
    lists: frozenset[str] = frozenset()
    """Those that were edited, or that someone was given or lost."""
    objects: bool = False
    """Whether anything but offers has changed, which may mend or spoil a rule or a contract."""
    everything: bool = False

    def __bool__(self) -> bool:
        return bool(
            self.everything or self.objects or self.skus or self.audiences or self.contracts or self.lists
        )

    @property
    def has_all_products(self) -> bool:
        return bool(self.everything or self.audiences or self.contracts)

    def named_products(self) -> QuerySet[Product]:
        """The stored products that are reached for every shopper."""
        if self.everything:
            return Product.objects.all()
        named = Product.objects.filter(sku__in=among(self.skus)).values("pk")
        return Product.objects.filter(Q(pk__in=named) | Q(parent__in=named))


EVERYTHING = Reach(objects=True, everything=True)


def reach_of(change_sets: Collection[models.ChangeSet]) -> Reach:
    """All that these change sets can move, whether they are open or applied. It errs only by taking more."""
    if (
        sum(
            each.products + sum(each.object_counts.get(Section.PRODUCTS, {}).values()) for each in change_sets
        )
        > MOST_PRODUCTS
    ):
        return EVERYTHING
    tracer = _Tracer()
    if with_offers := [each.pk for each in change_sets if each.products]:
        changes = models.Change.objects.filter(change_set__in=among(with_offers)).order_by()
        tracer.skus.update(now or then for now, then in changes.values_list("product__sku", "sku"))
        lists = models.ListChange.objects.filter(change_set__in=among(with_offers))
        tracer.lists.update(each.current_code for each in lists)
    if with_objects := [each.pk for each in change_sets if each.object_counts or any(each.creates.values())]:
        for change in ObjectChange.objects.filter(change_set__in=among(with_objects)).iterator(BATCH):
            if not tracer.follow(change):
                return EVERYTHING
    return tracer.reach()


def bears_on_findings(change: ObjectChange) -> bool:
    """Whether a change can make or mend a finding, or alter its words. A product's new name cannot."""
    return change.kind != change.RENAMED or change.section in (Section.PRICE_LISTS, Section.CONTRACTS)


class _Tracer:
    """Gathers what changes name, then follows those names through the shop as it is stored."""

    def __init__(self) -> None:
        self.skus: set[str] = set()
        self.categories: set[str] = set()
        self.listed_in: set[str] = set()
        """The lists whose products are reached."""
        self.lists: set[str] = set()
        self.audiences: set[str] = set()
        self.rules: set[str] = set()
        self.contracts: set[str] = set()
        self.bases: set[str] = set()
        self.objects = self.renames_list = False

    def follow(self, change: ObjectChange) -> bool:
        """Note what one change names. False if it can reach everything."""
        if not bears_on_findings(change):
            return True
        self.objects = True
        section, sides = change.section, [entry for entry in (change.before, change.after) if entry]
        both = len(sides) == 2
        differing = {
            name for side in sides for name in side if not both or sides[0].get(name) != sides[1].get(name)
        }
        if section == Section.PRICE_LISTS and both and "name" in differing:
            self.renames_list = True
            self.lists.add(change.after["code"])
        if not (differing := differing - _NO_PRICE):
            return True
        if section != Section.PRODUCTS and both and differing & {"code", "username"}:
            return False
        return self._follow_entries(Section(section), sides, differing)

    def _follow_entries(
        self, section: Section, sides: Sequence[Mapping[str, Any]], differing: set[str]
    ) -> bool:
        """`sides` are an object's entries before and after, or just one if it is added or removed."""
        both = len(sides) == 2
        if section == Section.PRODUCTS:
            self.skus.update(sku for side in sides for sku in (side["sku"], side["parent"]) if sku)
        elif section in _AUDIENCES:
            self.audiences.add(
                str(Audience(_AUDIENCES[section], sides[0].get("code") or sides[0]["username"]))
            )
        elif section == Section.CATEGORIES:
            self.categories.add(sides[0]["code"])
        elif section == Section.PRICE_LISTS:
            self.listed_in.add(sides[0]["code"])
            self.lists.add(sides[0]["code"])
            return not (both and any(side["provider"] for side in sides))
        elif section == Section.ASSIGNMENTS:
            self.lists.update(link["list"] for side in sides for link in side["lists"])
            self.audiences.update(
                f"{kind}:{side[kind]}" for side in sides for kind in (ACCOUNT, GROUP) if side[kind]
            )
            # A site with no store begins to sell to everyone with its first assignment.
            return all(side[ACCOUNT] or side[GROUP] for side in sides) and Store.objects.exists()
        elif section == Section.RULES:
            self._follow_rule(sides)
        elif section == Section.CONTRACTS:
            self._follow_contract(sides, differing)
        elif section in (Section.UNITS, Section.MARKETS, Section.PRICE_TYPES, Section.CONSTANTS):
            return not both  # Whatever starts or stops naming it has a change of its own.
        else:
            return False
        return True

    def reach(self) -> Reach:
        if self.rules:
            nesting = models.RuleReference.objects.exclude(nested_rule=None)
            rules = _with_dependents(self.rules, nesting.values_list("nested_rule__code", "rule__code"))
            users = models.ContractRule.objects.filter(rule__code__in=among(rules))
            self.contracts.update(users.values_list("contract__code", flat=True))
        if self.contracts:
            heirs = Contract.objects.exclude(base=None).values_list("base__code", "code")
            self.contracts = _with_dependents(self.contracts, heirs)
            if Store.objects.filter(default_contract__code__in=among(self.contracts)).exists():
                return EVERYTHING
            self.audiences.update(
                *(entry.audiences for _, entry in objects.CONTRACTS.by_key(self.contracts).values())
            )
        if self.categories:
            self.skus.update(Product.objects.under(self.categories).values_list("sku", flat=True))
        for model in (models.OptimizedPrices, models.StalePrices) if self.listed_in else ():
            listed = model.objects.filter(price_list__code__in=among(self.listed_in))
            self.skus.update(listed.values_list("product__sku", flat=True))
        if self.renames_list:
            naming = models.Finding.objects.filter(
                kind__in=(FindingKind.UNPRICED, FindingKind.CURRENCY_DIFFERS)
            )
            self.skus.update(naming.values_list("product__sku", flat=True))
        named = (self.skus, self.audiences, self.contracts | self.bases, self.lists)
        skus, audiences, contracts, lists = map(frozenset, named)
        return Reach(skus, audiences, contracts, lists, self.objects)

    def _follow_rule(self, sides: Sequence[Mapping[str, Any]]) -> None:
        """A rule reaches its contracts' shoppers, unless only the paths of some products have changed."""
        self.lists.update(
            code for side in sides for kind, code in named_in(side["steps"]) if kind == ReferenceKind.LIST
        )
        old, new = without_shared_ends(sides[0]["steps"], sides[-1]["steps"])
        if len(old) == len(new) == 1 and old[0]["do"] == new[0]["do"] == "branch":
            paths = [path for own in without_shared_ends(old[0]["paths"], new[0]["paths"]) for path in own]
            whens = [path.get("when") or {} for path in paths]
            if all(when.get("skus") or when.get("categories") for when in whens):
                self.skus.update(sku for when in whens for sku in when.get("skus", ()))
                self.categories.update(code for when in whens for code in when.get("categories", ()))
                return
        self.rules.add(sides[0]["code"])

    def _follow_contract(self, sides: Sequence[Mapping[str, Any]], differing: set[str]) -> None:
        """A contract reaches its own shoppers and its heirs', unless only some products' terms change."""
        entries = [objects.CONTRACTS.parse(side) for side in sides]
        self.lists.update(entry.net_prices for entry in entries if entry.net_prices)
        # A contract's first terms, or the end of its last, can change what its chain goes on into.
        keeps_its_chain = all(entry.rules or entry.net_prices or entry.discounts for entry in entries)
        if differing <= {"discounts", "net_prices"} and keeps_its_chain:
            old, new = entries
            rows = {row.as_discount() for row in old.discounts} ^ {row.as_discount() for row in new.discounts}
            if all(row.sku or row.category for row in rows):
                self.skus.update(row.sku for row in rows if row.sku)
                self.categories.update(row.category for row in rows if row.category)
                self.listed_in.update(filter(None, {old.net_prices} ^ {new.net_prices}))
                return
        self.contracts.add(entries[0].code)
        self.bases.update(entry.base for entry in entries if entry.base and "base" in differing)
        self.audiences.update(*(entry.audiences for entry in entries))


def without_shared_ends(old: list[Any], new: list[Any]) -> tuple[list[Any], list[Any]]:
    """Two lists without the start and the end that they share."""
    while old and new and old[0] == new[0]:
        old, new = old[1:], new[1:]
    while old and new and old[-1] == new[-1]:
        old, new = old[:-1], new[:-1]
    return old, new


def _with_dependents(codes: Iterable[str], links: Iterable[tuple[str, str]]) -> set[str]:
    """`codes` and all that depend on them, however far. A link is a code and one that depends on it."""
    dependents = defaultdict(list)
    for code, dependent in links:
        dependents[code].append(dependent)
    found = set(codes)
    queue = list(found)
    for code in queue:
        queue += (each for each in dependents[code] if each not in found)
        found.update(dependents[code])
    return found
