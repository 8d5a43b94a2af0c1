"""Checking and saving price rules, and giving them to contracts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from django.db import transaction
from pydantic import ValidationError

from contracts.dates import show_period
from pricing import models
from pricing.engine.contracts import DatedRule
from pricing.engine.rules.steps import ReferenceKind, Rule
from pricing.engine.rules.validation import RuleError, Rules, check_size, needs_price
from pricing.services.data.codes import code_of, noun, with_codes
from pricing.services.data.database import among
from pricing.services.data.shop import load_rules
from pricing.services.errors import Refusal, problems

_TARGETS = models.RuleReference.TARGETS


class BadSteps(Refusal):
    """A rule whose steps cannot be read.

    `mistakes` has each message with its place in the steps, such as `(1, "paths", 0, "when")`.
    """

    def __init__(self, code: str, mistakes: list[tuple[tuple[int | str, ...], str]]) -> None:
        super().__init__("\n".join(f"Rule “{code}”{_show(place)}: {text}" for place, text in mistakes))
        self.mistakes = mistakes


def parse_rule(code: str, steps: Any, name: str = "") -> Rule:
    """A rule from steps as a setup file gives them. Raises `BadSteps`."""
    try:
        return Rule(code=code, name=name, steps=steps)
    except ValidationError as error:
        raise BadSteps(code, [(_without_tags(place[1:]), text) for place, text in problems(error)]) from None


def check_rules(changed: Sequence[Rule]) -> dict[str, Rule]:
    """All rules as they would be with `changed` saved. Refuses unknown codes, loops and excess."""
    rules = load_rules() | {rule.code: rule for rule in changed}
    known = _find(changed)
    for rule in changed:
        for kind, code in rule.references:
            if (kind, code) not in known and not (kind == ReferenceKind.RULE and code in rules):
                raise BadSteps(rule.code, [((), f"there is no {noun(kind)} “{code}”")])
    try:
        for rule in (*changed, *rules.values()):
            check_size(rule, rules)
    except RuleError as error:
        raise Refusal(str(error)) from None
    return rules


@transaction.atomic
def save_rules(steps_by_rule: Mapping[models.Rule, Any]) -> None:
    """Give saved rules new steps. Refuses what `check_rules` does."""
    parsed = {stored: parse_rule(stored.code, steps, stored.name) for stored, steps in steps_by_rule.items()}
    check_rules(list(parsed.values()))
    ids = _find(parsed.values())
    for stored, rule in parsed.items():
        stored.steps = rule.steps_as_data()
        stored.save()
    models.RuleReference.objects.filter(rule__in=among(stored.pk for stored in parsed)).delete()
    models.RuleReference.objects.bulk_create(
        models.RuleReference(
            rule=stored, kind=kind, written_as=code, **{f"{_TARGETS[kind][0]}_id": ids[kind, code]}
        )
        for stored, rule in parsed.items()
        for kind, code in rule.references
    )


def check_assigned_rules(rules: Rules) -> None:
    """Refuse if any contract has a rule that needs an incoming price."""
    for contract, code in models.ContractRule.objects.order_by().values_list("contract__code", "rule__code"):
        if faults := contract_rule_faults([DatedRule(code)], rules):
            raise Refusal(f"Contract “{contract}”: {faults[0]}")


def contract_rule_faults(dated_rules: Iterable[DatedRule], rules: Rules) -> list[str]:
    """Why one contract cannot have these rules."""
    dated_rules = list(dated_rules)
    faults = [
        f"Rule “{dated.rule}” needs an incoming price, so it can be nested in another rule but not given to "
        "a contract. Start it with a step that gets a price."
        for dated in dated_rules
        if needs_price(rules[dated.rule].steps, rules)
    ]
    for one, other in combinations(dated_rules, 2):
        if shared := one.period.shared_with(other.period):
            faults.append(f"Rules “{one.rule}” and “{other.rule}” overlap: both hold {show_period(shared)}.")
    return faults


def _find(rules: Iterable[Rule]) -> dict[tuple[ReferenceKind, str], int]:
    """The ids of the objects that `rules` name."""
    codes = defaultdict(set)
    for rule in rules:
        for kind, code in rule.references:
            codes[kind].add(code)
    return {(kind, code_of(each)): each.pk for kind, own in codes.items() for each in with_codes(kind, own)}


def _without_tags(place: tuple[int | str, ...]) -> tuple[int | str, ...]:
    """pydantic puts the kind of a step after its index."""
    full = ("steps", *place)
    return tuple(part for at, part in enumerate(full) if at and not (at >= 2 and full[at - 2] == "steps"))


def _show(place: tuple[int | str, ...]) -> str:
    words = []
    for before, part in zip(("steps", *place), place, strict=False):
        if isinstance(part, int):
            words.append(
                f"{'path' if before == 'paths' else 'step' if before == 'steps' else 'item'} {part + 1}"
            )
        elif part not in ("steps", "paths"):
            words.append(part)
    return "".join(f", {word}" for word in words)
