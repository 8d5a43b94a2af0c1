"""What notices are about: a change set's taking effect, or the time between two dates."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils.timezone import localdate

from contracts.dates import read_moment, show_moment
from pricing.models import ChangeSet, Section
from pricing.services.changes.history import overtaken_objects
from pricing.services.data.database import BATCH, batches
from pricing.services.data.moments import ShopAt
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.versions import CURRENT, DraftedShop, PastShop
from pricing.services.errors import Conflict, Refusal, some
from pricing.services.health.reach import Reach, reach_of
from pricing.services.notices.dates import effective_dates

_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class Occasion:
    """The two sets of prices that notices put side by side, and what can differ between them."""

    old: ShopAt
    new: ShopAt
    reach: Reach
    spans_time: bool = False
    """Whether it is between two dates. All that starts or ends between them then counts, beyond `reach`."""
    later_dates: tuple[datetime, ...] = ()
    """Those on which other prices of the change set start or end."""


def between(old_at: datetime, at: datetime, *, now: datetime) -> Occasion:
    """All that differs between two moments. A past one has the prices that were really charged."""
    at = _today_as_now(at, now)
    if old_at >= at:
        raise Refusal("The date of the old prices must come before that of the new ones.")
    old, new = ShopAt.charging(old_at, now=now), ShopAt.charging(at, now=now)
    changed = list(unseen_at(old_at)) if isinstance(old.version, PastShop) else []
    if old.caveat and isinstance(new.version, PastShop):
        new = ShopAt(CURRENT, at)
    return Occasion(old, new, reach_of(changed), spans_time=True)


def unseen_at(moment: datetime) -> QuerySet[ChangeSet]:
    """The applied change sets that shoppers had not yet seen all of at a moment."""
    applied = ChangeSet.objects.filter(status=ChangeSet.Status.APPLIED)
    return applied.filter(Q(published_at=None) | Q(published_at__gt=moment))


def of_change_set(change_set: ChangeSet, at: datetime | None, *, now: datetime) -> Iterator[Occasion]:
    """A change set's taking effect `at` a moment or, with none, on each of its dates in turn.

    The old prices are those of the instant before. An open change set may be given any moment to come,
    and is then taken to be applied at that moment.
    """
    if fault := notice_fault(change_set):
        raise Refusal(fault)
    if change_set.is_open:
        _refuse_overtaken(change_set)
    dates = effective_dates(change_set, now=now)
    at = at and _chosen(change_set, at, dates.all, now)
    for moment in [at] if at else dates.starts:
        old, new = _around(change_set, moment, is_own=moment in dates.all, now=now)
        later = tuple(each for each in dates.all if each > moment)
        yield Occasion(old, new, _reach(change_set, old), later_dates=later)


def notice_fault(change_set: ChangeSet) -> str:
    """Why no notices can be made from a change set; blank if they can."""
    if change_set.status == ChangeSet.Status.DISCARDED:
        return f"{change_set} was {change_set.status_label.lower()}, so it changes no price."
    if not change_set.can_move_prices:
        return f"{change_set} changes no price."
    if change_set.undone_by.filter(status=ChangeSet.Status.APPLIED).exists():
        return f"{change_set} has been undone. To tell of what is left, make notices between two dates."
    if not (change_set.is_open or change_set.published_at):
        return f"{change_set} waits for a recalculation, so shoppers do not see it yet. Recalculate first."
    return ""


def _refuse_overtaken(change_set: ChangeSet) -> None:
    """Refuse an open change set that could not be applied as it stands, so that nobody is told of it."""
    names = [str(each.versions) for each in overtaken_objects(list(change_set.object_changes.all()))]
    for own in change_set.lists:
        changes = change_set.changes.filter(list_change=own).exclude(product=None)
        for batch in batches(changes.iterator(BATCH)) if own.price_list_id else ():
            stored = stored_offers(own.price_list_id or 0, (each.product_id or 0 for each in batch))
            for each in batch:
                planned_on = [*each.kept, *(edit.before for edit in each.edits if edit.before)]
                if Counter(planned_on) != Counter(stored[each.product_id or 0].values()):
                    names.append(each.sku)
    if names:
        raise Conflict(f"{change_set} must be mended first. These have changed since: {some(names)}.")


def _chosen(change_set: ChangeSet, at: datetime, dates: list[datetime], now: datetime) -> datetime:
    """The moment that `at` stands for. Of an applied change set, it is the day of one of its `dates`."""
    if change_set.is_open:
        if (at := _today_as_now(at, now)) < now:
            raise Refusal(f"{change_set} has not been applied, so it cannot take effect in the past.")
        return at
    if same_day := [each for each in dates if each >= at and localdate(each) == localdate(at)]:
        return same_day[0]
    own = some([show_moment(each) for each in dates])
    raise Refusal(f"{change_set} starts or ends prices only on {own}.")


def _today_as_now(moment: datetime, now: datetime) -> datetime:
    """Today's date alone takes in the changes that were made today."""
    return now if moment == read_moment(localdate(now)) else moment


def _around(change_set: ChangeSet, moment: datetime, *, is_own: bool, now: datetime) -> tuple[ShopAt, ShopAt]:
    """The shop just before a moment, and from it. `is_own` says that it is one of the change set's dates."""
    if change_set.is_open:
        drafted = DraftedShop(change_set)
        if moment == now:
            return ShopAt(CURRENT, now), ShopAt(drafted, now)
        return ShopAt(drafted if is_own else CURRENT, moment - _INSTANT), ShopAt(drafted, moment)
    assert change_set.applied_at
    before = (change_set.applied_at if moment == change_set.published_at else moment) - _INSTANT
    old, new = (ShopAt(PastShop(each) if each < now else CURRENT, each) for each in (before, moment))
    return old, new


def _reach(change_set: ChangeSet, old: ShopAt) -> Reach:
    """A reach is traced through today's shop, so that of a past change takes in what may have hidden it."""
    since = unseen_at(old.at) if isinstance(old.version, PastShop) else ()
    sections = set(Section) if change_set.object_counts else {Section.PRODUCTS}
    return reach_of({change_set, *(each for each in since if sections & each.object_counts.keys())})
