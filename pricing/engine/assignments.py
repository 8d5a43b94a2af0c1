"""Assignments: which price lists an account, a group, a store or everyone gets."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    """Whom lists are assigned to, from the highest priority down."""

    ACCOUNT = "account"
    GROUP = "group"
    STORE = "store"
    SYSTEM = "system"


class Combining(StrEnum):
    """How a shopper's lists come to one price: by their order, or by taking the lowest."""

    PRIORITY = "priority"
    LOWEST = "lowest"


class AssignedList(NamedTuple):
    """A price list in an assignment. One that does not `merge` counts alone, or not at all."""

    price_list: str
    merge: bool = True
    level: Level = Level.SYSTEM


@dataclass(frozen=True)
class Assignment:
    """The lists that one owner gets, in order of priority.

    `owner` is the code of the account or group. Without `fallback`, the lower levels do not count.
    """

    level: Level
    owner: str | None = None
    store: str | None = None
    fallback: bool = True
    lists: tuple[AssignedList, ...] = ()


AssignmentKey = tuple[Level, str | None, str | None]
"""Level, owner and store."""
