"""The changes that a user who may not see costs may not draft, since each would show them some."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.contrib.auth.models import User

from pricing import models
from pricing.engine.rules.steps import ReferenceKind, Rule
from pricing.models import ObjectChange, Section
from pricing.services.config.lists import sold_from
from pricing.services.costs import may_see_costs
from pricing.services.data.codes import with_codes
from pricing.services.errors import NotAllowed
from pricing.services.sight import NEEDS_PERMISSION, read_hidden

Reference = tuple[str, str]
"""A kind of object and a code."""

_KINDS: dict[str, str] = {
    Section.PRICE_LISTS: ReferenceKind.LIST,
    Section.RULES: ReferenceKind.RULE,
    Section.CONSTANTS: ReferenceKind.CONSTANT,
}


def guard_offers(price_list: models.PriceList, user: User | None) -> None:
    """Refuse edits to a list that is hidden from `user`."""
    if _is_kept_from_costs(user):
        read_hidden(user).refuse([(ReferenceKind.LIST, price_list.code)])


def guard_objects(changes: Sequence[ObjectChange], user: User | None) -> None:
    """Refuse to change what is hidden from `user`, and to put it where a shopper's price would show it."""
    if not _is_kept_from_costs(user):
        return
    hidden = read_hidden(user)
    for change in changes:
        before, after = change.before or {}, change.after or {}
        if change.section == Section.SETTINGS and before.get("cost_list") != after.get("cost_list"):
            raise NotAllowed(f"You cannot choose the cost list. {NEEDS_PERMISSION}")
        if change.section in _KINDS and change.key_before:
            hidden.refuse([(_KINDS[change.section], change.key_before)])
        added = sorted({*_references(change.section, after)} - {*_references(change.section, before)})
        if change.section == Section.CONTRACTS:
            added = [each for each in added if not _prices_a_contract(*each)]
        hidden.refuse(added)
        if change.section == Section.RULES:
            _refuse_unsold([code for kind, code in added if kind == ReferenceKind.LIST])


def _is_kept_from_costs(user: User | None) -> bool:
    """Someone with no permission at all cannot draft anything, so a script is only naming an author."""
    return user is not None and not may_see_costs(user) and bool(user.get_all_permissions())


def _references(section: str, entry: dict[str, Any]) -> Iterator[Reference]:
    """The lists, rules and constants that an object's record names."""
    if section == Section.RULES and entry:
        yield from Rule(code=entry["code"], steps=entry["steps"]).references
    lists = [
        entry.get("net_prices"),
        entry.get("list_prices"),
        *(each["list"] for each in entry.get("lists", ())),
    ]
    yield from ((ReferenceKind.LIST, code) for code in lists if code)
    yield from ((ReferenceKind.RULE, each["rule"]) for each in entry.get("rules", ()))


def _prices_a_contract(kind: str, code: str) -> bool:
    """The prices of such a rule can be seen already, so another contract, such as a renewal, may have it."""
    return kind == ReferenceKind.RULE and models.ContractRule.objects.filter(rule__code=code).exists()


def _refuse_unsold(codes: list[str]) -> None:
    """The list and the rule would both vanish from the user's sight."""
    if unsold := with_codes(ReferenceKind.LIST, codes).exclude(sold_from()).first():
        raise NotAllowed(
            f"No shopper is given the list “{unsold}”, so a rule that reads it counts as working on costs. "
            f"{NEEDS_PERMISSION}"
        )
