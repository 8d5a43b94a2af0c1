"""Whom an offer is for, and whether it applies to a purchase."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from catalog.numbers import grouped
from pricing.engine.offers import Offer


@dataclass(slots=True)
class Purchase:
    """What offers are matched against: who buys, where, when and how. None stands for any."""

    currency: str | None = None
    unit: str | None = None
    market: str | None = None
    audiences: Collection[str] | None = None
    """All that the buyer belongs to. Everyone, written as blank, is one of them."""
    at: datetime | None = None
    quantity: Decimal | None = None

    def mismatch(self, offer: Offer) -> str | None:
        """Why `offer` does not apply to this purchase; None if it does. Nothing else decides that."""
        if self.currency is not None and offer.currency != self.currency:
            return "It is in another currency."
        if self.unit is not None and offer.unit != self.unit:
            return "It is in another unit."
        if self.market is not None and offer.market not in ("", self.market):
            return "It is for another market."
        if self.audiences is not None and offer.audience not in self.audiences:
            return "It is for other shoppers."
        if self.at is not None and not offer.runs_at(self.at):
            return "It has not started yet." if offer.period.some_moment > self.at else "It has ended."
        if self.quantity is not None and not offer.covers(self.quantity):
            return f"It does not cover {grouped(self.quantity)}."
        return None

    def applicable(self, offers: Iterable[Offer]) -> list[Offer]:
        return [offer for offer in offers if not self.mismatch(offer)]


class Scope(NamedTuple):
    """The currency, unit, market and audience that an offer is for. A blank market or audience is all."""

    currency: str
    unit: str
    market: str = ""
    audience: str = ""

    @classmethod
    def of(cls, offer: Offer) -> "Scope":
        return tuple.__new__(cls, (offer.currency, offer.unit, offer.market, offer.audience))  # For speed.

    @property
    def purchase(self) -> Purchase:
        """That of a shopper who is in this market and audience and no other, at any time."""
        return Purchase(self.currency, self.unit, self.market, ("", self.audience))


@lru_cache(maxsize=4096)
def scopes_reaching(scope: Scope) -> tuple[Scope, ...]:
    """The scopes whose offers apply to `scope.purchase`: the wider ones, then itself.

    With offers grouped by scope, this finds a shopper's without trying those of a thousand other accounts.
    """
    markets, audiences = dict.fromkeys(("", scope.market)), dict.fromkeys(("", scope.audience))
    return tuple(Scope(scope.currency, scope.unit, market, each) for market in markets for each in audiences)
