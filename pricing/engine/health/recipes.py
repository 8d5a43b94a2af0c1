"""Recipes: what is left of a shopper's contracts, rules and lists once the product is known.

Take a deal of “net prices first, then 12% off fasteners, else 5% off”. For a bolt with no net price, all that
is left is “the standard list × 0.88”, and every deal with 12% off fasteners comes to the same. Shoppers with
one recipe are charged alike, so one of them is priced for all. A recipe only groups them: it never prices.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache, reduce
from operator import mul
from typing import NamedTuple, assert_never

from contracts.periods import Period
from pricing.engine.contracts import ContractInForce
from pricing.engine.health.roster import Mask
from pricing.engine.products import Item
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.evaluation import fits_product, fits_shopper
from pricing.engine.rules.steps import (
    Adjust,
    Branch,
    Calculate,
    Choose,
    Condition,
    GetCombined,
    GetPrice,
    Nest,
    ReferenceKind,
    Round,
    Step,
    all_steps,
    conditions,
)
from pricing.engine.rules.validation import reachable
from pricing.engine.shop import Shop
from pricing.engine.terms import terms_for

Trait = tuple[str, str]
"""Something about a product that a shopper's terms can mention: its kind and its code."""
PRODUCT, CATEGORY, LIST, AUDIENCE = "product", "category", "list", "audience"
"""A SKU, its own or its parent's; a category; a list that holds it; an audience that it has offers for."""

_FEW = 4
"""A trait that no more treatments than this mention makes an exception, whose outcome is not kept."""


class Way(NamedTuple):
    """How one contract prices a product: the steps that are left, and then a percentage on or off."""

    steps: Hashable
    factor: Fraction = Fraction(1)


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that decides some shoppers' prices for a product. Equal recipes are one object."""

    family: int
    """Shared by the recipes that differ only in their `factor`, and so have the same gaps and breaks."""
    factor: Fraction
    rough_factor: float
    ways: tuple[Way, ...]
    """One for each contract that competes, or just one where all are of a family."""
    lists: frozenset[str]
    """Those that it reads."""
    audiences: frozenset[str]
    """The shoppers' own that the product has offers for."""
    store_currency: str
    asker: Mask
    """Where it reads a provider's list, the shoppers for whom that provider gives one answer."""


@dataclass(eq=False)
class Treatment:
    """Spells whose contracts, rules and lists are the same for every product."""

    context: ShopperContext
    mentions: frozenset[Trait]
    """The traits that can make a difference to them."""
    members: Mask = 0


class _RuleFacts(NamedTuple):
    mentions: frozenset[Trait]
    about_shoppers: list[Condition]
    combines: bool


