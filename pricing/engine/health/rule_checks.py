"""The faults of a rule that show without pricing anything."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import NamedTuple

from contracts.audiences import ACCOUNT, CUSTOMER
from contracts.periods import united
from pricing.engine.health.findings import Finding, FindingKind
from pricing.engine.health.roster import Buyer
from pricing.engine.products import Item
from pricing.engine.rules.steps import Branch, Condition, Rule, Step
from pricing.engine.rules.validation import Rules, StepPlace, ignored_steps, show_place

_ANY = Condition()
_Facts = Mapping[str, Sequence[str | None]]
"""What is known of a product or a shopper, by the field of a condition that asks about it."""


class Known(NamedTuple):
    """What rules and catalog filters name, as far as it tells which mention covers which."""

    categories: Mapping[str, tuple[str, ...]]
    """Each one's code and its ancestors'."""
    families: Mapping[str, Sequence[Item]]
    """For a SKU that is named, its product and its variants."""
    buyers: Mapping[str, Buyer]
    zone: tzinfo


def check_rule(rule: Rule, rules: Rules, known: Known) -> list[Finding]:
    """A finding for each step whose result a later one drops, and each path that is never taken."""
    faults = [
        *(
            (FindingKind.IGNORED_STEP, "The result of {} is dropped by a later step.", place)
            for place in ignored_steps(rule.steps, rules)
        ),
        *(
            (FindingKind.DEAD_PATH, "Earlier paths cover {}, so it is never taken.", place)
            for place in _dead_paths(rule.steps, known)
        ),
    ]
    return [Finding(kind, text.format(show_place(place)), cause=str(place)) for kind, text, place in faults]


def _dead_paths(steps: Sequence[Step], known: Known, within: StepPlace = ()) -> Iterator[StepPlace]:
    for index, step in enumerate(steps):
        earlier: list[Condition] = []
        for number, path in enumerate(step.paths if isinstance(step, Branch) else ()):
            if earlier and _is_covered(path.when or _ANY, earlier, known):
                yield *within, index, number
            else:
                yield from _dead_paths(path.steps, known, (*within, index, number))
            earlier.append(path.when or _ANY)


def _is_covered(when: Condition, earlier: Sequence[Condition], known: Known) -> bool:
    """Whether for every product, shopper and moment that `when` holds for, one of the `earlier` holds too."""
    rivals = [
        each
        for each in earlier
        if each.in_list in (None, when.in_list) and each.compare in (None, when.compare)
    ]

    def covers_the_time(left: Sequence[Condition]) -> bool:
        period = when.period(known.zone)
        return any(
            own.shared_with(period) == period for own in united(each.period(known.zone) for each in left)
        )

    def covers_the_shoppers(left: Sequence[Condition]) -> bool:
        return _for_all(_shoppers(when, known), left, covers_the_time)

    return _for_all(_products(when, known), rivals, covers_the_shoppers)


def _for_all(
    cases: Iterable[_Facts], rivals: Sequence[Condition], are_enough: Callable[[Sequence[Condition]], bool]
) -> bool:
    """Whether, in each case, the conditions that surely fit it are enough."""
    tried = set()
    for facts in cases:
        left = [each for each in rivals if _fits(each, facts)]
        if (key := tuple(map(id, left))) not in tried and not (left and are_enough(left)):
            return False
        tried.add(key)
    return bool(tried)


def _fits(when: Condition, facts: _Facts) -> bool:
    return all(
        not (wanted := getattr(when, field)) or any(code in wanted for code in own)
        for field, own in facts.items()
    )


def _products(when: Condition, known: Known) -> Iterator[_Facts]:
    if when.skus:
        items = (item for sku in when.skus for item in known.families.get(sku, ()))
        cases = ({"skus": (item.sku, item.parent), "categories": item.categories} for item in items)
        yield from (facts for facts in cases if _fits(when, facts))
    else:
        paths = [known.categories.get(code, (code,)) for code in when.categories]
        yield from ({"skus": (), "categories": path} for path in paths or [()])


def _shoppers(when: Condition, known: Known) -> Iterator[_Facts]:
    if when.customers:
        buyers = [known.buyers.get(f"{CUSTOMER}:{code}", Buyer(code)) for code in when.customers]
    else:
        buyers = [known.buyers.get(f"{ACCOUNT}:{code}", Buyer(account=code)) for code in when.accounts]
    for buyer in buyers or [Buyer()]:
        for group in [buyer.group] if buyer.group or not when.groups else when.groups:
            facts = {"customers": (buyer.customer,), "accounts": (buyer.account,), "groups": (group,)}
            if _fits(when, facts):
                yield facts
