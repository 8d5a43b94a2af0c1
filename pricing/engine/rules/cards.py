"""A rule that is being written, read one step or condition at a time, so that each mistake has a place."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from pricing.engine.rules.formula_parser import FormulaError
from pricing.engine.rules.steps import Condition, ReferenceKind, Step, named_in
from pricing.engine.rules.validation import MAX_NESTING, MAX_STEPS, RuleError, StepPlace

_STEP: TypeAdapter[Step] = TypeAdapter(Step)
_NOT_STEPS = "These steps could not be read. Reload the page to start from the saved rule."
_LEFT_BLANK = {
    "list": "Choose a price list.",
    "in_list": "Choose a price list.",
    "rule": "Choose a rule.",
    "rules": "Choose at least one rule.",
    "formula": "Write a formula, such as price * 1.2.",
    "compare": "Write a comparison, such as price < 10.",
    "from": "Give a date, such as 2030-06-30.",
    "until": "Give a date, such as 2030-06-30.",
} | dict.fromkeys(
    ("categories", "skus", "groups", "accounts", "customers"),
    "Choose at least one, or remove this condition.",
)
_PLAINER = {
    ("percent", "greater_than_equal"): "A price cannot be marked down by more than 100%.",
    ("step", "greater_than"): "The multiple must be more than zero.",
    ("ending", "greater_than_equal"): "The ending cannot be negative.",
    ("paths", "too_short"): "Add at least one path.",
}


class CardMistake(NamedTuple):
    """What is wrong on a card, and in which of its fields."""

    message: str
    field: str = ""
    position: int | None = None
    """In a formula, counted from 1."""


@dataclass
class RuleCard:
    """One box of the rule editor: a step, or a path's condition, whose place follows its branch's."""

    place: StepPlace
    part: Step | Condition | None = None
    """None if it is not complete. A branch comes without what is on its paths."""
    mistakes: list[CardMistake] = field(default_factory=list)

    @property
    def references(self) -> list[tuple[str, ReferenceKind, str]]:
        """The field, kind and code of all that it names."""
        data = self.part.model_dump(mode="json", exclude_defaults=True) if self.part else {}
        return [(name, *found) for name, value in data.items() for found in named_in(value, name)]


def read_cards(steps: Any) -> list[RuleCard]:
    """Every step and path in reading order. Raises `RuleError` for what is not the outline of a rule."""
    cards = []
    for card in _walk(steps, ()):
        cards.append(card)
        if len(cards) > MAX_STEPS:
            raise RuleError(f"A rule may have at most {MAX_STEPS} steps and paths.")
    return cards


def _walk(steps: Any, within: StepPlace) -> Iterator[RuleCard]:
    if len(within) > 2 * MAX_NESTING:
        raise RuleError(f"Branches may be nested at most {MAX_NESTING} deep.")
    for index, step in enumerate(_parts(steps)):
        place = (*within, index)
        paths = _parts(step.get("paths", []))
        yield _card(place, step | {"paths": [{}] * len(paths)} if paths else step)
        for number, path in enumerate(paths):
            [when] = _parts([path.get("when") or {}])
            yield _card((*place, number), when)
            yield from _walk(path.get("steps", []), (*place, number))


def _parts(data: Any) -> list[dict[str, Any]]:
    if not isinstance(data, list) or not all(isinstance(part, dict) for part in data):
        raise RuleError(_NOT_STEPS)
    return data


def _card(place: StepPlace, data: dict[str, Any]) -> RuleCard:
    """The card for one step or condition, as the editor sent it."""
    # A condition that is left blank would hold for everyone, which is not what adding it meant.
    blank = [name for name, value in data.items() if name in _LEFT_BLANK and _is_blank(value)]
    mistakes = [CardMistake(_LEFT_BLANK[name], name) for name in blank]
    is_step = len(place) % 2 == 1
    try:
        part = _STEP.validate_python(data) if is_step else Condition.model_validate(data)
    except ValidationError as error:
        found = (_mistake(details, is_step) for details in error.errors())
        return RuleCard(place, None, mistakes + [each for each in found if each.field not in blank])
    return RuleCard(place, None if mistakes else part, mistakes)


def _is_blank(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else value == []


def _mistake(details: ErrorDetails, is_step: bool) -> CardMistake:
    """One of pydantic's errors in the editor's words."""
    where = details["loc"][is_step:]  # pydantic puts the kind of a step first.
    name, cause = str(where[0]) if where else "", details.get("ctx", {}).get("error")
    if details["type"] in ("decimal_parsing", "decimal_type", "finite_number"):
        return CardMistake("Enter a number, such as 5 or 0.25.", name)
    if details["type"] == "missing" and name in _LEFT_BLANK:
        return CardMistake(_LEFT_BLANK[name], name)
    text = str(cause or details["msg"])
    message = _PLAINER.get((name, details["type"]), f"{text[0].upper()}{text[1:]}.")
    return CardMistake(message, name, cause.position if isinstance(cause, FormulaError) else None)