class RecipeBook:
    """The recipes of all the shoppers of a shop, for any product.

    Treatments are indexed by the traits that they mention. A product's recipes are those of a product with
    no traits, corrected for each of its own, the most widely mentioned first. So what a whole category
    shares is worked out once, and a net price costs one correction however many accounts there are.
    """

    def __init__(
        self, shop: Shop, contexts: Iterable[tuple[int, ShopperContext]], named: Collection[str]
    ) -> None:
        """`contexts` has each spell's number with its shopper. `named` are the audiences of all offers."""
        self._shop = shop
        self._rule_facts = cache(self._read_rule)
        self._discount_periods = cache(self._read_periods)
        self._recipe = lru_cache(maxsize=100_000)(self._work_out)
        self._families: dict[Hashable, int] = {}
        self._recipes: dict[tuple[int, ...], Recipe] = {}
        self._shared: dict[tuple[Trait, ...], dict[Recipe, Mask]] = {}
        treatments: dict[Hashable, Treatment] = {}
        for number, context in contexts:
            key, mentions = self._treatment_of(context, named)
            if key not in treatments:
                treatments[key] = Treatment(context, frozenset().union(*mentions))
            treatments[key].members |= 1 << number
        self.treatments = list(treatments.values())
        self._few = min(_FEW, len(treatments) // 2)
        self._mentioning: dict[Trait, list[Treatment]] = defaultdict(list)
        for treatment in self.treatments:
            for trait in treatment.mentions:
                self._mentioning[trait].append(treatment)

    @property
    def lists(self) -> set[str]:
        """The lists that some shopper's price can depend on."""
        return {code for kind, code in self._mentioning if kind == LIST}

    def recipes(self, item: Item, lists: Iterable[str], audiences: Iterable[str]) -> dict[Recipe, Mask]:
        """Who has which recipe for a product that `lists` hold, with offers for `audiences`. Read only."""
        traits = [(PRODUCT, item.sku), (PRODUCT, item.parent or "")]
        traits += [(CATEGORY, code) for code in item.categories]
        traits += [(LIST, code) for code in sorted(lists)]
        traits += [(AUDIENCE, code) for code in sorted(audiences)]
        common, exceptions = self.sorted_out(traits)
        shared = self.shared_by(common)
        return self._corrected(shared, exceptions, traits) if exceptions else shared

    def sorted_out(self, traits: Iterable[Trait]) -> tuple[tuple[Trait, ...], list[Treatment]]:
        """Of a product's traits, the common ones, and the treatments that the others make exceptions of."""
        common, exceptions = [], []
        for trait in traits:
            if treatments := self._mentioning.get(trait):
                if len(treatments) > self._few or trait[0] == CATEGORY:
                    common.append(trait)
                else:
                    exceptions += treatments
        return tuple(common), exceptions

    def shared_by(self, traits: tuple[Trait, ...]) -> dict[Recipe, Mask]:
        """Who has which recipe for a product with just these common traits. Read only."""
        if (found := self._shared.get(traits)) is None:
            rarest = min(traits, key=lambda trait: len(self._mentioning[trait]), default=None)
            if rarest and len(self._mentioning[rarest]) < len(self.treatments) / 2:
                wider = self.shared_by(tuple(trait for trait in traits if trait != rarest))
                found = self._corrected(wider, self._mentioning[rarest], traits)
            else:
                found = self._corrected({}, self.treatments, traits)
            if len(self._shared) > 2000:  # This bounds the memory; what is needed again is worked out again.
                self._shared.clear()
            self._shared[traits] = found
        return found

    def _corrected(
        self, recipes: dict[Recipe, Mask], treatments: Iterable[Treatment], traits: Sequence[Trait]
    ) -> dict[Recipe, Mask]:
        """`recipes`, with those of `treatments` worked out afresh for a product with these traits."""
        own: dict[Recipe, Mask] = defaultdict(int)
        moved = 0
        for each in treatments:
            recipe = self._recipe(each, tuple(filter(each.mentions.__contains__, traits)))
            own[recipe] |= each.members
            moved |= each.members
        found = {}
        for recipe, members in recipes.items():
            if rest := members & ~moved if members & moved else members:
                found[recipe] = rest
        for recipe, members in own.items():
            found[recipe] = found.get(recipe, 0) | members
        return found

    def _work_out(self, treatment: Treatment, traits: tuple[Trait, ...]) -> Recipe:
        context = treatment.context
        reduction = _Reduction(context, traits)
        contracts = context.contracts_for(reduction.item)
        ways = [Way((reduction.combined(),))] if contracts is None else list(map(reduction.way, contracts))
        if len(ways) > 1 and len({way.steps for way in ways}) == 1:
            ways = [min(ways, key=lambda way: way.factor)]  # Rounding keeps the order of prices.
        audiences = frozenset(code for kind, code in traits if kind == AUDIENCE)
        asker = treatment.members if any(self._shop.lists[code].provider for code in reduction.read) else 0
        store = context.shopper.store
        steps, factor = ways[0] if len(ways) == 1 else Way(tuple(ways))
        lists = frozenset(reduction.read)
        key = (len(ways), steps, lists, audiences, asker, store.currency, store.first_list_display)
        family = self._families.setdefault(key, len(self._families))
        number = (family, *factor.as_integer_ratio())
        if number not in self._recipes:
            self._recipes[number] = Recipe(
                family, factor, float(factor), tuple(ways), lists, audiences, store.currency, asker
            )
        return self._recipes[number]

    def _treatment_of(
        self, context: ShopperContext, named: Collection[str]
    ) -> tuple[Hashable, list[Iterable[Trait]]]:
        """A key that is shared by shoppers who are treated alike, and the traits that they mention."""
        shopper = context.shopper
        own = [context.named] if context.named else context.entitled
        goes_on = not context.named and all(each.filter for each in own)
        default = [context.default] if goes_on and context.default else []
        contracts = [*own, *default]
        rules = [self._rule_facts(each.rule) for each in contracts if each.rule]
        combines = (
            (goes_on and not default)
            or any(each.from_combined for each in contracts)
            or any(rule.combines for rule in rules)
        )
        lists = tuple((each.price_list, each.merge) for each in context.assigned_lists) if combines else ()
        audiences = frozenset(each for each in shopper.audiences if each and each in named)
        key = (
            (shopper.store.currency, shopper.store.first_list_display, bool(context.named), len(own)),
            tuple(
                (each.rule, each.filter, each.from_combined, self._terms(each, shopper.at))
                for each in contracts
            ),
            tuple(
                fits_shopper(when, shopper, self._shop.zone) for rule in rules for when in rule.about_shoppers
            ),
            lists,
            audiences,
        )
        return key, [
            *(rule.mentions for rule in rules),
            *(_mentions(each) for each in contracts),
            ((LIST, code) for code, _ in lists),
            ((AUDIENCE, each) for each in audiences),
        ]

    def _terms(self, in_force: ContractInForce, at: datetime) -> Hashable:
        """The terms in force. A contract's code stands for its own, with which of the dated ones hold."""
        return tuple(
            (each.code, *(period.covers(at) for period in self._discount_periods(each.code)))
            for each in in_force.chain
            if each.has_terms
        )

    def _read_periods(self, contract: str) -> list[Period]:
        return list(dict.fromkeys(each.period for each in self._shop.contracts[contract].discounts))

    def _read_rule(self, code: str) -> _RuleFacts:
        rules = reachable([self._shop.rules[code]], self._shop.rules)
        kinds = {ReferenceKind.PRODUCT: PRODUCT, ReferenceKind.CATEGORY: CATEGORY, ReferenceKind.LIST: LIST}
        return _RuleFacts(
            frozenset((kinds[kind], own) for rule in rules for kind, own in rule.references if kind in kinds),
            [
                when
                for rule in rules
                for when in conditions(rule.steps)
                if when.groups or when.accounts or when.customers or when.start or when.until
            ],
            any(isinstance(step, GetCombined) for rule in rules for step in all_steps(rule.steps)),
        )


def _mentions(in_force: ContractInForce) -> Iterable[Trait]:
    """The traits that a contract's terms and catalog filter mention."""
    for contract in in_force.chain:
        if contract.net_prices:
            yield LIST, contract.net_prices
        for sku, category in contract.discounts_by_mention:
            if sku or category:
                yield (PRODUCT, sku) if sku else (CATEGORY, category or "")
    if own := in_force.filter:
        yield from ((PRODUCT, sku) for sku in own.include_skus | own.exclude_skus)
        yield from ((CATEGORY, code) for code in own.include_categories | own.exclude_categories)


@lru_cache(maxsize=4096)
def _factor(percent: Decimal) -> Fraction:
    return 1 + Fraction(percent) / 100


class _Reduction:
    """Takes out of one shopper's steps all that a product's traits settle, and notes the lists that stay."""

    def __init__(self, context: ShopperContext, traits: Sequence[Trait]) -> None:
        self.context = context
        sku, parent, *_ = *(code for kind, code in traits if kind == PRODUCT), "", ""
        categories = tuple(code for kind, code in traits if kind == CATEGORY)
        self.item = Item(sku, (), parent=parent or None, categories=categories)
        self.held = {code for kind, code in traits if kind == LIST}
        self.read: set[str] = set()

    def way(self, in_force: ContractInForce) -> Way:
        terms = terms_for(in_force.chain, self.item, self.context.shopper.at)
        net_lists = [each.price_list for each in terms.net_prices if self._reads(each.price_list)]
        if in_force.rule:
            steps = self._rule(in_force.rule)
        else:
            steps = (self.combined() if in_force.from_combined else "no rule",)
        discounts = [
            (each.discount.min_quantity, _factor(-each.discount.percent)) for each in terms.discounts
        ]
        if discounts:
            steps += (("discounts", *discounts) if discounts[0][0] else discounts[0][1],)
        if net_lists:
            return Way(("net prices", *net_lists, steps))
        factors = []
        while steps and isinstance(last := steps[-1], Fraction) and last:
            factors.append(last)
            steps = steps[:-1]
        return Way(steps, reduce(mul, factors)) if factors else Way(steps)

    def combined(self) -> Hashable:
        """The combined price of one list is that list's price, unless it is a promotion, which gives none."""
        lists = [(each.price_list, each.merge) for each in self.context.assigned_lists]
        lists = [(code, merge) for code, merge in lists if self._reads(code)]
        if len(lists) > 1 or any(self.context.shop.lists[code].promotion for code, _ in lists):
            return "combined", *lists
        return "list", lists[0][0] if lists else None

    def _reads(self, code: str) -> bool:
        if code in self.held:
            self.read.add(code)
        return code in self.held

    def _rule(self, code: str) -> tuple[Hashable, ...]:
        return self._steps(self.context.shop.rules[code].steps)

    def _steps(self, steps: Sequence[Step]) -> tuple[Hashable, ...]:
        return tuple(left for step in steps for left in self._step(step))

    def _step(self, step: Step) -> Sequence[Hashable]:
        match step:
            case GetPrice():
                return [("list", step.list if self._reads(step.list) else None)]
            case GetCombined():
                return [self.combined()]
            case Adjust():
                return [_factor(step.percent)]
            case Calculate():
                self.read.update(self.held.intersection(node.code for node in step.tree.walk()))
                return [("calculate", step.formula)]
            case Round():
                return [("round", step.step, step.mode, step.ending)]
            case Nest():
                return self._rule(step.rule)
            case Choose():
                return [("choose", step.pick, *map(self._rule, step.rules))]
            case Branch():
                return self._branch(step)
        assert_never(step)

    def _branch(self, branch: Branch) -> Sequence[Hashable]:
        """The steps of the path that must be taken, or else the paths that the quantity chooses between."""
        paths: list[Hashable] = []
        for path in branch.paths:
            when = path.when
            if when and not self._may_hold(when):
                continue
            if when is None or not (when.in_list or when.compare):
                steps = self._steps(path.steps)
                return [("branch", *paths, steps)] if paths else steps
            if when.comparison:
                self.read.update(self.held.intersection(node.code for node in when.comparison.walk()))
            paths.append((when.in_list, when.compare, self._steps(path.steps)))
        return [("branch", *paths, ())] if paths else ()

    def _may_hold(self, when: Condition) -> bool:
        context = self.context
        return (
            fits_product(when, self.item)
            and fits_shopper(when, context.shopper, context.shop.zone)
            and (when.in_list is None or self._reads(when.in_list))
        )
