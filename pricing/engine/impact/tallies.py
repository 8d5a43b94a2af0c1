"""Adding moves up for each shopper, in work that does not grow with the number of shoppers.

A move holds for a set of shoppers, which is one integer with a bit for each. So does everything here.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from pricing.engine.health.roster import Mask, Spell, picked
from pricing.engine.impact.moves import Move

Ranked = tuple[Decimal, Move]
"""A move after its ratio: the new price divided by the old."""


class MovedShopper(NamedTuple):
    """What a change does to one shopper: how many products move, and the moves at each end."""

    spell: Spell
    """The shopper's first."""
    products: int
    gaining: int
    losing: int
    lowest: Move | None
    """The move with the lowest percentage, so the largest fall if there is one."""
    highest: Move | None


class ShopperTally:
    """The moves of every shopper. A shopper is counted under the bit of their first spell."""

    def __init__(self, spells: Sequence[Spell]) -> None:
        self.spells = spells
        firsts: dict[tuple[object, ...], int] = {}
        self._by_offset: dict[int, Mask] = defaultdict(int)
        for number, spell in enumerate(spells):
            first = firsts.setdefault((spell.store, spell.audience, spell.contract), number)
            self._by_offset[number - first] |= 1 << number
        self._products, self._gaining, self._losing = _Counts(), _Counts(), _Counts()
        self._lowest, self._highest = _Extremes(highest=False), _Extremes(highest=True)

    def shoppers(self, spells: Mask) -> Mask:
        """The shoppers who have one of these spells."""
        found = 0
        for offset, own in self._by_offset.items():
            found |= (spells & own) >> offset
        return found

    def add_product(self, moved: Mask, gaining: Mask, losing: Mask) -> None:
        """Count one product for the spells in which its price moves, is gained and is lost."""
        for counts, spells in ((self._products, moved), (self._gaining, gaining), (self._losing, losing)):
            if spells:
                counts.add(self.shoppers(spells))

    def add_moves(self, ranked: Sequence[Ranked]) -> None:
        """Note moves from one price to another, for each shopper's lowest and highest."""
        self._lowest.add(ranked)
        self._highest.add(ranked)

    def moved(self) -> Iterator[MovedShopper]:
        """Each shopper for whom any price moves, in the roster's order."""
        gaining, losing = self._gaining.by_number(), self._losing.by_number()
        lowest, highest = self._by_shopper(self._lowest), self._by_shopper(self._highest)
        for number, products in sorted(self._products.by_number().items()):
            ends = lowest.get(number), highest.get(number)
            yield MovedShopper(self.spells[number], products, gaining[number], losing[number], *ends)

    def _by_shopper(self, extremes: "_Extremes") -> dict[int, Move]:
        found: dict[int, Move] = {}
        seen = 0
        for _, move in extremes.best():
            shoppers = self.shoppers(move.members)
            found |= dict.fromkeys(_numbers(shoppers & ~seen), move)
            seen |= shoppers
        return found


class _Counts:
    """A counter for each bit of a mask. Its nth integer holds the nth binary digit of all of them."""

    def __init__(self) -> None:
        self._digits: list[Mask] = []

    def add(self, carry: Mask) -> None:
        for place, digit in enumerate(self._digits):
            self._digits[place], carry = digit ^ carry, digit & carry
            if not carry:
                return
        self._digits.append(carry)

    def by_number(self) -> dict[int, int]:
        counts: dict[int, int] = defaultdict(int)
        for place, digit in enumerate(self._digits):
            for number in _numbers(digit):
                counts[number] += 1 << place
        return counts


class _Extremes:
    """The moves that rank highest, or lowest, for some spell. The others are dropped from time to time."""

    SPARE = 2_000

    def __init__(self, *, highest: bool) -> None:
        self._highest = highest
        self._ranked: list[Ranked] = []
        self._room = self.SPARE

    def add(self, ranked: Sequence[Ranked]) -> None:
        self._ranked += ranked
        if len(self._ranked) > self._room:
            self._ranked = self.best()
            self._room = 2 * len(self._ranked) + self.SPARE

    def best(self) -> list[Ranked]:
        """The most extreme first. Of equals, the earliest wins."""
        kept, seen = [], 0
        for ranked in sorted(self._ranked, key=itemgetter(0), reverse=self._highest):
            if (wider := seen | ranked[1].members) != seen:
                kept.append(ranked)
                seen = wider
        return kept


def _numbers(mask: Mask) -> Iterator[int]:
    return picked(range(mask.bit_length()), mask)
