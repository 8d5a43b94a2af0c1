"""Reading the shop that the engine prices in, with a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Value
from django.utils.timezone import get_default_timezone

from contracts.models import Account, Contract, CustomerGroup
from contracts.periods import Period
from pricing import models
from pricing.engine import contracts, shop
from pricing.engine.assignments import AssignedList, Assignment, AssignmentKey, Combining, Level
from pricing.engine.offers import TierMode
from pricing.engine.rules.steps import ReferenceKind, Rule
from pricing.services.data.database import among
from pricing.services.rules.storage import load_rules

_CONTRACT_SETS = {
    "accounts": "account__code",
    "groups": "customergroup__code",
    "include_products": "product__sku",
    "exclude_products": "product__sku",
    "include_categories": "category__code",
    "exclude_categories": "category__code",
}


def load_shop(shoppers: Sequence[shop.Shopper] | None = None, *, lists: Iterable[str] = ()) -> shop.Shop:
    """As much of the shop as `shoppers` can meet at any time, and the `lists` named. By default all of it."""
    settings = models.PricingSettings.load()
    cost_list = settings.cost_list.code if settings.cost_list else None
    assignments = _assignments(shoppers)
    found = _contracts(shoppers)
    in_use = [dated.rule for contract in found.values() for dated in contract.rules]
    if shoppers is None:
        rules, price_lists = load_rules(), models.PriceList.objects.all()
    else:
        rules = load_rules(models.Rule.objects.filter(code__in=among(in_use))) if in_use else {}
        codes = {link.price_list for assignment in assignments.values() for link in assignment.lists}
        codes.update(lists, _named(rules, ReferenceKind.LIST), filter(None, [cost_list]))
        price_lists = models.PriceList.objects.filter(code__in=among(codes))
    loaded = load_lists(price_lists)
    return shop.Shop(
        lists=loaded,
        assignments=assignments,
        contracts=found,
        rules=rules,
        constants=load_constants() if shoppers is None or _named(rules, ReferenceKind.CONSTANT) else {},
        rates=load_rates(_currencies(shoppers, loaded.values())),
        combining=Combining(settings.combining),
        cost_list=cost_list,
        zone=get_default_timezone(),
    )


def _currencies(shoppers: Sequence[shop.Shopper] | None, lists: Iterable[shop.PriceList]) -> set[str] | None:
    """The currencies that prices may be converted into for `shoppers`. None is all."""
    if shoppers is None:
        return None
    if any(each.convert for each in lists):
        return {currency for each in shoppers for currency in (each.currency, each.store.currency)}
    return {each.currency for each in shoppers if each.currency != each.store.currency}


def load_rates(currencies: Iterable[str] | None) -> list[shop.Rate]:
    """The rates into or out of these currencies, or with None all rates."""
    rows = models.Rate.objects.all()
    if currencies is not None:
        codes = list(currencies)
        rows = rows.filter(Q(currency__in=codes) | Q(base__in=codes))
    return [shop.Rate(row.base, row.currency, row.rate, row.period) for row in rows]


def _named(rules: dict[str, Rule], kind: ReferenceKind) -> set[str]:
    return {code for rule in rules.values() for own, code in rule.references if own == kind}


def load_lists(lists: QuerySet[models.PriceList]) -> dict[str, shop.PriceList]:
    windows = ("schedule", "schedule__valid_from", "schedule__valid_until")
    schedules: dict[tuple[Any, ...], list[Period]] = defaultdict(list)
    for *own, window, start, end in lists.values_list(
        "code", "name", "active", "provider", "pk", "tier_mode", "convert", *windows
    ):
        schedules[tuple(own)] += [Period(start, end)] if window else []
    return {
        code: shop.PriceList(code, name, active, tuple(schedule), provider, pk, TierMode(mode), convert)
        for (code, name, active, provider, pk, mode, convert), schedule in schedules.items()
    }


def _assignments(shoppers: Sequence[shop.Shopper] | None) -> dict[AssignmentKey, Assignment]:
    rows = models.Assignment.objects.order_by("pk", "lists__position", "lists__pk")
    if shoppers is not None:
        accounts, groups = _parties(shoppers)
        rows = rows.filter(Q(account=None, group=None) | Q(account__in=accounts) | Q(group__in=groups))
    links: dict[tuple[Any, ...], list[AssignedList]] = defaultdict(list)
    for account, group, store, fallback, code, merge in rows.values_list(
        "account__code", "group__code", "store__code", "fallback", "lists__price_list__code", "lists__merge"
    ):
        level = Level.ACCOUNT if account else Level.GROUP if group else Level.STORE if store else Level.SYSTEM
        links[level, account or group, store, fallback] += [AssignedList(code, merge, level)] if code else []
    return {
        (level, owner, store): Assignment(level, owner, store, fallback, tuple(own))
        for (level, owner, store, fallback), own in links.items()
    }


def _parties(shoppers: Sequence[shop.Shopper]) -> tuple[QuerySet[Account], QuerySet[CustomerGroup]]:
    return (
        Account.objects.filter(code__in={shopper.account for shopper in shoppers} - {None}),
        CustomerGroup.objects.filter(code__in={shopper.group for shopper in shoppers} - {None}),
    )


def _contracts(shoppers: Sequence[shop.Shopper] | None) -> dict[str, contracts.Contract]:
    rows = Contract.objects.order_by("code")
    if shoppers is not None:
        accounts, groups = _parties(shoppers)
        codes = {code for each in shoppers for code in (each.contract, *each.store.default_contracts) if code}
        rows = rows.filter(
            Q(code__in=among(codes))
            | Q(pk__in=Contract.accounts.through.objects.filter(account__in=accounts).values("contract"))
            | Q(pk__in=Contract.groups.through.objects.filter(customergroup__in=groups).values("contract"))
            | Q(pk__in=Contract.objects.exclude(base=None).values("base"))
        )
    dated: dict[tuple[Any, ...], list[contracts.DatedRule]] = defaultdict(list)
    for *own, rule, start, end in rows.values_list(
        *("pk", "code", "name", "active", "valid_from", "valid_until", "store__code", "base__code"),
        *("dated_rules__rule__code", "dated_rules__valid_from", "dated_rules__valid_until"),
    ):
        dated[tuple(own)] += [contracts.DatedRule(rule, Period(start, end))] if rule else []
    sets = _contract_sets([own[0] for own in dated], shoppers)
    found = {}
    for (pk, code, name, active, start, end, store, base), rules in dated.items():
        account_codes, group_codes, *mentions = (frozenset(sets[pk, field]) for field in _CONTRACT_SETS)
        found[code] = contracts.Contract(
            *(code, name, active, Period(start, end), store, base, account_codes, group_codes),
            filter=contracts.CatalogFilter(*mentions) if any(mentions) else None,
            rules=tuple(rules),
        )
    return found


def _contract_sets(
    ids: list[int], shoppers: Sequence[shop.Shopper] | None
) -> dict[tuple[int, str], list[str]]:
    """The codes in the many-to-many fields of these contracts, from one query.

    Of the accounts, which may be thousands, only those of `shoppers` are read.
    """
    sets: dict[tuple[int, str], list[str]] = defaultdict(list)
    if not ids:
        return sets
    parts = []
    for field, code in _CONTRACT_SETS.items():
        links = getattr(Contract, field).through.objects.filter(contract__in=among(ids))
        if field == "accounts" and shoppers is not None:
            links = links.filter(account__code__in=among(each.account for each in shoppers if each.account))
        parts.append(links.values_list("contract", Value(field), code))
    for pk, field, code in parts[0].union(*parts[1:], all=True):
        sets[pk, field].append(code)
    return sets


def load_constants() -> dict[str, dict[str, Decimal]]:
    constants: dict[str, dict[str, Decimal]] = {}
    for code, value, currency, own in models.Constant.objects.values_list(
        "code", "value", "currency_values__currency", "currency_values__value"
    ):
        values = constants.setdefault(code, {} if value is None else {"": value})
        if currency:
            values[currency] = own
    return constants
