"""Assignments: which price lists an account, a group, a store or everyone gets."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    ACCOUNT = "account"
    GROUP = "group"
    STORE = "store"
    SYSTEM = "system"


class Combining(StrEnum):
    PRIORITY = "priority"
    LOWEST = "lowest"


class AssignedList(NamedTuple):
    """A list in a shopper's chain."""

    price_list: str
    merge: bool = True
    level: Level = Level.SYSTEM


@dataclass(frozen=True)
class Assignment:
    """The lists of one level. `owner` is the code of the account or group."""

    level: Level
    owner: str | None = None
    store: str | None = None
    fallback: bool = True
    lists: tuple[AssignedList, ...] = ()


AssignmentKey = tuple[Level, str | None, str | None]
"""Level, owner and store."""
