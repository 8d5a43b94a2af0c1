"""Adding the moves of each product up into the summary and the tables of a change set's effect."""

import heapq
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any, Generic, TypeVar

from pricing.engine.editing.warnings import SUSPICIOUS_FACTOR
from pricing.engine.health.roster import Mask, Roster, first_of
from pricing.engine.impact.moves import Move
from pricing.engine.impact.tallies import MovedShopper, Ranked, ShopperTally
from pricing.engine.money import percent_change
from pricing.services.impact.naming import Naming
from pricing.services.impact.records import (
    MOST_MOVES,
    SHOWN,
    Examples,
    MoveRow,
    ProductRow,
    ShopperName,
    ShopperRow,
    Summary,
    TableWriter,
)

T = TypeVar("T")
NAMED = 3
"""How many of a move's shoppers are named."""


class Largest(Generic[T]):
    """Counts rows, and keeps the few of the highest rank. Of equals, the earliest wins."""

    def __init__(self) -> None:
        self._heap: list[tuple[Any, int, T]] = []
        self._count = 0

    def add(self, rank: Any, row: T) -> None:
        self._count += 1
        keep = heapq.heappush if len(self._heap) < SHOWN else heapq.heappushpop
        keep(self._heap, (rank, -self._count, row))

    def fill(self, examples: Examples[T]) -> None:
        examples.count = self._count
        examples.first = [row for _, _, row in sorted(self._heap, reverse=True)]


