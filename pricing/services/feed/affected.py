"""The prices that something may have moved, in the shop's own terms: its lists, rules, groups and categories.

`naming` turns these into SKUs and shoppers. It may do so after later changes, so whatever a shopper loses
is given here by the shopper's own code, and with all products: by then, nothing may lead to them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple, Self

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from pricing.engine.contracts import Discount
from pricing.engine.rules.steps import Condition
from pricing.models import Section
from pricing.services.health.reach import MOST_PRODUCTS

_SECTIONS = {ACCOUNT: Section.ACCOUNTS, CUSTOMER: Section.CUSTOMERS, GROUP: Section.GROUPS}


class Ref(NamedTuple):
    """An object, by its section and code. A price code is its type's section, and such as `loyalty:gold`."""

    section: str
    code: str

    @classmethod
    def of_audience(cls, audience: str) -> Self:
        kind, code = Audience.parse(audience)
        return cls(_SECTIONS[kind], code) if kind in _SECTIONS else cls(Section.PRICE_TYPES, audience)


EVERYONE = Ref("", "")


def refs(section: str, *codes: str) -> frozenset[Ref]:
    return frozenset(Ref(section, code) for code in codes)


class Products(NamedTuple):
    """Products, each with its variants: some by id or SKU, and all those in some categories and lists."""

    ids: frozenset[int] = frozenset()
    skus: frozenset[str] = frozenset()
    categories: frozenset[str] = frozenset()
    lists: frozenset[str] = frozenset()


class Affected(NamedTuple):
    """The prices of some products, for the shoppers who are priced through some objects."""

    products: Products | None = None
    """None is all."""
    through: frozenset[Ref] = frozenset([EVERYONE])
    """A list or a rule stands for all who use it, and a group or an account for its members."""
    among: frozenset[Ref] = frozenset()
    """If there are any, only the members of these audiences."""
    currency: str | None = None
    """If there is one, only quotes in it."""
    rate: tuple[str, str] | None = None
    """In place of all the rest: the prices that are converted between two currencies."""


EVERYTHING = Affected()


def by_list(code: str) -> Affected:
    """All that a list prices."""
    return Affected(Products(lists=frozenset([code])), refs(Section.PRICE_LISTS, code))


def by_discount(contract: str, discount: Discount) -> Affected:
    products = _mentioned(filter(None, [discount.sku]), filter(None, [discount.category]))
    return Affected(products, refs(Section.CONTRACTS, contract))


def by_condition(rule: str, when: Condition) -> Affected:
    """All for which a condition of a rule can hold."""
    among = (
        refs(Section.CUSTOMERS, *when.customers)
        or refs(Section.ACCOUNTS, *when.accounts)
        or refs(Section.GROUPS, *when.groups)
    )
    products = _mentioned(when.skus, () if when.skus else when.categories)
    return Affected(products, refs(Section.RULES, rule), among)


def _mentioned(skus: Iterable[str], categories: Iterable[str]) -> Products | None:
    """A discount or a condition that mentions no product is for all."""
    products = Products(skus=frozenset(skus), categories=frozenset(categories))
    return products if any(products) else None


class TouchedOffers:
    """Gathers the products whose offers change for quotes. Past `MOST_PRODUCTS`, it keeps just the lists."""

    def __init__(self) -> None:
        self._lists: set[str] = set()
        self._products: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._count = 0
        self._new: set[int] = set()

    def add_new(self, product_id: int) -> None:
        """Note a product that was created for its offers. It is new to all, whatever their lists."""
        if len(self._new) <= MOST_PRODUCTS:
            self._new.add(product_id)

    def add(self, price_list: str, product_id: int, audiences: Collection[str] = ("",)) -> None:
        """Note that a product's offers for these audiences change. Blank is everyone."""
        self._lists.add(price_list)
        for audience in ("",) if "" in audiences else audiences:
            self._count += 1
            if self._count <= MOST_PRODUCTS:
                self._products[price_list, audience].add(product_id)

    def affected(self) -> list[Affected]:
        if len(self._new) > MOST_PRODUCTS:
            return [EVERYTHING]
        new = [Affected(Products(ids=frozenset(self._new)))] if self._new else []
        if self._count > MOST_PRODUCTS:
            return [*new, Affected(None, refs(Section.PRICE_LISTS, *self._lists))]
        return new + [
            Affected(
                Products(ids=frozenset(ids)),
                refs(Section.PRICE_LISTS, code),
                frozenset([Ref.of_audience(audience)] if audience else []),
            )
            for (code, audience), ids in self._products.items()
        ]
