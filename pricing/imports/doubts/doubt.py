"""A question that need not be asked if the list's stored prices already bear the reading out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from catalog.file_problems import Question
from pricing.engine.editing.edits import offer_key, tier_key
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.tables.cells import Cell

_NEAR = Decimal("1.25")
"""A price that moves by up to this factor is still the same kind of price."""
_AGREEING_TO_DIFFERING = 4


@dataclass
class Agreement:
    """For how many products the stored prices are about those that the file was read to give."""

    agreeing: int = 0
    differing: int = 0

    def __bool__(self) -> bool:
        return 0 < self.agreeing >= _AGREEING_TO_DIFFERING * self.differing

    def count(self, *, agrees: bool) -> None:
        self.agreeing += agrees
        self.differing += not agrees


@dataclass
class Doubt:
    """A question, and the agreement among the products that it bears on."""

    question: Question
    bears_on: Callable[[list[Cell]], bool] = lambda cells: True
    """Whether another answer would change the price in a row."""
    always: bool = False
    """Stored prices cannot answer it."""
    agreement: Agreement = field(default_factory=Agreement)

    @property
    def is_settled(self) -> bool:
        return bool(self.agreement) and not self.always


def agree(item: Item, stored: Collection[Offer], offers: Sequence[Offer]) -> bool:
    """Whether each of a file's `offers` has a stored one for its tier, at about its price."""
    prices = defaultdict(list)
    twins: Counter[object] = Counter()
    for (*tier, _), count in Counter(offer_key(item, offer) for offer in stored).items():
        twins[tuple(tier)] = max(twins[tuple(tier)], count)
    for offer in stored:
        prices[tier_key(item, offer)].append(offer.price)
    wanted = Counter(offer_key(item, offer) for offer in set(offers))
    return all(count <= twins[key[:-1]] for key, count in wanted.items()) and all(
        any(
            old <= offer.price * _NEAR and offer.price <= old * _NEAR for old in prices[tier_key(item, offer)]
        )
        for offer in offers
    )
