"""What a change to an object affects, at any time. It reads just the change, and errs by taking more."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from pricing.engine.rules.steps import Condition
from pricing.models import ObjectChange, Section
from pricing.services.data import objects
from pricing.services.feed.affected import (
    EVERYONE,
    EVERYTHING,
    Affected,
    Products,
    Ref,
    by_condition,
    by_discount,
    by_list,
    refs,
)
from pricing.services.health.reach import without_shared_ends

Record = Mapping[str, Any]

_NEVER_QUOTED = {
    "name",
    "requires_approval",
    "renews",
    "currencies",
    "markets",
    *("approval", "calculation", "cost_list", "interval_minutes", "min_margin"),
}
"""The fields of entries that no quote depends on. A field that is not here counts."""


class _Edit:
    """An object's entry before and after, and the fields in which they differ for a quote."""

    def __init__(self, change: ObjectChange) -> None:
        self.section = change.section
        self.old: Record = change.before or {}
        self.new: Record = change.after or {}
        self.sides = [side for side in (self.old, self.new) if side]
        self.keys = {key for key in (change.key_before, change.key_after) if key is not None}
        self.is_added_or_removed = len(self.sides) == 1
        names = {*self.old, *self.new} - _NEVER_QUOTED
        self.fields = {name for name in names if self.old.get(name) != self.new.get(name)}


def affected_by(changes: Iterable[ObjectChange]) -> Iterator[Affected]:
    for edit in map(_Edit, changes):
        if edit.fields:
            yield from _BY_SECTION[edit.section](edit)


def _everything(edit: _Edit) -> Iterator[Affected]:
    yield EVERYTHING


def _its_shoppers(edit: _Edit) -> Iterator[Affected]:
    yield Affected(through=refs(edit.section, *edit.keys))


def _product(edit: _Edit) -> Iterator[Affected]:
    yield Affected(Products(skus=frozenset(edit.keys)))


def _category(edit: _Edit) -> Iterator[Affected]:
    yield Affected(Products(categories=frozenset(edit.keys)))


def _store(edit: _Edit) -> Iterator[Affected]:
    """A quote need not name a site's only store, so one more or one fewer concerns every quote."""
    yield from _everything(edit) if edit.is_added_or_removed or "code" in edit.fields else _its_shoppers(edit)


def _rate(edit: _Edit) -> Iterator[Affected]:
    return (Affected(rate=(side["base"], side["currency"])) for side in edit.sides)


def _price_list(edit: _Edit) -> Iterator[Affected]:
    yield from _its_shoppers(edit) if edit.old["provider"] else [by_list(edit.new["code"])]


def _assignment(edit: _Edit) -> Iterator[Affected]:
    """Its owners' prices: just those in the new lists, if it does no more than gain some."""
    owners = frozenset(map(_owner, edit.sides))
    old, new = edit.old.get("lists", []), edit.new.get("lists", [])
    if edit.old:
        only_gains = edit.fields == {"lists"} and [link for link in new if link in old] == old
    else:  # One for a single store takes the place of the owner's assignment for all stores.
        hides_another = edit.new["store"] and (edit.new["account"] or edit.new["group"])
        only_gains = edit.new["fallback"] and not hides_another
    gained = Products(lists=frozenset(link["list"] for link in new if link not in old))
    yield Affected(gained if only_gains else None, owners)


def _owner(assignment: Record) -> Ref:
    levels = {"account": Section.ACCOUNTS, "group": Section.GROUPS, "store": Section.STORES}
    return next((Ref(levels[name], assignment[name]) for name in levels if assignment[name]), EVERYONE)


def _rule(edit: _Edit) -> Iterator[Affected]:
    """Its shoppers' prices: if just some paths of one branch differ, only those that can take them."""
    old, new = without_shared_ends(edit.old["steps"], edit.new["steps"])
    if len(old) == len(new) == 1 and old[0]["do"] == new[0]["do"] == "branch":
        for paths in without_shared_ends(old[0]["paths"], new[0]["paths"]):
            for path in paths:
                yield by_condition(edit.new["code"], Condition.model_validate(path.get("when") or {}))
    else:
        yield from _its_shoppers(edit)


def _contract(edit: _Edit) -> Iterator[Affected]:
    """The prices of its own shoppers and its heirs', unless just its audiences or its discounts differ."""
    entries = [objects.CONTRACTS.parse(side) for side in edit.sides]
    old, new = entries[0], entries[-1]
    # A contract's first terms, or the end of its last, can change what it inherits from.
    keeps_terms = all(entry.net_prices or entry.discounts for entry in entries)
    narrow = {"accounts", "groups", "discounts"} if keeps_terms else {"accounts", "groups"}
    if edit.fields <= narrow:
        yield Affected(through=frozenset(map(Ref.of_audience, old.audiences ^ new.audiences)))
        rows = {row.as_discount() for row in old.discounts} ^ {row.as_discount() for row in new.discounts}
        yield from (by_discount(new.code, row) for row in rows)
    else:
        audiences = map(Ref.of_audience, old.audiences | new.audiences)
        yield Affected(through=refs(Section.CONTRACTS, *edit.keys).union(audiences))


_Handler = Callable[[_Edit], Iterator[Affected]]


def _if_changed(handler: _Handler) -> _Handler:
    """For an object that counts only where others name it. As it comes or goes, they change too."""
    return lambda edit: iter(()) if edit.is_added_or_removed else handler(edit)


_BY_SECTION: dict[str, _Handler] = {
    Section.SETTINGS: _everything,
    Section.UNITS: _if_changed(_everything),
    Section.MARKETS: _if_changed(_everything),
    Section.PRICE_TYPES: _if_changed(_everything),
    Section.CATEGORIES: _if_changed(_category),
    Section.PRODUCTS: _product,
    Section.STORES: _store,
    Section.GROUPS: _if_changed(_its_shoppers),
    Section.ACCOUNTS: _its_shoppers,
    Section.CUSTOMERS: _its_shoppers,
    Section.RATES: _rate,
    Section.PRICE_LISTS: _if_changed(_price_list),
    Section.ASSIGNMENTS: _assignment,
    Section.CONSTANTS: _if_changed(_its_shoppers),
    Section.RULES: _if_changed(_rule),
    Section.CONTRACTS: _contract,
}
