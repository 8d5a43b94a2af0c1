"""From objects to the shoppers who are priced through them, in one query for each step of the way."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat

from contracts.models import Account, Contract, Customer, PriceCode, Store
from pricing import models
from pricing.models import Section
from pricing.services.data.database import among
from pricing.services.feed.affected import EVERYONE, Ref, refs

MOST_SHOPPERS = 10_000
"""More accounts and customers than this count as everyone, which spares listing them."""


class Shoppers(NamedTuple):
    """All the shoppers of some stores, or else some accounts and customers. With none of those, everyone."""

    stores: frozenset[str] = frozenset()
    members: frozenset[Ref] = frozenset()
    currency: str | None = None


class _Link(NamedTuple):
    """The rows that make objects of one section depend on those of another, and where each has its code."""

    section: str
    dependent_section: str
    model: Any
    code: Any
    dependent_code: Any
    where: Q = Q()

    def rows(self, codes: Iterable[str]) -> QuerySet[Any, Any]:
        """For the objects with these codes: the section and code of each, and of one that depends on it."""
        found = self.model.objects.alias(used=self.code).filter(self.where, used__in=among(codes)).order_by()
        return found.values_list(
            Value(str(self.section)), self.code, Value(str(self.dependent_section)), self.dependent_code
        )


_LISTS, _RULES, _CONTRACTS = Section.PRICE_LISTS, Section.RULES, Section.CONTRACTS
_STORES, _GROUPS, _ACCOUNTS, _CUSTOMERS = Section.STORES, Section.GROUPS, Section.ACCOUNTS, Section.CUSTOMERS
_LIST, _CODE = F("price_list__code"), F("code")
_NO_OWNER = Q(assignment__account=None, assignment__group=None)
_PRICE_CODE = Concat("price_type_id", Value(":"), "code", output_field=TextField())
_LINKS = [
    _Link(_LISTS, _ACCOUNTS, models.AssignedList, _LIST, "assignment__account__code"),
    _Link(_LISTS, _GROUPS, models.AssignedList, _LIST, "assignment__group__code"),
    _Link(_LISTS, _STORES, models.AssignedList, _LIST, "assignment__store__code", _NO_OWNER),
    _Link(_LISTS, "", models.AssignedList, _LIST, Value(""), _NO_OWNER & Q(assignment__store=None)),
    _Link(_LISTS, _RULES, models.RuleReference, _LIST, "rule__code"),
    _Link(_LISTS, _CONTRACTS, Contract, F("net_prices__code"), "code"),
    _Link(_LISTS, _STORES, Store, F("list_prices__code"), "code"),
    _Link(Section.CONSTANTS, _RULES, models.RuleReference, F("constant__code"), "rule__code"),
    _Link(_RULES, _RULES, models.RuleReference, F("nested_rule__code"), "rule__code"),
    _Link(_RULES, _CONTRACTS, models.ContractRule, F("rule__code"), "contract__code"),
    _Link(_CONTRACTS, _CONTRACTS, Contract, F("base__code"), "code"),
    _Link(_CONTRACTS, _STORES, Store, F("default_contract__code"), "code"),
    _Link(_CONTRACTS, _GROUPS, Contract, _CODE, "groups__code"),
    _Link(_CONTRACTS, _ACCOUNTS, Contract, _CODE, "accounts__code"),
    _Link(_STORES, _STORES, Store, F("asset_store__code"), "code"),
    _Link(_GROUPS, _ACCOUNTS, Account, F("group__code"), "code"),
    _Link(_GROUPS, _CUSTOMERS, Customer, F("group__code"), "username"),
    _Link(_ACCOUNTS, _CUSTOMERS, Customer, F("account__code"), "username"),
    _Link(Section.PRICE_TYPES, _CUSTOMERS, PriceCode, _PRICE_CODE, "customer__username"),
]


class ShopperFinder:
    """Finds the shoppers of some sets of objects, in the shop as it is stored."""

    def __init__(self, starts: Iterable[frozenset[Ref]]) -> None:
        self._dependents: dict[Ref, list[Ref]] = {}
        self._reached = {start: set(start) for start in starts}
        newest = dict(self._reached)
        while newest := {start: own for start, own in newest.items() if own and not self._is_everyone(start)}:
            self._read({ref for own in newest.values() for ref in own} - self._dependents.keys())
            for start, own in newest.items():
                newest[start] = {each for ref in own for each in self._dependents[ref]} - self._reached[start]
                self._reached[start] |= newest[start]

    def shoppers(self, through: frozenset[Ref], limit: frozenset[Ref]) -> list[Shoppers]:
        """Those who are priced `through` some objects and, if there is a `limit`, belong to one of those."""
        everyone, stores = self._is_everyone(through), self._stores(through)
        members = self._reached[through]
        if limit and self._is_everyone(limit):  # It has too many members to name.
            limit = frozenset()
        if limit:
            members = self._reached[limit] if everyone or stores else members & self._reached[limit]
        elif everyone:
            return [Shoppers()]
        named = frozenset(ref for ref in members if ref.section in (_ACCOUNTS, _CUSTOMERS))
        found = [Shoppers(members=named)] if named else []
        return [*found, Shoppers(stores=stores)] if stores and not limit else found

    def _stores(self, start: frozenset[Ref]) -> frozenset[str]:
        return frozenset(code for section, code in self._reached[start] if section == _STORES)

    def _is_everyone(self, start: frozenset[Ref]) -> bool:
        reached = self._reached[start]
        return (
            EVERYONE in reached
            or sum(section in (_ACCOUNTS, _CUSTOMERS) for section, _ in reached) > MOST_SHOPPERS
            or (bool(self._stores(start)) and reached >= self._all_stores)
        )

    @cached_property
    def _all_stores(self) -> frozenset[Ref]:
        return refs(_STORES, *Store.objects.values_list("code", flat=True))

    def _read(self, new: set[Ref]) -> None:
        codes = defaultdict(list)
        for ref in new:
            self._dependents[ref] = []
            codes[ref.section].append(ref.code)
        queries = [link.rows(codes[link.section]) for link in _LINKS if link.section in codes]
        for section, code, *dependent in queries[0].union(*queries[1:], all=True) if queries else ():
            if dependent[1] is not None:
                self._dependents[Ref(section, code)].append(Ref(*dependent))
