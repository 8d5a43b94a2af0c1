"""Shoppers as pages name them: “guests, group Trade, Acme Ltd and 12 more”."""

from collections.abc import Iterable, Sequence

from contracts.audiences import ACCOUNT, BUILT_IN_PRICE_TYPES, Audience
from pricing.services.data.codes import find_names

NAMED = 5


class ShopperNames:
    """The names of the first few of each of some lists of audiences, read with one query for each kind."""

    def __init__(self, lists: Iterable[Sequence[str]], most: int = NAMED) -> None:
        self.most = most
        audiences = {Audience.parse(audience) for each in lists for audience in each[:most]}
        self._names = find_names(each for each in audiences if each.kind in BUILT_IN_PRICE_TYPES)

    def one(self, audience: str) -> str:
        kind, code = Audience.parse(audience)
        name = self._names.get(kind, {}).get(code, code)
        return name if kind == ACCOUNT else f"{kind} {name}" if kind else "guests"

    def some(self, audiences: Sequence[str], count: int | None = None) -> str:
        """The first few of `audiences`. `count` is how many there are, if the list has only the first."""
        names = list(map(self.one, audiences[: self.most]))
        rest = (count or len(audiences)) - len(names)
        *first, last = [*names, f"{rest:,} more"] if rest else names or [""]
        return f"{', '.join(first)} and {last}" if first else last
