"""A rule's steps and conditions in plain words."""

from collections.abc import Callable
from datetime import tzinfo
from typing import assert_never

from catalog.numbers import plain
from contracts.periods import show_period
from pricing.engine.rules.steps import (
    Adjust,
    Branch,
    Calculate,
    Choose,
    Condition,
    GetCombined,
    GetPrice,
    Nest,
    ReferenceKind,
    Round,
    Step,
)

Namer = Callable[[ReferenceKind, str], str]
"""Gives the name of a list or rule from its code."""


def show_step(step: Step, name: Namer) -> str:
    match step:
        case GetPrice():
            return f"Get price from {name(ReferenceKind.LIST, step.list)}"
        case GetCombined():
            return "Get the shopper's combined price"
        case Adjust():
            return f"Mark {'down' if step.percent < 0 else 'up'} {plain(abs(step.percent))}%"
        case Calculate():
            return f"Calculate {step.formula}"
        case Round():
            if step.step is None:
                return f"Round up to end in {step.ending:f}"
            way = {"up": "up to a", "down": "down to a"}.get(step.mode or "", "to the nearest")
            return f"Round {way} multiple of {plain(step.step)}"
        case Nest():
            return f"Apply rule {name(ReferenceKind.RULE, step.rule)}"
        case Branch():
            return "Take the first path that fits"
        case Choose():
            rules = ", ".join(name(ReferenceKind.RULE, code) for code in step.rules)
            return f"Choose the {step.pick} price of {rules}"
    assert_never(step)


def show_condition(when: Condition | None, name: Namer, zone: tzinfo) -> str:
    if when is None or when.is_blank:
        return "in any other case"
    memberships = {
        "the product is in": when.categories,
        "the product is": when.skus,
        "the shopper's group is": when.groups,
        "the shopper's account is": when.accounts,
        "the customer is": when.customers,
    }
    parts = [f"{subject} {' or '.join(codes)}" for subject, codes in memberships.items() if codes]
    if when.in_list:
        parts.append(f"{name(ReferenceKind.LIST, when.in_list)} has a price")
    if when.start or when.until:
        parts.append(f"the date is {show_period(when.period(zone), zone)}")
    if when.compare:
        parts.append(when.compare)
    return "when " + " and ".join(parts)