class PriceTally:
    """Takes the moves of one product after another. It holds none but the largest, and compressed rows."""

    def __init__(self, roster: Roster, summary: Summary, naming: Naming) -> None:
        self._roster, self._summary, self._naming = roster, summary, naming
        self._shoppers = ShopperTally(roster.spells)
        self._tables = {name: TableWriter() for name in ("products", "moves", "margins")}
        self._products: Largest[ProductRow] = Largest()
        self._margins: Largest[MoveRow] = Largest()
        self._jumps: Largest[MoveRow] = Largest()
        self._ends: list[Ranked] = []
        self._who = lru_cache(maxsize=1024)(self._name)

    def add(self, moves: Sequence[Move]) -> None:
        """Add all the moves of one product."""
        if not moves:
            return
        start = min(period.some_moment for period in {move.period for move in moves})
        self._summary.takes_effect = min(start, self._summary.takes_effect or start)
        self._add_margin(moves)
        if moved := [move for move in moves if move.before != move.after]:
            self._add_prices(moved)

    def finish(self) -> dict[str, bytes]:
        """Complete the summary, and give the tables by name."""
        summary = self._summary
        self._products.fill(summary.products)
        self._margins.fill(summary.margins)
        self._jumps.fill(summary.jumps)
        if self._ends:
            (lowest, fall), (highest, rise) = self._ends
            summary.largest_fall = self._row(fall) if lowest < 1 else None
            summary.largest_rise = self._row(rise) if highest > 1 else None
        shoppers = sorted(map(self._shopper_row, self._shoppers.moved()), key=_shopper_rank, reverse=True)
        summary.shoppers.count, summary.shoppers.first = len(shoppers), shoppers[:SHOWN]
        self._tables["shoppers"] = TableWriter(shoppers)
        if summary.moves > MOST_MOVES:
            del self._tables["moves"]
        return {name: table.packed() for name, table in self._tables.items()}

    def _add_prices(self, moves: list[Move]) -> None:
        summary = self._summary
        summary.moves += len(moves)
        for move in moves if summary.moves <= MOST_MOVES else ():
            self._tables["moves"].add(self._row(move))
        lost = [move for move in moves if move.after is None]
        gained = [move for move in moves if move.before is None]
        members = _members(moves)
        self._shoppers.add_product(members, _members(gained), _members(lost))
        ranked = [
            (move.after / move.before, move) for move in moves if move.before and move.after is not None
        ]
        self._shoppers.add_moves(ranked)
        ends = _ends(ranked)
        self._ends = _ends([*self._ends, *ends])
        self._add_jump(ends)

        size, largest = max(
            ((abs(ratio - 1), move) for ratio, move in ends), key=_first, default=(0, moves[0])
        )
        low, high = (_percent(move) for _, move in ends) if ends else (None, None)
        shoppers = self._shoppers.shoppers(members).bit_count()
        row = ProductRow(
            self._row(lost[0] if lost else largest), low, high, shoppers, bool(gained), bool(lost)
        )
        self._tables["products"].add(row)
        self._products.add((bool(lost), size), row)
        from_zero = any(move.before == 0 and move.after for move in moves)
        summary.products_rising += from_zero or any(ratio > 1 for ratio, _ in ends)
        summary.products_falling += any(ratio < 1 for ratio, _ in ends)
        summary.products_gaining += bool(gained)
        summary.products_losing += bool(lost)

    def _add_jump(self, ends: list[Ranked]) -> None:
        factors = [(max(ratio, 1 / ratio) if ratio else Decimal("Infinity"), move) for ratio, move in ends]
        factor, move = max(factors, key=_first, default=(0, None))
        if move and factor >= SUSPICIOUS_FACTOR:
            self._jumps.add(factor, self._row(move))

    def _add_margin(self, moves: Sequence[Move]) -> None:
        """The lowest margin is where the cost takes the largest share of the price."""
        shares = [(_cost_share(move), move) for move in moves if move.cost_after or move.cost_before]
        if shares:
            share, move = max(shares, key=_first)
            self._tables["margins"].add(row := self._row(move))
            self._margins.add(share, row)

    def _shopper_row(self, moved: MovedShopper) -> ShopperRow:
        spell, ends = moved.spell, [move for move in (moved.lowest, moved.highest) if move]
        shopper = ShopperName(spell.store, spell.audience, spell.contract)
        low, high = map(_percent, ends) if ends else (None, None)
        largest = max(ends, key=lambda move: (_percent(move) or Decimal(0)).copy_abs(), default=None)
        counts = moved.products, moved.gaining, moved.losing
        who = self._naming.shopper(shopper)
        return ShopperRow(shopper, who, *counts, low, high, largest and self._row(largest))

    def _row(self, move: Move) -> MoveRow:
        item, (start, end) = move.item, move.period
        shoppers, who, first_shopper = self._who(move.members)
        return MoveRow(
            *(item.sku, item.name, item.id, move.unit, item.price_basis(move.unit).size),
            *(move.currency, move.market, move.min, move.max),
            None if start == self._roster.span.start else start,
            end,
            *(move.before, move.after, move.cost_before, move.cost_after),
            *(shoppers, who, first_shopper),
        )

    def _name(self, members: Mask) -> tuple[int, str, ShopperName]:
        """How many shoppers some spells belong to, the first few of them in words, and the very first."""
        rest = self._shoppers.shoppers(members)
        total = rest.bit_count()
        named: list[ShopperName] = []
        while rest and len(named) < NAMED:
            named.append(ShopperName(*self._roster.spells[first_of(rest)][:3]))
            rest &= rest - 1
        words = ", ".join(map(self._naming.shopper, named))
        return total, f"{words} and {total - NAMED:,} more" if rest else words, named[0]


_first = itemgetter(0)


def _ends(ranked: Sequence[Ranked]) -> list[Ranked]:
    """The moves with the lowest and the highest ratio; none of none."""
    return [min(ranked, key=_first), max(ranked, key=_first)] if ranked else []


def _members(moves: Iterable[Move]) -> Mask:
    members = 0
    for move in moves:
        members |= move.members
    return members


def _percent(move: Move) -> Decimal | None:
    return percent_change(move.before, move.after)


def _cost_share(move: Move) -> Decimal:
    """How much of the new price its cost takes. A move that leaves no margin to speak of comes last."""
    if move.after is None or move.cost_after is None:
        return Decimal(-1)
    return move.cost_after / move.after if move.after else Decimal("Infinity")


def _shopper_rank(row: ShopperRow) -> tuple[bool, Decimal]:
    return bool(row.losing), max(
        abs(row.lowest_percent or Decimal(0)), abs(row.highest_percent or Decimal(0))
    )
