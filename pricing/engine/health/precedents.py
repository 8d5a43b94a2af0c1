"""Telling, without pricing it, that a faultless product is faultless for some changed shoppers too.

Say that a deal goes from 5% to 6% off everything. If a bolt has no finding, and other shoppers already get
2% and 12% off the same table, then 6% cannot be under cost, above the public price or in a gap either.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from pricing.engine.health.price_groups import ShopPrices
from pricing.engine.health.recipes import Recipe, Trait
from pricing.engine.health.roster import Mask


class Precedents:
    """The unchanged shoppers whose checked prices vouch for those of the `changed` spells.

    They vouch only for a product that has no finding and no close tiers, in lists that have no provider.
    """

    def __init__(self, prices: ShopPrices, changed: Mask, offer_moments: Iterable[datetime | None]) -> None:
        """`offer_moments` are all those at which an offer starts or ends."""
        self._book, self._changed, roster = prices.book, changed, prices.roster
        self._unchanged = prices.everyone & roster.unnamed & ~changed
        moments = {
            *offer_moments,
            *prices.rate_moments,
            *(moment for each in prices.shop.lists.values() for window in each.schedule for moment in window),
            *(roster.spells[number].period.start for number in prices.guests),
        }
        # Within one of these stretches nothing changes but the shoppers' own terms.
        stretches = [roster.during(period) for period in roster.span.split(moments)]
        peers = {during & in_store for during in stretches for in_store in prices.in_store.values()}
        self._peers = [members for members in peers if members & changed]
        self._needed: dict[tuple[Trait, ...], set[Mask]] = {}

    def vouch_for(self, traits: Iterable[Trait]) -> bool:
        """Whether they do for a product with these traits. Of each kind, the most specific come first."""
        common, rare = self._book.sorted_out(traits)
        exceptions = 0
        for treatment in rare:
            exceptions |= treatment.members
        if exceptions & self._changed:
            return False
        if common not in self._needed:
            self._needed[common] = self._witnesses(self._book.shared_by(common))
        return all(witnesses & exceptions != witnesses for witnesses in self._needed[common])

    def _witnesses(self, recipes: dict[Recipe, Mask]) -> set[Mask]:
        """For each changed recipe, those who pay as little or less, and those who pay as much or more."""
        needed: set[Mask] = set()
        for recipe, members in recipes.items():
            if own := members & self._changed:
                sides: dict[bool, Mask] = defaultdict(int)
                for other, others in recipes.items():
                    if other.family == recipe.family:
                        sides[True] |= others if other.factor <= recipe.factor else 0
                        sides[False] |= others if other.factor >= recipe.factor else 0
                peers = [each & self._unchanged for each in self._peers if each & own]
                needed.update(side & each for side in sides.values() for each in peers)
        return needed
