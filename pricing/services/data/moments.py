"""Which version of the shop says what was charged, or will be, at a moment."""

from datetime import datetime
from typing import NamedTuple, Self

from django.db.models import Min

from contracts.dates import show_moment
from pricing import models
from pricing.services.data.versions import CURRENT, PastShop, ShopVersion


class ShopAt(NamedTuple):
    """A version of the shop, and the moment at which it is asked for prices."""

    version: ShopVersion
    at: datetime
    caveat: str = ""
    """Set where the prices may not be those that were charged, to say why."""

    @classmethod
    def charging(cls, moment: datetime, *, now: datetime) -> Self:
        """What shoppers really paid at a past moment or, from `now` on, what today's data gives.

        Before the site's first change set nobody paid anything here, so the dates in today's data decide.
        Refuses a moment that the history of an upgraded site cannot answer for.
        """
        if moment >= now:
            return cls(CURRENT, moment)
        past = PastShop(moment)
        first = models.ChangeSet.objects.aggregate(first=Min("applied_at"))["first"]
        if first is None or first <= moment:
            return cls(past, moment)
        return cls(
            CURRENT,
            moment,
            f"Nothing had been entered by {show_moment(moment)}, so the prices for then come from the dates "
            f"in today's offers and contracts. A change that had no date shows only against a moment after "
            f"{show_moment(first)}.",
        )
