"""What can be told of a rule without pricing anything: loops, size, and steps that do nothing."""

from collections.abc import Iterable, Mapping, Sequence

from pricing.engine.rules.steps import (
    Branch,
    Calculate,
    Choose,
    GetCombined,
    GetPrice,
    Nest,
    ReferenceKind,
    Rule,
    Step,
)

MAX_NESTING = 10
"""How deep branches and nested rules may go."""
MAX_STEPS = 500
"""The steps and paths of a rule, counting a nested rule's each time that it is named."""

Rules = Mapping[str, Rule]
StepPlace = tuple[int, ...]
"""Where a step is: its index, then for each branch the path's index and the index within it."""


class RuleError(ValueError):
    """A rule that cannot be accepted, with a message for its author."""


def check_size(rule: Rule, rules: Rules) -> None:
    """Refuse a rule that nests itself or is past the limits. All else here may assume this passed."""
    count = 0

    def visit(steps: Sequence[Step], trail: tuple[str, ...], depth: int) -> None:
        nonlocal count
        if depth > MAX_NESTING:
            raise RuleError(f"Rule “{rule.code}” is nested more than {MAX_NESTING} deep.")
        for step in steps:
            paths = step.paths if isinstance(step, Branch) else ()
            count += 1 + len(paths)
            if count > MAX_STEPS:
                raise RuleError(f"Rule “{rule.code}” has more than {MAX_STEPS} steps, nested rules included.")
            for path in paths:
                visit(path.steps, trail, depth + 1)
            for code in _nested(step):
                if code in trail:
                    loop = " → ".join([*trail[trail.index(code) :], code])
                    raise RuleError(f"Rule “{code}” cannot nest itself: {loop}.")
                visit(rules[code].steps, (*trail, code), depth + 1)

    visit(rule.steps, (rule.code,), 0)


def reachable(start: Iterable[Rule], rules: Rules) -> list[Rule]:
    """The rules in `start`, and all that they nest."""
    found = {rule.code: rule for rule in start}
    queue = list(found.values())
    for rule in queue:
        for kind, code in rule.references:
            if kind == ReferenceKind.RULE and code not in found:
                found[code] = rules[code]
                queue.append(rules[code])
    return queue


def needs_price(steps: Sequence[Step], rules: Rules) -> bool:
    """Whether the result of `steps` may depend on the price that comes in."""
    return all(_uses_price(step, rules) for step in steps)


def ignored_steps(steps: Sequence[Step], rules: Rules, within: StepPlace = ()) -> list[StepPlace]:
    """The steps whose result a later step drops."""
    start = max((index for index, step in enumerate(steps) if not _uses_price(step, rules)), default=0)
    found = [(*within, index) for index in range(start)]
    for index, step in enumerate(steps[start:], start):
        for number, path in enumerate(step.paths if isinstance(step, Branch) else ()):
            found += ignored_steps(path.steps, rules, (*within, index, number))
    return found


def show_place(place: StepPlace) -> str:
    """A step's place in words: “step 2, path 1, step 3”."""
    return ", ".join(f"{'path' if at % 2 else 'step'} {index + 1}" for at, index in enumerate(place))


def _nested(step: Step) -> Sequence[str]:
    return [step.rule] if isinstance(step, Nest) else step.rules if isinstance(step, Choose) else ()


def _uses_price(step: Step, rules: Rules) -> bool:
    match step:
        case GetPrice() | GetCombined():
            return False
        case Calculate():
            return step.tree.uses_price
        case Nest() | Choose():
            return any(needs_price(rules[code].steps, rules) for code in _nested(step))
        case Branch():
            for path in step.paths:
                comparison = path.when and path.when.comparison
                if needs_price(path.steps, rules) or (comparison and comparison.uses_price):
                    return True
                if path.always_holds:
                    return False
    return True
