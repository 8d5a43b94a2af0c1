"""What the editor says about a rule before it is saved, and where a saved one is used."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.timezone import get_default_timezone

from pricing import models
from pricing.engine.rules.cards import CardMistake, RuleCard, read_cards
from pricing.engine.rules.steps import Condition, ReferenceKind, Rule, Step
from pricing.engine.rules.validation import RuleError, StepPlace, ignored_steps, needs_price, reachable
from pricing.engine.rules.wording import show_condition, show_step
from pricing.services.data.codes import Names, find_names, noun
from pricing.services.data.shop import load_rules
from pricing.services.errors import Refusal
from pricing.services.rules.storage import check_assigned_rules, check_rules, parse_rule
from pricing.services.sight import hidden_from

UNSAVED = ""
"""Stands for the code of a new rule. No saved rule can have it."""


@dataclass
class RuleReview:
    """A rule as the editor holds it: a card for each step, with the mistakes found."""

    cards: list[RuleCard] = field(default_factory=list)
    names: Names = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """What is wrong with the rule as a whole."""
    rule: Rule | None = None
    """Set if it can be run, which it may be although a contract cannot take it."""
    rules: dict[str, Rule] = field(default_factory=dict)
    """All rules, as they would be with this one saved."""

    @property
    def can_be_saved(self) -> bool:
        return self.rule is not None and not self.faults

    @property
    def ignored(self) -> list[StepPlace]:
        return ignored_steps(self.rule.steps, self.rules) if self.rule else []

    @property
    def unreachable(self) -> list[StepPlace]:
        """The paths that come after one that always holds."""
        closed: set[StepPlace] = set()
        found = []
        for card in self.cards:
            if card.place[:-1] in closed:
                found.append(card.place)
            elif isinstance(card.part, Condition) and card.part.is_blank:
                closed.add(card.place[:-1])
        return found

    @property
    def needs_price(self) -> bool:
        return self.rule is not None and needs_price(self.rule.steps, self.rules)

    def name(self, kind: ReferenceKind, code: str) -> str:
        return self.names.get(kind, {}).get(code, code)

    def title(self, part: Step | Condition) -> str:
        if not isinstance(part, Condition):
            return show_step(part, self.name)
        kinds = {
            "categories": ReferenceKind.CATEGORY,
            "groups": ReferenceKind.GROUP,
            "accounts": ReferenceKind.ACCOUNT,
        }
        named = {key: [self.name(kind, code) for code in getattr(part, key)] for key, kind in kinds.items()}
        text = show_condition(part.model_copy(update=named), self.name, get_default_timezone())
        return f"{text[0].upper()}{text[1:]}"


class Uses(NamedTuple):
    contract_rules: QuerySet[models.ContractRule]
    rules: QuerySet[models.Rule]


def review_steps(steps: Any, *, code: str = UNSAVED, user: User | None = None) -> RuleReview:
    """All that `save_rules` would refuse in `steps`, for the rule that is saved under `code`.

    A step that names what is hidden from `user` is a mistake too, so that no trial runs it.
    """
    try:
        cards = read_cards(steps)
    except RuleError as error:
        return RuleReview(faults=[str(error)])
    review = RuleReview(cards, find_names(found[1:] for card in cards for found in card.references))
    saved = load_rules()
    for card in cards:
        for name, kind, named in card.references:
            if named not in review.names[kind]:
                card.mistakes.append(_unknown(card, name, kind, named))
            elif user and (fault := hidden_from(user).fault(kind, named)):
                review.names[kind][named] = named
                card.mistakes.append(CardMistake(fault, name))
            elif kind == ReferenceKind.RULE and code in {
                each.code for each in reachable([saved[named]], saved)
            }:
                how = "is this rule" if named == code else "applies this rule"
                message = f"“{review.name(kind, named)}” {how}, and a rule cannot nest itself."
                card.mistakes.append(CardMistake(message, name))
    if not any(card.mistakes for card in cards):
        try:
            rule = parse_rule(code, steps)
            review.rules, review.rule = check_rules([rule]), rule
            check_assigned_rules(review.rules)
        except Refusal as refusal:
            review.faults.append(str(refusal).replace(f"Rule “{UNSAVED}”", "This rule"))
    return review


def saved_steps(rule: models.Rule) -> list[dict[str, Any]]:
    """A saved rule's steps as data, with today's codes."""
    return load_rules([rule.code])[rule.code].steps_as_data()


def summaries(rules: QuerySet[models.Rule]) -> dict[str, list[str]]:
    """By code, each rule's own steps in words."""
    loaded = load_rules(list(rules.values_list("code", flat=True)))
    named = (
        each
        for rule in loaded.values()
        for each in rule.references
        if each[0] in (ReferenceKind.LIST, ReferenceKind.RULE)
    )
    review = RuleReview(names=find_names(named))
    return {code: [review.title(step) for step in rule.steps] for code, rule in loaded.items()}


def uses_of(rules: QuerySet[models.Rule]) -> Uses:
    """The contracts that have any of `rules`, and the rules that nest any."""
    dated = models.ContractRule.objects.filter(rule__in=rules).select_related("contract", "rule")
    nesting = models.Rule.objects.filter(references__nested_rule__in=rules).distinct()
    return Uses(dated.order_by("contract__code", "valid_from"), nesting)


def _unknown(card: RuleCard, name: str, kind: ReferenceKind, code: str) -> CardMistake:
    formula = getattr(card.part, name) if name in ("formula", "compare") else ""
    if call := re.search(rf"""{kind}\s*\(\s*['"]{re.escape(code)}['"]""", formula):
        position = call.start() + 1
        return CardMistake(f"There is no {noun(kind)} “{code}”, at position {position}.", name, position)
    return CardMistake(f"There is no {noun(kind)} “{code}”.", name)
