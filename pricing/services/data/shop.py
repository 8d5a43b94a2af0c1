"""Reading the shop that the engine prices in, with a fixed number of queries."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import product

from django.db.models import Q
from django.utils.timezone import get_default_timezone

from contracts.models import Contract as ContractRow
from pricing import models
from pricing.engine.assignments import AssignedList, Assignment, AssignmentKey, Combining, Level
from pricing.engine.contracts import CatalogFilter, Contract, DatedRule
from pricing.engine.offers import TierMode
from pricing.engine.rules.steps import ReferenceKind, Rule
from pricing.engine.shop import PriceList, Rate, Shop, Shopper
from pricing.services.data import objects
from pricing.services.data.database import among
from pricing.services.data.entries import AssignmentEntry, ContractEntry, Mentions, assignment_key
from pricing.services.data.objects import E, ObjectTable, StoredEntry
from pricing.services.data.versions import CURRENT, ShopVersion


def load_shop(
    shoppers: Sequence[Shopper] | None = None, *, lists: Iterable[str] = (), version: ShopVersion = CURRENT
) -> Shop:
    """As much of the shop as `shoppers` can meet at any time, and the `lists` named. By default all of it."""
    [(_, settings)] = version.select(objects.SETTINGS).values()
    assignments = _assignments(shoppers, version)
    contracts = _contracts(shoppers, version)
    if shoppers is None:
        rules, constants = load_rules(None, version), load_constants(None, version)
        price_lists = load_lists(None, version)
    else:
        rules = load_rules({dated.rule for each in contracts.values() for dated in each.rules}, version)
        constants = load_constants(_named(rules, ReferenceKind.CONSTANT), version)
        codes = {each.price_list for assignment in assignments.values() for each in assignment.lists}
        named = [
            settings.cost_list,
            *(each.net_prices for each in contracts.values()),
            *(each.store.list_prices for each in shoppers),
        ]
        codes.update(_named(rules, ReferenceKind.LIST), filter(None, named))
        price_lists = load_lists({*codes, *lists}, version)
    return Shop(
        lists=price_lists,
        assignments=assignments,
        contracts=contracts,
        rules=rules,
        constants=constants,
        rates=load_rates(_currencies(shoppers, price_lists.values(), contracts.values()), version),
        combining=Combining(settings.combining),
        cost_list=settings.cost_list,
        min_margin=settings.min_margin,
        zone=get_default_timezone(),
    )


def load_lists(codes: Collection[str] | None = None, version: ShopVersion = CURRENT) -> dict[str, PriceList]:
    """The lists with these codes, or all."""
    return {
        code: PriceList(
            code,
            entry.name or "",
            entry.active,
            schedule=tuple(window.period for window in entry.schedule),
            provider=entry.provider or "",
            id=pk,
            tier_mode=TierMode(entry.tier_mode),
            convert=entry.convert,
            promotion=entry.promotion,
        )
        for code, (pk, entry) in _these_or_all(objects.PRICE_LISTS, codes, version).items()
    }


def load_rules(codes: Collection[str] | None = None, version: ShopVersion = CURRENT) -> dict[str, Rule]:
    """The rules with these codes and all that they nest, or all rules."""
    if codes is None:
        found = version.select(objects.RULES)
    else:
        nested = models.RuleReference.objects.exclude(nested_rule=None).values("nested_rule")
        found = (
            version.select(objects.RULES, Q(code__in=among(codes)) | Q(pk__in=nested), codes) if codes else {}
        )
    rules: dict[str, Rule] = {}
    wanted = set(found if codes is None else codes)
    while wanted:
        found |= version.require(objects.RULES, wanted - found.keys())
        new = {code: Rule(**vars(found[code].entry)) for code in sorted(wanted)}
        rules |= new
        wanted = _named(new, ReferenceKind.RULE) - rules.keys()
    return rules


def load_constants(
    codes: Collection[str] | None = None, version: ShopVersion = CURRENT
) -> dict[str, dict[str, Decimal]]:
    """The values of the constants with these codes, or of all, by currency. Blank stands for any."""
    return {
        code: ({} if entry.value is None else {"": entry.value}) | entry.values
        for code, (_, entry) in _these_or_all(objects.CONSTANTS, codes, version).items()
    }


def load_rates(currencies: Collection[str] | None = None, version: ShopVersion = CURRENT) -> list[Rate]:
    """The rates into or out of these currencies, or all rates."""
    if currencies is None:
        found = [entry for _, entry in version.select(objects.RATES).values()]
    else:
        found = version.rates(currencies) if currencies else []
    return [Rate(entry.base, entry.currency, entry.rate, entry.period) for entry in found]


def _these_or_all(
    table: ObjectTable[E], codes: Collection[str] | None, version: ShopVersion
) -> dict[str, StoredEntry[E]]:
    return version.select(table) if codes is None else version.require(table, codes)


def _named(rules: dict[str, Rule], kind: ReferenceKind) -> set[str]:
    return {code for rule in rules.values() for own, code in rule.references if own == kind}


def _currencies(
    shoppers: Sequence[Shopper] | None, lists: Iterable[PriceList], contracts: Iterable[Contract]
) -> set[str] | None:
    """The currencies that prices may be converted into for `shoppers`. None is all."""
    if shoppers is None:
        return None
    if any(each.convert for each in lists) or any(each.net_prices for each in contracts):
        return {currency for each in shoppers for currency in (each.currency, each.store.currency)}
    return {each.currency for each in shoppers if each.currency != each.store.currency}


def _assignments(shoppers: Sequence[Shopper] | None, version: ShopVersion) -> dict[AssignmentKey, Assignment]:
    if shoppers is None:
        found = version.select(objects.ASSIGNMENTS)
    else:
        keys = (
            assignment_key(*owner, store)
            for each in shoppers
            for owner, store in product(
                [(each.account, None), (None, each.group), (None, None)], [each.store.code, None]
            )
        )
        found = version.find(objects.ASSIGNMENTS, keys)
    assignments = (_assignment(entry) for _, entry in found.values())
    return {(each.level, each.owner, each.store): each for each in assignments}


def _assignment(entry: AssignmentEntry) -> Assignment:
    owners = {Level.ACCOUNT: entry.account, Level.GROUP: entry.group, Level.STORE: entry.store}
    level = next((level for level, code in owners.items() if code), Level.SYSTEM)
    lists = tuple(AssignedList(each.price_list, each.merge, level) for each in entry.lists)
    return Assignment(level, entry.account or entry.group, entry.store, entry.fallback, lists)


def _contracts(shoppers: Sequence[Shopper] | None, version: ShopVersion) -> dict[str, Contract]:
    """The contracts that `shoppers` name, are entitled to or have by default, with their bases."""
    found = version.select(objects.CONTRACTS) if shoppers is None else _shoppers_contracts(shoppers, version)
    while bases := {entry.base for _, entry in found.values() if entry.base and entry.base not in found}:
        found |= version.require(objects.CONTRACTS, bases)
    return {code: _contract(found[code].entry) for code in sorted(found)}


def _shoppers_contracts(
    shoppers: Sequence[Shopper], version: ShopVersion
) -> dict[str, StoredEntry[ContractEntry]]:
    """The entries of the shoppers' contracts, and of every base, which spares a query for each generation.

    Of a contract's accounts, which may be thousands, only those of `shoppers` are read.
    """
    defaults = {code for each in shoppers for code in each.store.default_contracts}
    codes = defaults | {each.contract for each in shoppers if each.contract}
    own_accounts = Q(account__code__in=among(each.account for each in shoppers if each.account))
    own_groups = Q(customergroup__code__in=among(each.group for each in shoppers if each.group))
    where = (
        Q(code__in=among(codes))
        | Q(pk__in=ContractRow.accounts.through.objects.filter(own_accounts).values("contract"))
        | Q(pk__in=ContractRow.groups.through.objects.filter(own_groups).values("contract"))
        | Q(pk__in=ContractRow.objects.exclude(base=None).values("base"))
    )
    codes.update(version.other_contracts({audience for each in shoppers for audience in each.audiences}))
    found = version.select(objects.CONTRACTS, where, codes, accounts=own_accounts)
    return found | version.require(objects.CONTRACTS, defaults - found.keys())


def _contract(entry: ContractEntry) -> Contract:
    include, exclude = entry.include or Mentions(), entry.exclude or Mentions()
    mentions = (include.skus, exclude.skus, include.categories, exclude.categories)
    return Contract(
        entry.code,
        entry.name or "",
        entry.active,
        entry.period,
        entry.store,
        entry.base,
        accounts=frozenset(entry.accounts),
        groups=frozenset(entry.groups),
        filter=CatalogFilter(*map(frozenset, mentions)) if any(mentions) else None,
        rules=tuple(DatedRule(each.rule, each.period) for each in entry.rules),
        net_prices=entry.net_prices,
        discounts=tuple(each.as_discount() for each in entry.discounts),
    )
