"""A product as the engine sees it."""

from typing import NamedTuple

from pricing.engine.quantities import Ladder


class Item(NamedTuple):
    """A product or variant, with what it inherits from its parent already filled in."""

    sku: str
    ladders: tuple[Ladder, ...]
    """One for each unit that it is sold in, the default first."""
    name: str = ""
    parent: str | None = None
    categories: tuple[str, ...] = ()
    """Its category, then that one's ancestors up to the root."""
    id: int | None = None
    """None for a product that a draft has yet to create."""
    parent_id: int | None = None

    def ladder(self, unit: str | None = None) -> Ladder | None:
        """The quantities sold in `unit`, or in the default unit; None if it is not sold that way."""
        for ladder in self.ladders:
            if not unit or ladder.unit == unit:
                return ladder
        return None
