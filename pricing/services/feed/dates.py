"""The dates on which prices move by themselves, and the events for those that have passed.

Nothing is written as a date passes: its events are worked out for each reader, from the shop as it is then.
That misses nothing, since whatever adds, moves or removes a date has an event of its own.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from hashlib import sha256
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from contracts.models import Contract, Discount
from contracts.periods import Period
from pricing import models
from pricing.engine import contracts as engine
from pricing.engine.offers import Offer
from pricing.engine.rules.steps import conditions
from pricing.models import Section
from pricing.services.data.database import among, db_moment, insert_rows
from pricing.services.data.shop import load_rules
from pricing.services.feed.affected import Affected, TouchedOffers, by_condition, by_discount, by_list, refs
from pricing.services.feed.events import Event
from pricing.services.feed.naming import name
from pricing.services.health.reach import MOST_PRODUCTS

MOST_MOMENTS = 100
"""How many are looked into for one page."""


def store_price_dates(price_list: models.PriceList, optimized: Mapping[int, Sequence[Offer]]) -> None:
    """Replace the coming dates of some products in a locked list. Past ones stay, for readers who lag."""
    now = timezone.now()
    stored = models.PriceDate.objects.filter(price_list=price_list, product__in=among(optimized))
    stored.filter(moment__gt=now).delete()
    dates = {
        (pk, offer.audience, moment)
        for pk, offers in optimized.items()
        for offer in offers
        if offer.valid_from or offer.valid_until
        for moment in offer.period
        if moment and moment > now
    }
    as_stored = {moment: db_moment(moment) for moment in {moment for _, _, moment in dates}}
    rows = ((price_list.pk, pk, audience, as_stored[moment]) for pk, audience, moment in dates)
    insert_rows(models.PriceDate, ["price_list_id", "product_id", "audience", "moment"], rows)


class PassedDates:
    """The first moments from `start` to `end`, both included, at which something starts or ends."""

    def __init__(self, start: datetime, end: datetime) -> None:
        self._of_objects: dict[datetime, list[Affected]] = defaultdict(list)
        for period, affected in _dated_objects(start, end):
            for moment in period:
                if moment and start <= moment <= end:
                    self._of_objects[moment].append(affected)
        of_offers = models.PriceDate.objects.filter(moment__range=(start, end)).order_by("moment")
        found = {
            *of_offers.values_list("moment", flat=True).distinct()[: MOST_MOMENTS + 1],
            *self._of_objects,
        }
        self.moments = sorted(found)[:MOST_MOMENTS]
        self.until = self.moments[-1] if len(found) > MOST_MOMENTS else end
        """Up to when there are no others."""

    def events_at(self, moment: datetime) -> list[Event]:
        """Each one's id is a digest of all that it says, so it is the same for every reader."""
        offers = TouchedOffers()
        rows = models.PriceDate.objects.filter(moment=moment)
        found = list(rows.values_list("price_list__code", "product", "audience")[: MOST_PRODUCTS + 1])
        for code, product_id, audience in found:
            offers.add(code, product_id, [audience])
        if len(found) > MOST_PRODUCTS:
            for code in rows.values_list("price_list__code", flat=True).distinct():
                offers.add(code, 0)
        return [
            Event(
                id=digest(moment.isoformat(), names.model_dump_json()), at=moment, cause="date", **dict(names)
            )
            for names in name([*offers.affected(), *self._of_objects[moment]])
        ]


def digest(*parts: str) -> str:
    return sha256("\n".join(parts).encode()).hexdigest()[:32]


def _dated_objects(start: datetime, end: datetime) -> Iterator[tuple[Period, Affected]]:
    """All but the offers that start or end within a time, and perhaps more, each with what it affects."""

    def dated(rows: QuerySet[Any], *fields: str) -> Iterator[tuple[Any, ...]]:
        within = rows.filter(Q(valid_from__range=(start, end)) | Q(valid_until__range=(start, end)))
        for first, last, *values in within.order_by().values_list("valid_from", "valid_until", *fields):
            yield Period(first, last), *values

    for period, code in dated(
        models.ScheduleWindow.objects.filter(price_list__active=True), "price_list__code"
    ):
        yield period, by_list(code)
    for period, code in (
        *dated(Contract.objects.filter(active=True), "code"),
        *dated(models.ContractRule.objects.filter(contract__active=True), "contract__code"),
    ):
        yield period, Affected(through=refs(Section.CONTRACTS, code))
    discounts = Discount.objects.filter(contract__active=True)
    for period, code, *row in dated(discounts, "contract__code", "percent", "product__sku", "category__code"):
        yield period, by_discount(code, engine.Discount(*row))
    for period, base, currency in dated(models.Rate.objects.all(), "base", "currency"):
        yield period, Affected(rate=(base, currency))
    with_dates = models.Rule.objects.filter(Q(steps__icontains='"from"') | Q(steps__icontains='"until"'))
    for rule in load_rules(list(with_dates.values_list("code", flat=True))).values():
        for when in conditions(rule.steps):
            yield when.period(timezone.get_default_timezone()), by_condition(rule.code, when)
