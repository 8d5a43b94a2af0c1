"""When edits take effect."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime

from contracts.periods import ALWAYS, Period
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer
from pricing.engine.shop import PriceList


def takes_effect(edits: Sequence[Edit], price_list: PriceList, span: Period) -> datetime | None:
    """The first moment in `span` at which the list runs and `edits` make a difference to it."""
    before = [edit.before for edit in edits if edit.before]
    after = [edit.after for edit in edits if edit.after]
    periods = (*price_list.schedule, *(offer.period for offer in (*before, *after)))
    starts = (part.some_moment for part in span.split(moment for period in periods for moment in period))
    return next(
        (at for at in starts if price_list.runs_at(at) and _live(before, at) != _live(after, at)), None
    )


def _live(offers: Iterable[Offer], at: datetime) -> Counter[Offer]:
    return Counter(offer.during(ALWAYS) for offer in offers if offer.runs_at(at))
