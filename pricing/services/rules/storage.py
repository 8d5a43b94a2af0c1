"""Reading and saving price rules, and giving them to contracts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from pydantic import ValidationError

from contracts.dates import show_period
from pricing import models
from pricing.engine.contracts import DatedRule
from pricing.engine.rules.steps import ReferenceKind, Rule, renamed
from pricing.engine.rules.validation import RuleError, Rules, check_size, needs_price
from pricing.services.data.codes import code_of, noun, with_codes
from pricing.services.data.database import among
from pricing.services.errors import Refusal, problems

_TARGETS = models.RuleReference.TARGETS
_CURRENT_CODE = Coalesce(*(f"{field}__{code}" for field, code in _TARGETS.values()))


class BadSteps(Refusal):
    """A rule whose steps cannot be read.

    `mistakes` has each message with its place in the steps, such as `(1, "paths", 0, "when")`.
    """

    def __init__(self, code: str, mistakes: list[tuple[tuple[int | str, ...], str]]) -> None:
        super().__init__("\n".join(f"Rule “{code}”{_show(place)}: {text}" for place, text in mistakes))
        self.mistakes = mistakes


def load_rules(rules: QuerySet[models.Rule] | None = None) -> dict[str, Rule]:
    """`rules` and every rule that may be nested, with today's codes in their steps. By default all."""
    stored = models.Rule.objects.all()
    if rules is not None:
        nested = models.RuleReference.objects.exclude(nested_rule=None).values("nested_rule")
        stored = stored.filter(Q(pk__in=rules.values("pk")) | Q(pk__in=nested))
    rows = list(stored.values_list("pk", "code", "name", "steps"))
    if not rows:
        return {}
    codes: dict[int, dict[tuple[str, str], str]] = defaultdict(dict)
    references = models.RuleReference.objects.filter(rule__in=among(row[0] for row in rows))
    for pk, kind, written, current in references.values_list("rule", "kind", "written_as", _CURRENT_CODE):
        codes[pk][kind, written] = current
    return {
        code: Rule(code=code, name=name, steps=_current(steps, codes[pk])) for pk, code, name, steps in rows
    }


def parse_rule(code: str, steps: Any, name: str = "") -> Rule:
    """A rule from steps as a setup file gives them. Raises `BadSteps`."""
    try:
        return Rule(code=code, name=name, steps=steps)
    except ValidationError as error:
        raise BadSteps(code, [(_without_tags(place[1:]), text) for place, text in problems(error)]) from None


def check_rules(changed: Sequence[Rule]) -> dict[str, Rule]:
    """All rules as they would be with `changed` saved. Refuses unknown codes, loops and excess."""
    rules = load_rules() | {rule.code: rule for rule in changed}
    for rule in changed:
        known = _find(rule)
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
def save_rules(steps_by_rule: Mapping[models.Rule, Any], *, check_contracts: bool = True) -> None:
    """Give saved rules new steps. Refuses what `check_rules` does, and what would break a contract."""
    list(models.Rule.objects.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    parsed = {stored: parse_rule(stored.code, steps, stored.name) for stored, steps in steps_by_rule.items()}
    rules = check_rules(list(parsed.values()))
    for stored, rule in parsed.items():
        stored.steps = rule.steps_as_data()
        stored.save()
        stored.references.all().delete()
        models.RuleReference.objects.bulk_create(
            models.RuleReference(rule=stored, kind=kind, written_as=code, **{f"{_TARGETS[kind][0]}_id": pk})
            for (kind, code), pk in _find(rule).items()
        )
    if check_contracts:
        check_assigned_rules(rules)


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


def _current(steps: Any, codes: dict[tuple[str, str], str]) -> Any:
    return renamed(steps, lambda kind, code: codes.get((kind, code), code))


def _find(rule: Rule) -> dict[tuple[ReferenceKind, str], int]:
    """The ids of the objects that `rule` names."""
    found = {}
    for kind in dict.fromkeys(kind for kind, _ in rule.references):
        for each in with_codes(kind, (code for own, code in rule.references if own == kind)):
            found[kind, code_of(each)] = each.pk
    return found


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
