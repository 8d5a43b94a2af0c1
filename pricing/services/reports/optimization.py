"""A list's entered offers beside its optimized prices, with the reason for each difference."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from django.db.models import QuerySet

from catalog.models import Product
from pricing import models
from pricing.engine.offers import Offer, TierMode
from pricing.engine.optimizer import outcomes
from pricing.engine.products import Item
from pricing.engine.scopes import Scope
from pricing.models.packing import unpack_offers
from pricing.services.data.database import among, snapshot
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.paging import Page, Window, first_with
from pricing.services.data.products import Catalog


class Outcome(StrEnum):
    """What optimizing did with an entered offer."""

    KEPT = "Kept"
    CUT = "Cut"
    DROPPED = "Dropped"
    WAITING = "Waiting"
    """Entered, and not yet recalculated."""
    OUTDATED = "Outdated"
    """Still quoted, until the next recalculation."""
    REWRITTEN = "Rewritten"
    """Not what the default optimizer would make of it, so the reason is not known."""


class OptimizedOffer(NamedTuple):
    """An entered offer beside the optimized prices that came of it."""

    entered: Offer | None
    optimized: list[Offer]
    outcome: Outcome
    beaten_by: Sequence[Offer] = ()


class ProductReport(NamedTuple):
    item: Item
    pairs: list[OptimizedOffer]
    is_stale: bool


@snapshot()
def optimization_report(
    price_list: models.PriceList, *, products: QuerySet[Product], window: Window
) -> Page[ProductReport]:
    """A page of those `products` that have offers in the list, or had until a change that still waits."""
    waiting = models.StalePrices.objects.filter(price_list=price_list)
    candidates = [
        pk for rows in (price_list.offers.all(), waiting) for pk in first_with(rows, products, window.stop)
    ]
    found = Catalog().read(Product.objects.filter(pk__in=among(candidates))[window.start : window.stop])
    ids = [item.id or 0 for item in found]
    entered = stored_offers(price_list.pk, ids)
    stale = set(waiting.filter(product__in=among(ids)).values_list("product", flat=True))
    published = models.OptimizedPrices.objects.filter(price_list=price_list, product__in=among(ids))
    optimized = {pk: unpack_offers(packed) for pk, packed in published.values_list("product", "offers")}
    mode = TierMode(price_list.tier_mode)
    reports = []
    for item, pk in zip(found, ids, strict=True):
        pairs = _match(list(entered[pk].values()), optimized.get(pk, []), mode, is_stale=pk in stale)
        reports.append(ProductReport(item, sorted(pairs, key=_sort_key), pk in stale))
    return window.holding(reports)


def _match(
    entered: list[Offer], optimized: list[Offer], mode: TierMode, *, is_stale: bool
) -> list[OptimizedOffer]:
    """Match entered offers with optimized prices.

    `optimized` is the truth. The default optimizer's reason is given only where it agrees with that.
    """
    expected = [
        (offer, [offer._replace(valid_from=start, valid_until=end) for start, end in kept], beaten_by)
        for offer, kept, beaten_by in outcomes(entered, mode)
    ]
    unclaimed = Counter(optimized)
    if unclaimed == Counter(part for _, parts, _ in expected for part in parts):
        return [OptimizedOffer(own, parts, _outcome(own, parts), rivals) for own, parts, rivals in expected]
    pairs = []
    for offer in entered:
        if unclaimed[offer]:
            unclaimed[offer] -= 1
            pairs.append(OptimizedOffer(offer, [offer], Outcome.KEPT))
        else:
            pairs.append(OptimizedOffer(offer, [], Outcome.WAITING if is_stale else Outcome.REWRITTEN))
    leftover = Outcome.OUTDATED if is_stale else Outcome.REWRITTEN
    return pairs + [OptimizedOffer(None, [offer], leftover) for offer in unclaimed.elements()]


def _outcome(offer: Offer, parts: list[Offer]) -> Outcome:
    if parts == [offer]:
        return Outcome.KEPT
    return Outcome.CUT if parts else Outcome.DROPPED


def _sort_key(pair: OptimizedOffer) -> tuple[object, ...]:
    offer = pair.entered or pair.optimized[0]
    return Scope.of(offer), offer.min_quantity, offer.period.some_moment
