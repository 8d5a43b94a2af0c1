"""When edits take effect, and how two tier tables differ."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from contracts.periods import ALWAYS, Period
from pricing.engine.editing.edits import Edit
from pricing.engine.money import percent_change
from pricing.engine.offers import Offer
from pricing.engine.quote.pricer import Pricer
from pricing.engine.shop import PriceList


class PriceMove(NamedTuple):
    """A shopper's price from `quantity` on, which a change would move, give or take away."""

    quantity: Decimal
    old: Decimal | None
    new: Decimal | None

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old, self.new)


def takes_effect(edits: Sequence[Edit], price_list: PriceList, span: Period) -> datetime | None:
    """The first moment in `span` at which the list runs and `edits` make a difference to it."""
    before = [edit.before for edit in edits if edit.before]
    after = [edit.after for edit in edits if edit.after]
    periods = (*price_list.schedule, *(offer.period for offer in (*before, *after)))
    starts = (part.some_moment for part in span.split(moment for period in periods for moment in period))
    return next(
        (at for at in starts if price_list.runs_at(at) and _live(before, at) != _live(after, at)), None
    )


def moves(before: Pricer, after: Pricer) -> Iterator[PriceMove]:
    """The breaks at which two tier tables of one product differ."""
    for quantity in sorted({tier.min for tier in (*before.table, *after.table)}):
        old, new = (next(t.price for t in each.table if t.covers(quantity)) for each in (before, after))
        if old != new:
            yield PriceMove(quantity, old, new)


def _live(offers: Iterable[Offer], at: datetime) -> Counter[Offer]:
    return Counter(offer.during(ALWAYS) for offer in offers if offer.runs_at(at))
